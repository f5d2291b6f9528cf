"""deploy/Dockerfile without Docker: a folder stands for the image, and a new venv for its Python."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest
import requests

from tests.support import deployment, maps, services
from tests.support.sites import Phone, Site, until
from tests.support.trips import DOOR, NEAR

pytestmark = pytest.mark.processes
DEPLOY = services.ROOT / "deploy"
# These change the machine, and so are left to Docker.
SYSTEM_STEPS = ("apt-get ", "rm -rf /var/lib/apt/", "useradd ", "install -d -o ")
PAGES = ["/", "/admin/login/", "/api/docs/", "/static/staff/map.js", "/static/leaflet/leaflet.js", "/healthz"]
PASSWORD = "$db/#?@%41"


class Image:
    def __init__(self, root):
        self.root, self.bin = root, root / "python" / "bin"
        self.env = {"PATH": f"{self.bin}:/usr/bin:/bin", "HOME": str(root), "LANG": "C.UTF-8"}
        context = copy_context(root / "context")
        for word, rest in re.findall(r"^([A-Z]+) (.*)", (DEPLOY / "Dockerfile").read_text(), re.MULTILINE):
            rest = re.sub(r"(?<=[ =])/(?=src|data)|^/(?=data)", f"{root}/", rest)
            match word, rest.split():
                case "FROM", _:
                    subprocess.run([sys.executable, "-m", "venv", self.bin.parent], check=True)
                case "COPY", [source, target]:
                    Path(target).mkdir(exist_ok=True)
                    subprocess.run(["cp", "-R", source, target], cwd=context, check=True)
                case "RUN", _:
                    for step in rest.split(" && "):
                        if not step.startswith(SYSTEM_STEPS):
                            assert step.startswith("pip "), step
                            self.pip(*shlex.split(step)[1:])
                case "WORKDIR", [folder]:
                    self.workdir = Path(folder)
                    self.workdir.mkdir()
                case "ENV", pairs:
                    self.env |= dict(pair.split("=", 1) for pair in pairs)
                case "CMD", _:
                    self.command = json.loads(rest)
                case _:
                    assert word in ("USER", "EXPOSE"), word

    def pip(self, *arguments):
        """With the machine's settings for reaching packages."""
        env = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        done = subprocess.run(
            [self.bin / "pip", *arguments], env=env, cwd=self.root, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout


def copy_context(target):
    """The ignore file shuts out everything, lets some names back in, and shuts out some at any depth."""
    first, *rules = (DEPLOY / "Dockerfile.dockerignore").read_text().split()
    assert first == "*" and all(re.fullmatch(r"(!|\*\*/)[\w.-]+", rule) for rule in rules)
    allowed = {rule[1:] for rule in rules if rule[0] == "!"}
    anywhere = {rule[3:] for rule in rules if rule[0] == "*"}

    def ignored(folder, names):
        return set(names) - allowed if Path(folder) == services.ROOT else anywhere

    return shutil.copytree(services.ROOT, target, ignore=ignored)


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    image = Image(tmp_path_factory.mktemp("image"))
    yield image
    shutil.rmtree(image.root)


def await_compiled(site, words):
    """A new install compiles the planner before it serves. Returns the web server's address."""
    until(lambda: words in site.log("web") or site.processes["web"].poll() is not None, words, 600)
    return site.await_log("web", r"http://[\d.]+:\d+")[0]


def load_pages(url):
    for page in PAGES:
        response = requests.get(url + page, timeout=120, allow_redirects=False)
        assert response.status_code == 200, page
        for file in re.findall(r'(?:href|src)="(/static/[^"]+)"', response.text):
            assert requests.get(url + file, timeout=120).ok, file


def test_the_install_runs_each_service_and_serves_a_trip(image, postgres):
    server, _ = postgres("UTF8")
    address = f"127.0.0.1:{server['PGPORT']}"
    with psycopg.connect(f"postgres://postgres@{address}/postgres", autocommit=True) as superuser:
        superuser.execute(f"CREATE USER fps PASSWORD '{PASSWORD}'")
        superuser.execute("CREATE DATABASE fps OWNER fps")
    installed = set(image.bin.parent.rglob("*"))
    with Site(image.workdir, [image.bin / "fps"]) as site:
        site.start_redis()
        env = image.env | deployment.environment("web", FPS_DOMAIN="localhost", POSTGRES_PASSWORD=PASSWORD)
        site.env = env | {
            "DATABASE_URL": env["DATABASE_URL"].replace("@postgres/", f"@{address}/"),
            "REDIS_URL": env["REDIS_URL"].replace("redis:6379", urlsplit(site.env["REDIS_URL"]).netloc),
            "GUNICORN_CMD_ARGS": env["GUNICORN_CMD_ARGS"].replace("0.0.0.0:8000", "127.0.0.1:0"),
            "FPS_PUBLIC_URL": "http://localhost",  # there is no proxy here
            "FPS_TILE_URL": "",
        }
        commands = {name: shlex.split(each.get("command", "")) for name, each in deployment.SERVICES.items()}
        assert commands["web"] == image.command
        assert site.start("migrate", *commands["migrate"], cwd=image.workdir).wait() == 0, site.log("migrate")
        town = maps.grid({(200, 200): maps.parking(capacity=4)}).write(image.workdir / "town.osm")
        site.run("import_streets", town, "--region=town")
        site.start("web", *commands["web"], cwd=image.workdir)
        url = await_compiled(site, "Booting worker")
        for name in ("worker", "chores", "beat"):
            site.start(name, *commands[name], cwd=image.workdir)
        load_pages(url)
        phone = Phone(url)
        phone.ask(NEAR._asdict(), DOOR._asdict())
        assert phone.await_state("ASSIGNED")["space"]
        assert [name for name, process in site.processes.items() if process.poll() is not None] == ["migrate"]
    assert set(image.bin.parent.rglob("*")) == installed  # the image's user cannot write there


def test_the_install_has_every_file_of_the_checkouts_wheel_and_just_what_that_requires(image, tmp_path):
    image.pip("wheel", "--no-deps", "--wheel-dir", tmp_path, services.ROOT)
    [wheel], [packages] = tmp_path.glob("*.whl"), image.bin.parent.glob("lib/*/site-packages")
    with zipfile.ZipFile(wheel) as archive:
        assert [name for name in archive.namelist() if not (packages / name).exists()] == []
    pins = services.ROOT / "requirements.txt"
    plan = image.pip("install", "-q", "--dry-run", "--ignore-installed", "--report=-", "-c", pins, wheel)
    required = {
        (each["metadata"]["name"], each["metadata"]["version"]) for each in json.loads(plan)["install"]
    }
    present = {(each["name"], each["version"]) for each in json.loads(image.pip("list", "--format=json"))}
    assert {name for name, _ in required ^ present} <= {"pip", "setuptools"}


def test_an_install_from_git_runs_the_demo(image, tmp_path):
    if not (services.ROOT / ".git").exists():
        pytest.skip("This is no git checkout")
    target = tmp_path / "installed"
    image.pip("install", "--no-deps", "--target", target, f"git+{services.ROOT.as_uri()}")
    with Site(tmp_path, [target / "bin" / "fps"], PYTHONPATH=str(target)) as site:
        site.start("web", *site.command, "demo", "--port", 0, cwd=tmp_path)
        load_pages(await_compiled(site, "Staff login"))
