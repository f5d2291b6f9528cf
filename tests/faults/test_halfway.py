"""kill -9 of an import, an undo or the fit, just before its last write, when all the rest has been sent."""

import re
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import pytest

from tests.faults.tripwire import Wired
from tests.support import activity, lists, maps

pytestmark = pytest.mark.processes

_FILES = {
    "town.osm": maps.grid({(200, 200): maps.parking(capacity=8)}).xml(),
    "later.osm": maps.grid(
        {(200, 200): maps.parking(capacity=5), (0, 400): maps.parking(capacity=6)}, 5
    ).xml(),
    "meters.csv": lists.table(*activity.SPACES),
    "later.csv": lists.table(*activity.SPACES[1:], (250, 196, {"id": "new", "capacity": 3})),
    "paid.csv": "id,start,minutes\nb0,2024-02-01 10:00,30\n1433,2024-02-02 11:00,90",
    "more.csv": "id,start,minutes\nb1,2024-02-02 10:00,45\n1433,2024-02-03 09:00,60",
    "counts.csv": "id,time,occupied\nb1,2024-02-02 10:00,1\n1433,2024-02-03 09:00,7",
}
_A_COUNT = """
from django.utils import timezone
from parking.models import OccupancyFit, Region
from parking.occupancy import activity
region = Region.objects.get()
activity.record_count(region, region.spaces.first().face_id, timezone.now(), 3, "key")
OccupancyFit.objects.update(next_try_at=None)
"""


class Work(NamedTuple):
    command: str
    phases: str  # in order, what is saved in a transaction of its own
    page: str = ""  # the call of `staff` that starts it
    first: tuple[str, ...] = ()


def _job(page, phases="data, job done"):
    return Work("run_jobs", phases, page)


_STREETS = "import_streets later.osm --region=town"
_WORK = {
    "import_streets": Work(_STREETS, "data"),
    "import_spaces": Work("import_spaces later.csv --region=town --source=meters", "data"),
    "import_counts": Work("import_counts counts.csv --region=town", "data, fit"),
    "undo of streets": Work("sources --region=town --undo", "data", first=tuple(_STREETS.split())),
    "undo of payments": Work("activity --region=town --undo=1", "data, fit"),
    "fit": Work("refit_occupancy", "fit", first=("shell", "-c", _A_COUNT)),
    "job for streets": _job("queue('import-streets', 'later.osm', name='Mitte Süd')"),
    "job for spaces": _job("queue('import-spaces', 'later.csv', region=1)"),
    "job for payments": _job(
        "queue('activity/town/upload', 'more.csv', kind='payments')", "data, fit, job done"
    ),
    "job to undo spaces": _job("queue_undo('sources/town/undo')"),
    "job to remove a list": _job("queue('sources/town/1/remove')"),
    "job to undo payments": _job("queue('activity/town/1/undo')", "data, fit, job done"),
}


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def wired(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("halfway")
    for name, text in _FILES.items():
        (folder / name).write_text(text)
    with Wired(folder, FPS_TILE_URL="") as site:
        site.prepare(request.param == "postgresql")
        site.fps("import_streets", "town.osm", "--region=town")
        site.fps("import_spaces", "meters.csv", "--region=town")
        site.fps("import_payments", "paid.csv", "--region=town")
        site.keep("_town")
        yield site


@pytest.fixture
def site(wired):
    wired.restore("_town")
    return wired


def _at_the_console(site, call):
    return site.fps("shell", "-c", f"from tests.faults import staff; staff.{call}")


def _state(site):
    """The data and the fit. Jobs, the log of who started them and the time of the next fit are neither."""
    tables = site.tables()
    del tables["job"], tables["logregion"]
    fit = [row | {"wanted": None, "next_try_at": None} for row in tables.pop("occupancyfit")]
    return {"data": tables, "fit": {"occupancyfit": fit}}


def _alike(tables):
    """Without the clock's times and the random ids, in which two whole runs differ."""
    unique = r"datetime\.datetime\(.*?\)\)?|20\d\d-\d\d-\d\d \d\d:\d\d:\d\d\.\d+|[\da-f-]{32,36}"
    return {name: sorted(re.sub(unique, "", repr(row)) for row in rows) for name, rows in tables.items()}


@pytest.mark.parametrize("name", _WORK)
def test_killed_work_is_saved_whole_or_not_at_all_and_can_be_finished(site, name):
    work = _WORK[name]
    command, phases = work.command.split(), work.phases.split(", ")
    if work.first:
        site.fps(*work.first)
    if work.page:
        _at_the_console(site, work.page)
    site.keep("_before")
    before, last_write, whole = _state(site), site.last_writes(*command), _state(site)
    assert [part for part in before if _alike(before[part]) != _alike(whole[part])] == [
        part for part in phases if part in before
    ]

    for count, phase in enumerate(phases):
        site.restore("_before")
        site.kill_at(last_write[phase], *command)
        saved = phases[:count]
        for part, tables in _state(site).items():
            if part in saved:
                assert _alike(tables) == _alike(whole[part]), f"The {part} after a kill in the {phase}"
            else:
                assert tables == before[part], f"The {part} after a kill in the {phase}"
        if work.page:
            site.fps("run_jobs")
            said = "no need to start it again" if saved else "Please start it again"
            assert said in _at_the_console(site, "print_the_job()")
        _finish(site, work, phase)
        for part, tables in _state(site).items():
            assert _alike(tables) == _alike(whole[part]), (
                f"The {part} once finished, after a kill in the {phase}"
            )


def _finish(site, work, phase):
    if phase == "data" or work.command.startswith("import_"):
        if work.page:
            _at_the_console(site, work.page)
        site.fps(*work.command.split())
    elif phase == "fit":  # the schedule tries again after a rest
        [(rests_until,)] = site.sql("SELECT CAST(next_try_at AS text) FROM parking_occupancyfit")
        at = datetime.fromisoformat(rests_until)
        assert at.replace(tzinfo=at.tzinfo or UTC) <= datetime.now(UTC) + timedelta(minutes=10)
        site.sql("UPDATE parking_occupancyfit SET next_try_at = '2024-01-01 00:00:00'")
        site.fps("refit_occupancy")


_WITH_NO_TRANSACTION = """
from contextlib import nullcontext
from django.core.management import call_command
from parking.lib import locks
locks.importing = lambda slug: nullcontext()
call_command("import_spaces", "later.csv", "--region=town", "--source=meters")
"""


def test_with_no_transaction_the_same_kill_leaves_half_an_import(site):
    command = "shell", "-c", _WITH_NO_TRANSACTION
    before, last_write, whole = _state(site), site.last_writes(*command), _state(site)
    site.restore("_town")
    site.kill_at(last_write["data"] // 2, *command)
    assert _alike(_state(site)["data"]) not in (_alike(before["data"]), _alike(whole["data"]))
