"""Triggers record every committed change, and a checker holds that against what the drivers were told."""

import sqlite3
from collections import defaultdict
from contextlib import closing
from datetime import UTC, datetime
from itertools import pairwise
from typing import NamedTuple

import psycopg

_RECORDED = {
    "parking_request": (
        "CAST(NEW.id AS text), NEW.state, NEW.space_id, NEW.stay_minutes, CAST(NEW.assigned_at AS text)"
    ),
    "parking_cyclehealth": "NULL, 'cycle', NULL, NULL, CAST(NEW.ran_at AS text)",
}
_COLUMNS = "request text, state text, space bigint, stay_minutes integer, at text"


class Change(NamedTuple):
    request: str
    state: str
    space: int | None
    stay_minutes: int
    assigned_s: float | None


class History(NamedTuple):
    changes: list[Change]
    cycles_s: list[float]


def connect(site):
    if url := site.env["DATABASE_URL"]:
        return closing(psycopg.connect(url, autocommit=True))
    return closing(sqlite3.connect(site.folder / "data" / "fps.sqlite3", timeout=60, isolation_level=None))


def record(site):
    with connect(site) as database:
        serial = "bigserial" if site.env["DATABASE_URL"] else "integer"
        database.execute(f"CREATE TABLE history (number {serial} PRIMARY KEY, {_COLUMNS})")
        for table, values in _RECORDED.items():
            insert = f"INSERT INTO history (request, state, space, stay_minutes, at) VALUES ({values});"
            for event in ("INSERT", "UPDATE"):
                name, action = f"{table}_{event}", f"BEGIN {insert} END"
                if site.env["DATABASE_URL"]:
                    body = f"BEGIN {insert} RETURN NULL; END"
                    database.execute(
                        f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $${body}$$"
                    )
                    action = f"EXECUTE FUNCTION {name}()"
                database.execute(f"CREATE TRIGGER {name} AFTER {event} ON {table} FOR EACH ROW {action}")


def read(site):
    with connect(site) as database:
        rows = database.execute("SELECT * FROM history ORDER BY number").fetchall()
    changes = [
        Change(request.replace("-", ""), *rest, _unix_s(at)) for _, request, *rest, at in rows if request
    ]
    return History(changes, sorted(_unix_s(at) for _, request, *_, at in rows if not request))


def _unix_s(text):
    at = text and datetime.fromisoformat(text)
    return at and at.replace(tzinfo=at.tzinfo or UTC).timestamp()


def violations(history, acknowledged):
    """Call once every driver has had the time to finish."""
    return [*double_holds(history), *lost_calls(history, acknowledged), *stuck(history), *bursts(history)]


def double_holds(history):
    holding = {}
    for change in history.changes:
        holding.pop(change.request, None)
        if change.state in ("ASSIGNED", "PARKED") and change.space:
            if change.space in holding.values():
                yield f"Space {change.space} had two holders"
            holding[change.request] = change.space


def lost_calls(history, acknowledged):
    """Each answer shows the request just after the call, so the history must have it so, in that order."""
    trails = defaultdict(list)
    for change in history.changes:
        trails[change.request].append(
            (
                change.state,
                change.space if change.state in ("ASSIGNED", "PARKED") else None,
                change.stay_minutes,
            )
        )
    for call, request, *told in acknowledged:
        trail = trails[request]
        if tuple(told) in trail:
            del trail[: trail.index(tuple(told))]
        else:
            yield f"The call {call} on {request} was lost"


def stuck(history):
    last = {change.request: change.state for change in history.changes}
    return [
        f"{request} is stuck in {state}"
        for request, state in last.items()
        if state not in ("DONE", "CANCELLED")
    ]


def bursts(history):
    return [f"Two cycles began {b - a:.2f} s apart" for a, b in pairwise(history.cycles_s) if b - a < 1]
