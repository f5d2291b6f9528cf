"""The parts that transitions are made of. Those that save expect the region's lock to be held."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from django.utils import timezone
from django.utils.translation import gettext as _

from allocator.policies import trip as rules
from allocator.policies.trip import Trip
from parking.curb.inventory import network_of
from parking.lib import bulk, locks, prepared_sql
from parking.lib.errors import Conflict
from parking.lib.geo import Point
from parking.models import Region, Request, Space, State
from parking.models.request import DRIVING, Notice
from parking.trips import courses, credit, timers


@contextmanager
def locked(request: Request) -> Iterator[Request]:
    """The request as it is now, safe to change. Its row is locked too, since positions take no other lock."""
    with locks.changing(request.region_id):
        yield as_it_is(request, locked=True)


def as_it_is(request: Request, locked: bool = False) -> Request:
    """Read again, with its region and its space."""
    if (found := prepared_sql.first(Request, "region", locked=locked, id=request.pk)) is None:
        raise Request.DoesNotExist
    if found.space_id:
        found.space = prepared_sql.first(Space, "face", "rule_set", id=found.space_id)
    return found


def illegal(request: Request, call: str) -> Conflict:
    message = _("“%(call)s” is not possible while the request is %(state)s.")
    return Conflict(
        message % {"call": call, "state": request.state}, "illegal_transition", state=request.state
    )


def happened(age_s: float, not_before: datetime | None) -> datetime:
    """When a report was made. A phone gives its age, since its clock may be wrong."""
    at = timezone.now() - timedelta(seconds=age_s)
    return max(at, not_before) if not_before else at


# A `Trip`'s fields that are a request's columns as they are, and those under another name or type.
_SAME = (
    *("state", "notice", "heading", "handed_off", "priority", "urgent", "radius_m", "space_chance"),
    *("look_within_m", "believed", "credit", "progress_m", "counted_m", "off_course", "poll_after_s"),
)
_LISTS = "lost_spaces", "passed_holds", "avoided"
_IDS = {"space": "space_id", "target": "target_id"}
_TIMES = {"position_s": "position_at", "expires_s": "expires_at", "assigned_s": "assigned_at"}


def as_trip(request: Request) -> Trip:
    plane, position = network_of(request.region).plane, request.position
    values: dict[str, Any] = {name: getattr(request, name) for name in _SAME}
    values |= {name: tuple(getattr(request, name)) for name in _LISTS}
    values |= {name: getattr(request, column) for name, column in _IDS.items()}
    values |= {name: (at := getattr(request, column)) and at.timestamp() for name, column in _TIMES.items()}
    return Trip(
        destination_xy=plane.xy_of(*request.destination),
        xy=position and plane.xy_of(*position),
        guided=request.region.guides,
        course=courses.of(request),
        **values,
    )


def changes(before: Trip, after: Trip, position: Point | None = None) -> dict[str, Any]:
    """As a request's columns. `position` is the one that the rules were given, if any."""

    def new(names: Iterable[str]) -> list[tuple[str, Any]]:
        return [(name, value) for name in names if (value := getattr(after, name)) != getattr(before, name)]

    found = dict(new(_SAME)) | {name: list(value) for name, value in new(_LISTS)}
    found |= {_IDS[name]: value for name, value in new(_IDS)}
    found |= {_TIMES[name]: value and timers.instant(value) for name, value in new(_TIMES)}
    if after.xy != before.xy:
        found["lat"], found["lon"] = position if after.xy and position else (None, None)
    if before.state in DRIVING and after.state not in DRIVING:
        found |= {"course": b"", "course_key": 0}
        if before.notice in (Notice.NO_SPACE_IN_REACH, Notice.ALL_SPACES_TAKEN):
            found["unmet"] = True
    return found


@contextmanager
def ruled(request: Request, position: Point | None = None) -> Iterator[Trip]:
    """The request for the rules to change. What they change is saved."""
    trip = as_trip(request)
    before = copy(trip)
    yield trip
    found = changes(before, trip, position)
    for name, value in found.items():
        setattr(request, name, value)
    prepared_sql.save(request, found)


def change_holders(region: Region, holds: Mapping[UUID, int], rule: Callable[[Trip, float], None]) -> None:
    """Applies a rule that takes their space to those who still hold it. A city's cycle has hundreds."""
    now_s, rows = timezone.now().timestamp(), []
    columns = (
        "state",
        "space_id",
        "target_id",
        "priority",
        "notice",
        "expires_at",
        "lost_spaces",
        "passed_holds",
    )
    for request in Request.objects.filter(pk__in=holds, state=State.ASSIGNED) if holds else ():
        if request.space_id == holds[request.pk]:
            request.region, request.course = region, b""
            trip = as_trip(request)
            before = copy(trip)
            rule(trip, now_s)
            found = changes(before, trip)
            rows.append((*(found.get(name, getattr(request, name)) for name in columns), request.pk))
    bulk.update(Request, columns, rows, state=[State.ASSIGNED])


def end(request: Request, state: State, now: datetime) -> None:
    with ruled(request) as trip:
        rules.end(trip, state)
    close(request, now)


def close(request: Request, now: datetime) -> None:
    credit.settle(request)
    request.ended_at, request.address = now, ""
    note_for_undo(request, None)
    prepared_sql.save(request, ["ended_at", "address", *UNDO_COLUMNS])


UNDO_COLUMNS = "undo", "undo_car", "undo_since"


def note_for_undo(
    request: Request, call: str | None, car: Point | None = None, heading: float | None = None, **before: Any
) -> None:
    """Replaces the last note, but for the keys of the undos so far. The caller saves it."""
    request.undo = {"call": call, "keys": request.undo.get("keys", []), **before}
    request.undo_car = [*car, heading] if car else None
    request.undo_since = timezone.now() if call else None
