"""What an operator does: backups, and the move to PostgreSQL."""

import json

import pytest
import requests

from tests.support import maps
from tests.support.sites import Phone, Site, prepared
from tests.support.trips import DOOR, NEAR

pytestmark = pytest.mark.processes
# A little of each kind of data: geometry, JSON, binary, many-to-many, microseconds and a deleted last row.
FILL = """
from parking import tasks
from parking.models import Region
from tests.support import api, console, trips
region = Region.objects.get()
console.zone(region, "Zöne “1”", max_stay_minutes=90)
console.zone(region, "Gone", console.WEST_HALF).delete()
console.signed_in("Operator"), api.keyed("Viewer")
trips.lifecycle.leave(trips.parked())
tasks.roll_up()
"""
DUMP = """
import json
from django.apps import apps
from django.conf import settings
def plain(value):
    return bytes(value).hex() if isinstance(value, bytes | memoryview) else str(value)
tables = {
    model._meta.db_table: sorted(
        json.dumps(row, default=plain, sort_keys=True) for row in model._base_manager.values_list()
    )
    for model in apps.get_models(include_auto_created=True)
    if model.__name__ != "LastBackup"  # no backup holds it
}
print(json.dumps(tables | {"key": settings.SECRET_KEY}))
"""


def python(site, code):
    return site.run("shell", "-v0", "-c", code).stdout


def test_nothing_is_lost_from_embedded_to_postgresql_to_a_restored_copy(tmp_path):
    folders = [tmp_path / name for name in ("small", "city", "spare", "laptop")]
    for folder in folders:
        folder.mkdir()
    with prepared("embedded", folders[0]) as small:
        town = maps.grid({(200, 200): maps.parking(capacity=4)}).write(tmp_path / "town.osm")
        small.run("import_streets", town, "--region=town")
        python(small, FILL)
        small.start_embedded()
        phone = Phone(small.url)
        phone.ask(NEAR._asdict(), DOOR._asdict())
        space = phone.await_state("ASSIGNED")["space"]["id"]
        phone.call("parked", space=space)
        small.run("backup", tmp_path / "while-serving.fps")
    assert "no region" not in small.run("backup", tmp_path / "small.fps").stderr
    before = json.loads(python(small, DUMP))
    assert len(before["parking_request"]) == 2

    with prepared("full", folders[1]) as city:
        city.run("restore", tmp_path / "small.fps")
        assert json.loads(python(city, DUMP)) == before
        assert "has data already" in city.run("restore", tmp_path / "small.fps", check=False).stderr
        city.run("backup", tmp_path / "city.fps")

    with prepared("embedded", folders[3]) as laptop:
        laptop.run("restore", tmp_path / "city.fps")
        assert json.loads(python(laptop, DUMP)) == before

    with prepared("full", folders[2]) as spare:
        spare.run("restore", tmp_path / "city.fps")
        assert json.loads(python(spare, DUMP)) == before
        spare.start_full()
        phone.api = f"{spare.url}/api/v1"
        assert phone.read()["space"]["id"] == space
        assert phone.call("left")["state"] == "DONE"
        phone.ask(NEAR._asdict(), DOOR._asdict())
        phone.await_state("ASSIGNED")
        zones = requests.get(
            f"{spare.url}/api/v1/staff/zones/", headers={"Authorization": "Bearer Viewer"}, timeout=60
        )
        assert [zone["name"] for zone in zones.json()["results"]] == ["Zöne “1”"]
        lines = [line for name in ("web", "worker") for line in spare.log(name).splitlines()]
        assert [json.loads(line)["level"] for line in lines if line.startswith("{")]
        assert phone.headers["Authorization"].split()[1] not in "".join(lines)


def test_a_bad_backup_is_refused_and_a_good_one_is_never_overwritten(tmp_path):
    with Site(tmp_path) as site:
        good, cut, other = (tmp_path / name for name in ("good.fps", "cut.fps", "other.fps"))
        done = site.run("backup", good)
        assert "fps.sqlite3 to" in done.stdout and "holds no region" in done.stderr
        assert good.stat().st_mode & 0o077 == 0
        cut.write_bytes(good.read_bytes()[:-5000])
        other.write_text("lat,lon\n" * 50)
        for command, path, cause in [
            ("backup", good, "exists already"),
            ("backup", tmp_path / "nowhere" / "a.fps", "No such file"),
            ("restore", cut, "cut short"),
            ("restore", other, "no backup of FPS"),
        ]:
            done = site.run(command, path, check=False)
            assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
            assert cause in done.stderr
