"""An upgrade by the documented steps, under drivers' feet. benchmarks/upgrade.py runs it on a city."""

import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime

import psycopg
import requests

from tests.support.sites import MANAGE, until
from tests.upgrade.rows import lost_rows

SERVICES = ("web", "worker", "chores", "beat")
PATIENCE_S = 900
# What driving on and the schedule change. These rows must still be there, and all else must be as it was.
_LIVE_TABLES = {
    f"parking_{name}"
    for name in (
        "cyclehealth",
        "facetally",
        "hourlytotals",
        "job",
        "learningmark",
        "rollupmark",
        "streetstays",
    )
}
_EXPIRING_TABLES = {"django_session", "parking_quota"}  # the schedule deletes rows whose time is up
_SETTLED_IN_A_TRIP = {"region_id", "driver_id", "created_at", "destination_lat", "destination_lon"}
_SIGHTINGS = {"seen_at", "seen_taken", "reclaim_at"}


@dataclass(frozen=True)
class Trip:
    """What a phone keeps through an upgrade."""

    token: str
    id: str

    def call(self, site, action="", **body):
        response = requests.request(
            "POST" if action else "GET",
            f"{site.url}/api/v1/requests/{self.id}/{action}{'/' * bool(action)}",
            json=body or None,
            headers={"Authorization": f"Bearer {self.token}"},
            timeout=PATIENCE_S,
        )
        assert response.ok, response.text
        return response.json()

    def park(self, site):
        def with_space():
            return self.call(site, "assign-now")["space"]

        space = until(with_space, "a space", PATIENCE_S)
        self.call(site, "position", lat=space["lat"], lon=space["lon"])
        assert self.call(site, "parked", space=space["id"])["state"] == "PARKED"


@dataclass(frozen=True)
class Outcome:
    """The times count from when the earlier release was told to stop."""

    stopped_s: float
    migrated_s: float
    answered_s: float
    cycled_s: float
    ends: dict[str, str]
    lost: dict[str, int]


def upgrade(site, backup, trips):
    """The earlier release has written the backup, and may be running. `trips` has one `parked`."""
    full, before, began = bool(site.env["DATABASE_URL"]), _trips_in(backup), time.time()
    running = [process for name, process in site.processes.items() if name in SERVICES]
    for process in running:
        process.terminate()
    for process in running:
        process.wait()
    stopped = time.time()

    site.command = MANAGE
    with ThreadPoolExecutor(1) as watcher:
        if full:
            site.run("migrate")
            for name in SERVICES[::-1]:
                site.start_service(name)
        else:
            site.start("web", *MANAGE, "serve", "--port", 0)
        cycled = watcher.submit(_first_cycle, site, stopped)
        site.url = site.url if full else _address_of_serve(site)
        trips["parked"].call(site)
        answered = time.time()
        cycled.result()
    with _connected(site) as database:
        migrated = _latest(database, "applied", "django_migrations")

    ends = {}
    for name, trip in trips.items():
        answer = trip.call(site)
        if name == "parked":
            assert (answer["state"], answer["space"]["id"]) == ("PARKED", before[trip.id.replace("-", "")])
        else:
            trip.park(site)
        ends[name] = trip.call(site, "left")["state"]
    assert [name for name in SERVICES if name in site.processes and "Traceback" in site.log(name)] == []
    site.run("backup", after := site.folder / "after.fps")
    times_s = (moment - began for moment in (stopped, migrated, answered, cycled.result()))
    lost = lost_rows(backup, after, is_live)
    return Outcome(*times_s, ends, {table: lost[table] for table in lost.keys() - _EXPIRING_TABLES})


def _trips_in(backup):
    with closing(sqlite3.connect(backup)) as database:
        return dict(database.execute("SELECT id, space_id FROM parking_request"))


def _address_of_serve(site):
    """It migrates first, which for a city can take longer than a test's patience."""
    until(
        lambda: "http://" in site.log("web") or site.processes["web"].poll() is not None, "serve", PATIENCE_S
    )
    return site.await_log("web", r"http://[\d.]+:\d+")[0]


def _first_cycle(site, since):
    """When one has ended. A cycle notes the time of its beginning."""
    with _connected(site) as database:
        until(lambda: _latest(database, "ran_at", "parking_cyclehealth") > since, "a cycle", PATIENCE_S)
    return time.time()


def _connected(site):
    if url := site.env["DATABASE_URL"]:
        return psycopg.connect(url, autocommit=True)
    return closing(sqlite3.connect(site.folder / "data" / "fps.sqlite3", timeout=PATIENCE_S))


def _latest(database, column, table):
    [(moment,)] = database.execute(f"SELECT max({column}) FROM {table}").fetchall()
    return (datetime.fromisoformat(f"{moment}Z") if isinstance(moment, str) else moment).timestamp()


def is_live(table, column):
    if table == "parking_request":
        return column not in _SETTLED_IN_A_TRIP
    return table in _LIVE_TABLES or (table == "parking_space" and column in _SIGHTINGS)
