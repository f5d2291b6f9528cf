"""What each release stored opens whole. A release adds a folder here; see record.py."""

import hashlib
import json
import lzma
from pathlib import Path

import psycopg
import pytest

from tests.support import services
from tests.support.sites import Site
from tests.upgrade.record import LOOK, script
from tests.upgrade.rows import lost_rows

FORMATS = sorted(Path(__file__).parent.glob("format_*"))
RELEASED_MIGRATIONS = {"0001_initial.py": "7bb62ec29ded9e06"}
# Advice that is worked out for each answer, and that a release may improve.
WORKED_OUT = {"poll_after_s", "route"}
CARRY_ON = Path(__file__).with_name("carry_on.py")


def test_no_released_migration_is_edited():
    for name, digest in RELEASED_MIGRATIONS.items():
        text = (services.ROOT / "parking" / "migrations" / name).read_text(encoding="utf-8")
        assert hashlib.sha256(text.encode()).hexdigest()[:16] == digest


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
@pytest.mark.parametrize("kept_as", ["database", "backup"])
@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
@pytest.mark.processes
def test_what_a_release_stored_opens_whole_and_its_drivers_carry_on(folder, kept_as, database, tmp_path):
    def unpacked(name, into=tmp_path):
        into.mkdir(exist_ok=True)
        (into / name).write_bytes(lzma.decompress((folder / f"{name}.xz").read_bytes()))
        return into / name

    recorded = json.loads(unpacked("seen.json").read_text())
    with Site(tmp_path) as site:
        if database == "postgresql":
            site.use_postgres()
            if kept_as == "database":
                with psycopg.connect(site.env["DATABASE_URL"]) as connection:
                    connection.execute(unpacked("postgresql.sql").read_bytes())
            site.run("migrate")
        elif kept_as == "database":
            unpacked("fps.sqlite3", tmp_path / "data")
        if kept_as == "backup":
            site.run("restore", unpacked("backup.fps"))

        site.run("backup", tmp_path / "now.fps")
        assert lost_rows(unpacked("fps.sqlite3"), tmp_path / "now.fps") == {}
        seen = json.loads(script(site, LOOK, FACTS=recorded["facts"]))
        assert list(changes(recorded["seen"], seen)) == []
        assert json.loads(script(site, CARRY_ON, FACTS=recorded["facts"])) == {
            "parked": "DONE",
            "driving": "PARKED",
            "assigned": "PARKED",
            "jobs": ["failed", "done"],
        }


def changes(old, new, path=""):
    """An answer may gain fields, and must lose or change none."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old.keys() - WORKED_OUT:
            yield from changes(old[key], new.get(key, "missing"), f"{path}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for at, pair in enumerate(zip(old, new, strict=True)):
            yield from changes(*pair, f"{path}/{at}")
    elif new != (pytest.approx(old) if isinstance(old, float) else old):
        yield path, old, new
