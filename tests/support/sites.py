"""FPS as real processes on loopback, each site with a database and a Redis of its own."""

import os
import re
import socket
import subprocess
import sys
import time
import uuid
from contextlib import ExitStack, contextmanager
from urllib.parse import urlsplit

import requests

from tests.support import deployment, services

MANAGE = [sys.executable, str(services.ROOT / "manage.py")]


def until(condition, what, patience_s=90):
    """Polls for a true value. The patience only ends a test that would otherwise hang."""
    deadline = time.monotonic() + patience_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.1)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Site(ExitStack):
    def __init__(self, folder, command=MANAGE, **env):
        super().__init__()
        self.folder, self.command, self.url, self.processes = folder, command, None, {}
        self.env = (
            os.environ | {"FPS_DATA_DIR": str(folder / "data"), "DATABASE_URL": "", "REDIS_URL": ""} | env
        )
        self.env.pop("DJANGO_SETTINGS_MODULE", None)

    def run(self, *args, check=True, **env):
        command = [*self.command, *map(str, args)]
        done = subprocess.run(
            command, env=self.env | env, cwd=self.folder, capture_output=True, text=True, timeout=600
        )
        assert not check or done.returncode == 0, done.stderr
        return done

    def start(self, name, *command, cwd=services.ROOT):
        with (self.folder / f"{name}.log").open("w") as log:
            process = subprocess.Popen(
                list(map(str, command)), env=self.env, cwd=cwd, stdout=log, stderr=log, start_new_session=True
            )
        self.processes[name] = process
        self.callback(_stop, process)
        return process

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def await_log(self, name, pattern):
        def found():
            assert self.processes[name].poll() is None, self.log(name)
            return re.search(pattern, self.log(name))

        return until(found, f"{pattern} from {name}")

    def start_embedded(self, *args):
        self.start("web", *self.command, *args or ["serve"], "--port", 0, cwd=self.folder)
        self.url = self.await_log("web", r"http://[\d.]+:\d+")[0]

    def start_demo(self, *args):
        """Returns the staff's name and password."""
        self.start_embedded("demo", *args)
        return self.await_log("web", r"Staff login +(\w+) / (\w+)\n").groups()

    def use_postgres(self, like=None):
        name, server = f"fps_site_{uuid.uuid4().hex[:12]}", self.enter_context(services.postgres())
        template = urlsplit(like.env["DATABASE_URL"]).path[1:] if like else "template0"
        server.execute(f"CREATE DATABASE {name} TEMPLATE {template} ENCODING 'UTF8'")
        self.callback(server.execute, f"DROP DATABASE {name} WITH (FORCE)")
        self.env["DATABASE_URL"] = urlsplit(services.POSTGRES_URL)._replace(path=f"/{name}").geturl()

    def start_redis(self):
        port = urlsplit(self.env["REDIS_URL"]).port or free_port()
        self.start(
            "redis", services.program("redis-server"), "--bind", "127.0.0.1", "--port", port, "--save", ""
        )
        self.await_log("redis", "Ready to accept")
        self.env["REDIS_URL"] = f"redis://127.0.0.1:{port}/0"

    def start_web(self):
        """On the same port as before, if there was one."""
        port = urlsplit(self.url).port if self.url else 0
        self.env["GUNICORN_CMD_ARGS"] = f"--bind=127.0.0.1:{port} --workers=2"
        self.start("web", *deployment.command("web"))
        self.url = self.await_log("web", r"http://[\d.]+:\d+")[0]

    def start_service(self, name):
        return self.start_web() if name == "web" else self.start(name, *deployment.command(name))

    def start_full(self):
        self.start_redis()
        for name in ("worker", "chores", "beat", "web"):
            self.start_service(name)


@contextmanager
def prepared(mode, folder):
    """A site whose database is ready for commands."""
    with Site(folder) as site:
        if mode == "full":
            site.use_postgres()
            subprocess.run(deployment.command("migrate"), env=site.env, check=True, capture_output=True)
        yield site


def _stop(process):
    process.terminate()
    try:
        process.wait(20)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


class Phone:
    """A driver who uses the API over HTTP."""

    def __init__(self, url):
        self.api = f"{url}/api/v1"
        self.headers = {
            "Authorization": f"Bearer {requests.post(f'{self.api}/drivers/', timeout=60).json()['token']}"
        }

    def ask(self, position, destination, **wishes):
        return self._post("requests/", {"position": position, "destination": destination} | wishes)

    def call(self, name, **body):
        return self._post(f"requests/{self.id}/{name}/", body)

    def read(self):
        return requests.get(f"{self.api}/requests/{self.id}/", headers=self.headers, timeout=60).json()

    def await_state(self, state):
        return until(lambda: (answer := self.read())["state"] == state and answer, state)

    def _post(self, path, body):
        response = requests.post(f"{self.api}/{path}", json=body, headers=self.headers, timeout=60)
        assert response.ok, response.text
        self.id = response.json()["id"]
        return response.json()
