"""The docs' commands for PostgreSQL, as written, on servers whose default encoding is not UTF-8."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import requests

from tests.support import deployment, maps, services
from tests.support.sites import MANAGE, Phone, Site
from tests.support.trips import DOOR, NEAR

pytestmark = pytest.mark.processes
# The machine's own PostgreSQL is left alone: PGPORT names the test's, whose superuser needs no sudo.
STAND_INS = f"""
sudo() {{ PGUSER=$2 "${{@:3}}"; }}
fps() {{ {shlex.join(MANAGE)} "$@"; }}
"""
PLAIN_CREATEDB = "sudo -u postgres createuser --pwprompt fps\nsudo -u postgres createdb --owner fps fps"
# As a release that took any encoding would have left it.
FILL_UNCHECKED = """
import django
from django.core.management import call_command
from django.db.backends.signals import connection_created
django.setup()
connection_created.receivers.clear()
call_command("migrate")
call_command("import_streets", "town.osm", "--region=town")
call_command("createsuperuser", "--no-input", "--username=Jörg", "--email=")
"""
FIND_USER = "print(User.objects.get(username__iexact='JÖRG').username)"


@pytest.fixture
def site(tmp_path):
    maps.grid({(200, 200): maps.parking(capacity=4)}).write(tmp_path / "town.osm")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with Site(tmp_path, PATH=path, PYTHONPATH=str(services.ROOT)) as site:
        yield site


def shell(site, script):
    """Types the password when it is asked for. Returns the DATABASE_URL that the script leaves."""
    services.program("createdb")
    script = script.replace("redis://localhost:6379/0", site.env["REDIS_URL"])
    done = subprocess.run(
        ["bash", "-ec", f'{STAND_INS}{script}\necho "$DATABASE_URL"'],
        input="PASSWORD\n" * 2,
        env=site.env,
        cwd=site.folder,
        capture_output=True,
        text=True,
        start_new_session=True,  # or createuser would ask the terminal
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()[-1]


def create_as_inherited(site, settings):
    site.env |= settings
    shell(site, PLAIN_CREATEDB)
    site.env["DATABASE_URL"] = "postgres://fps:PASSWORD@localhost/fps"


def test_the_steps_for_the_full_mode_and_for_moving_to_it_serve_a_trip(postgres, site):
    site.run("import_streets", "town.osm", "--region=town")
    site.run("createsuperuser", "--no-input", "--username=Jörg", "--email=")
    site.env |= postgres("SQL_ASCII")[0] | {"GUNICORN_CMD_ARGS": "--bind=127.0.0.1:0 --workers=1"}
    site.start_redis()
    steps = deployment.documented("running.md", "createdb").splitlines()
    shell(site, "\n".join(steps[:-4]))
    site.env["DATABASE_URL"] = shell(site, deployment.documented("deployment.md", "move.fps"))
    assert site.env["DATABASE_URL"].startswith("postgres://")
    for number, server in enumerate(steps[-4:]):
        site.start(f"server{number}", "bash", "-c", f"exec {server}")
    phone = Phone(site.await_log("server0", r"http://[\d.]+:\d+")[0])
    phone.ask(NEAR._asdict(), DOOR._asdict())
    assert phone.await_state("ASSIGNED")["space"]
    assert site.run("shell", "-v0", "-c", FIND_USER).stdout == "Jörg\n"


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_database_in_another_encoding_is_refused_and_converts_with_its_data(postgres, site, encoding):
    create_as_inherited(site, postgres(encoding)[0])
    shell(site, f"DJANGO_SETTINGS_MODULE=fps_site.settings python -c {shlex.quote(FILL_UNCHECKED)}")
    assert f"fps has the encoding {encoding}" in site.run("migrate", check=False).stderr
    site.env["DATABASE_URL"] = shell(site, deployment.documented("deployment.md", "pg_dump"))
    assert site.run("shell", "-v0", "-c", FIND_USER).stdout == "Jörg\n"
    assert site.run("export_spaces", "--region=town").stdout.count('"Point"') == 4


def test_every_service_and_command_refuses_it_in_one_line(postgres, site):
    create_as_inherited(site, postgres("SQL_ASCII")[0])
    site.env["GUNICORN_CMD_ARGS"] = "--bind=127.0.0.1:0"
    commands = [deployment.command(name) for name in ("migrate", "web", "worker", "chores", "beat")]
    for command in [*commands, [*MANAGE, "createsuperuser"], [*MANAGE, "send_reports"]]:
        done = subprocess.run(command, env=site.env, capture_output=True, text=True, timeout=300)
        [line] = done.stderr.splitlines()
        assert done.returncode == 1
        assert "SQL_ASCII" in line and "--encoding UTF8" in line and "docs/deployment.md" in line


def test_servers_start_while_postgresql_is_away_and_then_do_not_use_such_a_database(postgres, site):
    settings, pg_ctl = postgres("SQL_ASCII")
    create_as_inherited(site, settings)
    pg_ctl("stop")
    try:
        site.start_redis()
        site.start_service("beat")
        site.start_service("chores")
        site.start_service("web")
        assert requests.get(f"{site.url}/healthz", timeout=300).status_code == 503
        site.await_log("chores", "Connection refused")  # so beat has sent it a task
    finally:
        pg_ctl("start")
    for _ in range(5):  # a refused connection must not stay open for the next call
        assert requests.post(f"{site.url}/api/v1/drivers/", timeout=60).status_code == 503
    site.await_log("web", "fps has the encoding SQL_ASCII")
    site.await_log("chores", "fps has the encoding SQL_ASCII")
