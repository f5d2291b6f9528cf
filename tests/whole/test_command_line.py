import json
import socket

import pytest

from tests.support import maps
from tests.support.sites import Site, free_port

pytestmark = pytest.mark.processes


@pytest.fixture
def site(tmp_path):
    with Site(tmp_path) as site:
        yield site


def refusal(done):
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (1, "", 1), done.stderr
    return done.stderr


def test_the_first_command_makes_the_database_and_a_private_key(site, tmp_path):
    path = maps.grid({(200, 200): maps.parking(capacity=4)}).write(tmp_path / "town.osm")
    done = site.run("import_streets", path, "--region", "town", "--json")
    assert (json.loads(done.stdout)["spaces"], done.stderr) == (4, "")
    assert (tmp_path / "data" / "secret_key").stat().st_mode & 0o077 == 0


def test_a_missing_file_is_one_line(site):
    assert "No such file" in refusal(site.run("import_streets", "gone.osm", "--region", "town", check=False))


@pytest.mark.parametrize(
    ("name", "value"), [("FPS_SIGNUPS_PER_HOUR", "many"), ("DATABASE_URL", "mysql://127.0.0.1/x")]
)
def test_a_bad_setting_is_named(site, name, value):
    assert name in refusal(site.run("serve", check=False, **{name: value}))


def test_a_database_that_is_down_is_one_line(site):
    url = f"postgres://fps@127.0.0.1:{free_port()}/fps"
    assert "database cannot be used" in refusal(site.run("serve", check=False, DATABASE_URL=url))


def test_a_shared_database_is_not_migrated_unasked(site):
    site.use_postgres()
    assert "migrate" in refusal(site.run("export_spaces", "--region", "town", check=False))


def test_a_port_in_use_is_one_line(site):
    with socket.create_server(("127.0.0.1", 0)) as other:
        assert "in use" in refusal(site.run("serve", "--port", other.getsockname()[1], check=False))
