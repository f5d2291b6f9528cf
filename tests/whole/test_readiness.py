"""What `check --deploy` says of real processes, as they start, die and are restored."""

import os
import re
import signal
import socket

import pytest

from tests.support.sites import Site, prepared, until

pytestmark = pytest.mark.processes
PUBLIC = {
    "FPS_PUBLIC_URL": "https://parking.example.org",
    "FPS_TRUSTED_PROXIES": "1",
    "FPS_CONTACT": "curb@example.org",
    "FPS_TILE_URL": "",
    "EMAIL_URL": "smtp://127.0.0.1:2525",
}
NO_DATABASE, BEHIND, NO_BACKUP, NO_SCHEDULE, NO_REDIS, NO_BEAT, NO_CYCLES, NO_CHORES = (
    f"parking.W{number:03}" for number in range(8, 16)
)


def warnings(site, **env):
    """Each has a hint, and none makes the command fail."""
    said = site.run("check", "--deploy", **PUBLIC | env).stderr
    codes = re.findall(r"^\?: \((\S+)\)", said, re.MULTILINE)
    assert "Traceback" not in said
    assert said.count("HINT") == sum(code.startswith("parking.") for code in codes)
    return set(codes)


def is_ready(site):
    done = site.run("check", "--deploy", "--fail-level=WARNING", check=False, **PUBLIC)
    return done.returncode == 0 and "no issues" in done.stdout and not done.stderr


def kill(site, name):
    os.killpg(site.processes[name].pid, signal.SIGKILL)
    site.processes[name].wait()


def test_an_embedded_site_is_ready_only_while_it_serves_and_has_a_backup_of_its_own(tmp_path):
    with Site(tmp_path) as site:
        assert warnings(site) == {BEHIND, NO_SCHEDULE}
        assert not (tmp_path / "data" / "fps.sqlite3").exists()
        site.start_embedded()
        site.run("backup", tmp_path / "monday.fps")
        assert is_ready(site)
        site.run("backup", tmp_path / "tuesday.fps")
        kill(site, "web")
        assert warnings(site) == {NO_SCHEDULE}

        for path in (tmp_path / "data").glob("fps.sqlite3*"):
            path.unlink()
        site.run("restore", tmp_path / "tuesday.fps")
        assert warnings(site) == {NO_BACKUP, NO_SCHEDULE}
        (tmp_path / "data" / "fps.sqlite3").write_text("not a database")
        assert warnings(site) == {NO_DATABASE, NO_SCHEDULE}


def test_beat_and_the_workers_of_each_queue_are_judged_apart(tmp_path):
    with prepared("full", tmp_path) as site:
        site.start_redis()
        for name in ("worker", "chores", "beat"):
            site.start_service(name)
        site.run("backup", tmp_path / "monday.fps")
        until(lambda: is_ready(site), "all to have started")
        kill(site, "beat")
        assert warnings(site) == {NO_BEAT}
        site.start_service("beat")
        kill(site, "chores")
        until(lambda: warnings(site) == {NO_CHORES}, "beat to be back")
        kill(site, "worker")
        assert warnings(site) == {NO_CYCLES, NO_CHORES}


def test_a_database_or_a_redis_that_is_away_is_a_warning_and_plain_check_needs_neither(tmp_path):
    with Site(tmp_path) as site, socket.socket() as closed, socket.create_server(("127.0.0.1", 0)) as mute:
        closed.bind(("127.0.0.1", 0))
        away, hung = (f"127.0.0.1:{each.getsockname()[1]}" for each in (closed, mute))
        nowhere = {"DATABASE_URL": f"postgres://fps@{away}/fps", "REDIS_URL": f"redis://{away}"}
        assert "no issues" in site.run("check", **nowhere).stdout
        assert warnings(site, **nowhere) == {NO_DATABASE, NO_REDIS}
        site.use_postgres()
        assert warnings(site, REDIS_URL=f"redis://{hung}") == {BEHIND, NO_REDIS}
        assert warnings(site) == {BEHIND, NO_SCHEDULE}
        assert not is_ready(site)
