"""deploy/compose.yaml and env.example as Compose reads them, which needs no engine, and as FPS then does."""

import ipaddress
import json
import os
import shutil
import subprocess

import pytest

from tests.support import deployment, services
from tests.support.sites import Site

pytestmark = pytest.mark.processes
EXAMPLE = (services.ROOT / "deploy" / "env.example").read_text()
SETTINGS = """
import json
from fps_site import settings
print(json.dumps(vars(settings), default=str))
"""


@pytest.fixture(scope="module")
def compose():
    for command in (["docker", "compose"], ["docker-compose"]):
        if shutil.which(command[0]):
            done = subprocess.run([*command, "version", "--short"], capture_output=True, text=True)
            if done.returncode == 0 and not done.stdout.startswith("1."):
                return command
    pytest.skip("Docker Compose 2 or later is not installed")


@pytest.fixture
def read(compose, tmp_path):
    def read(dotenv):
        shutil.copy(services.ROOT / "deploy" / "compose.yaml", tmp_path)
        (tmp_path / ".env").write_text(dotenv)
        env = {name: os.environ[name] for name in ("PATH", "HOME")}
        command = [*compose, "config", "--format=json"]
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        if done.stderr:
            raise ValueError(done.stderr)
        return json.loads(done.stdout.replace("$$", "$"))  # the output is itself a Compose file

    return read


def settings_of(service, folder):
    with Site(folder, **service["environment"]) as site:
        command = [site.command[0], "-c", SETTINGS]
        return json.loads(subprocess.check_output(command, env=site.env, cwd=services.ROOT))


def test_the_example_asks_for_a_password(read):
    with pytest.raises(ValueError, match=r"Set POSTGRES_PASSWORD in \.env"):
        read(EXAMPLE)


def test_secrets_typed_into_the_example_arrive_whole(read, tmp_path):
    password = '$db/${x}#?@%41 "'
    typed = EXAMPLE.replace("POSTGRES_PASSWORD=''", f"POSTGRES_PASSWORD='{password}'")
    typed = typed.replace("#EMAIL_URL", "EMAIL_URL").replace("user:password", "me@city:pa$word$$%2F%27")
    found = read(typed + "FPS_SECRET_KEY='$key$'\n")["services"]
    settings = settings_of(found["chores"], tmp_path)
    assert (settings["EMAIL_HOST_USER"], settings["EMAIL_HOST_PASSWORD"]) == ("me@city", "pa$word$$/'")
    assert settings["SECRET_KEY"] == "$key$"
    assert found["postgres"]["environment"]["POSTGRES_PASSWORD"] == password
    assert found["chores"]["environment"]["PGPASSWORD"] == password
    assert not settings["DATABASES"]["default"]["PASSWORD"]


def test_a_file_without_single_quotes_keeps_its_meaning(read, tmp_path):
    web = read(
        "FPS_DOMAIN=parking.example.org\nPOSTGRES_PASSWORD=abc123\nFPS_CONTACT=help@${FPS_DOMAIN}\n"
        'EMAIL_URL="smtp://me:pa$$word@mail.example.org:25"\nFPS_ALLOWED_HOSTS=a.example.org,b.example.org\n'
    )["services"]["web"]
    settings = settings_of(web, tmp_path)
    assert settings["FPS_CONTACT"] == "help@parking.example.org"
    assert settings["EMAIL_HOST_PASSWORD"] == "pa$word"
    assert {"web", "a.example.org", "b.example.org", "parking.example.org"} < set(settings["ALLOWED_HOSTS"])


def test_the_other_tests_give_fps_the_environment_that_compose_does(read):
    dotenv = {"FPS_DOMAIN": "localhost", "POSTGRES_PASSWORD": "abc123"}
    found = read("".join(f"{name}={value}\n" for name, value in dotenv.items()))["services"]
    assert found["web"]["environment"] == dotenv | deployment.environment("web", **dotenv)


def test_only_the_proxy_is_published_and_its_one_network_has_ipv6(read):
    found = read("FPS_DOMAIN=localhost\nPOSTGRES_PASSWORD=abc123\n")
    assert [name for name, service in found["services"].items() if "ports" in service] == ["proxy"]
    [edge] = found["services"]["proxy"]["networks"]
    assert {name for name, service in found["services"].items() if edge in service["networks"]} == {
        "proxy",
        "web",
    }
    [pool] = found["networks"][edge]["ipam"]["config"]
    assert found["networks"][edge]["enable_ipv6"]
    assert ipaddress.ip_network(pool["subnet"]).subnet_of(ipaddress.ip_network("fd00::/8"))
