"""Triggers record every committed change of a request, and each cycle, observation and passing."""

import json
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
import psycopg

from tests.support import maps


class Change(NamedTuple):
    """A request's row after a write. Times are in Unix seconds."""

    id: str
    state: str
    space_id: int | None = None
    stay_minutes: int = 30
    assigned_at: float | None = None
    parked_at: float | None = None
    ended_at: float | None = None
    lat: float | None = None
    lon: float | None = None
    position_at: float = 0
    course: bytes = b""
    course_key: int = 0
    progress_m: float = 0
    off_course: bool = False


class Cycle(NamedTuple):
    """Recorded as it ends, with the time at which it began."""

    ran_at: float


class Observation(NamedTuple):
    id: int
    source: str
    at: float
    undoes_id: int | None = None


class Passing(NamedTuple):
    id: int
    spaces: bytes
    at: float
    presumed: bool = False
    undoes: int | None = None

    @property
    def space_ids(self):
        return np.frombuffer(self.spaces, "<i8").tolist()


class History(NamedTuple):
    events: list  # in the order of their writing
    space_xy: dict

    def of(self, kind):
        return [each for each in self.events if isinstance(each, kind)]


_TABLES = {"request": Change, "cyclehealth": Cycle, "observation": Observation, "passing": Passing}
_BINARY = "course", "spaces"


def connect(site):
    if url := site.env["DATABASE_URL"]:
        return closing(psycopg.connect(url, autocommit=True))
    return closing(sqlite3.connect(site.folder / "data" / "fps.sqlite3", timeout=60, isolation_level=None))


def add_trigger(database, table, event, statement):
    """Runs the statement after each row that the event writes."""
    name, action = f"{table}_{event}", f"BEGIN {statement}; END"
    if isinstance(database, psycopg.Connection):
        body = f"BEGIN {statement}; RETURN NULL; END"
        database.execute(f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $${body}$$")
        action = f"EXECUTE FUNCTION {name}()"
    database.execute(f"CREATE TRIGGER {name} AFTER {event} ON {table} FOR EACH ROW {action}")


def record(site):
    serial, array, as_hex = (
        ("bigserial", "json_build_array", "encode({}, 'hex')")
        if site.env["DATABASE_URL"]
        else ("integer", "json_array", "hex({})")
    )
    with connect(site) as database:
        database.execute(f"CREATE TABLE history (number {serial} PRIMARY KEY, kind text, facts text)")
        for table, kind in _TABLES.items():
            values = ", ".join(
                (as_hex if name in _BINARY else "{}").format(f"NEW.{name}") for name in kind._fields
            )
            for event in ("INSERT", "UPDATE"):
                insert = f"INSERT INTO history (kind, facts) VALUES ('{table}', {array}({values}))"
                add_trigger(database, f"parking_{table}", event, insert)


def clear(site):
    with connect(site) as database:
        database.execute("DELETE FROM history")


def length(site):
    with connect(site) as database:
        return database.execute("SELECT coalesce(max(number), 0) FROM history").fetchone()[0]


def read(site, after=0):
    with connect(site) as database:
        rows = database.execute(
            f"SELECT kind, facts FROM history WHERE number > {after} ORDER BY number"
        ).fetchall()
        spaces = database.execute("SELECT id, lat, lon FROM parking_space").fetchall()
    return History(
        [
            _TABLES[table]._make(map(_value, _TABLES[table]._fields, json.loads(facts)))
            for table, facts in rows
        ],
        {space: maps.metres(lat, lon) for space, lat, lon in spaces},
    )


def _value(name, value):
    if name in _BINARY:
        return bytes.fromhex(value)
    if value and name.split("_")[-1] == "at":
        at = datetime.fromisoformat(value)
        return at.replace(tzinfo=at.tzinfo or UTC).timestamp()
    return value.replace("-", "") if isinstance(value, str) else value
