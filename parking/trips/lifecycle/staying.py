"""A driver's calls from parking to leaving."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _

from allocator.policies import reporting
from allocator.policies.trip import Fix
from parking.curb import coverage
from parking.curb.inventory import network_of
from parking.lib import locks, prepared_sql
from parking.lib.errors import Conflict, Refusal
from parking.lib.geo import Point
from parking.models import Driver, Region, Request, Space, State, StreetStays
from parking.models.request import DRIVING, Notice
from parking.rules.legality import LONGEST_STAY_MINUTES
from parking.trips import courses, lookup, signs, timers
from parking.trips.lifecycle import driving, steps
from parking.trips.lifecycle.ledger import Ledger

# A driver can name a space other than their own only this near their last position.
_WITHIN_SIGHT_M = 300
_FARTHEST_M = 25_000
# How far off a phone's position is taken to be if it does not say.
_USUAL_ERROR_M = 10
KEYS_KEPT = 50
# With no key, the same extension within this time is a repeated call.
_REPEAT_WINDOW = timedelta(minutes=2)
# A region's current spaces in a box, less those in which a car is parked, but for one.
_NEAR = """
    parking_space.region_id = %s AND lat BETWEEN %s AND %s AND lon BETWEEN %s AND %s
    AND retired_at IS NULL AND NOT replaced
    AND (parking_space.id = %s OR NOT EXISTS (
        SELECT 1 FROM parking_request WHERE space_id = parking_space.id AND state = 'PARKED'
    ))
    ORDER BY parking_space.id
"""


def park_in(request: Request, space_id: int, age_s: float = 0) -> Request:
    with steps.locked(request) as request:
        space = request.region.spaces.filter(pk=space_id).first()
        if (
            request.state == State.PARKED
            and space
            and (space == request.space or space.point == request.position)
        ):
            return request
        at = _parking_time(request, age_s)
        if space is None:
            raise Refusal(_("There is no space %(id)s in this region.") % {"id": space_id}, "unknown_space")
        if not _within_sight(request, space):
            message = _("Space %(id)s is far from your last position. Send your position first.")
            raise Conflict(message % {"id": space_id}, "too_far")
        _note_parking(request, request.position)
        park(request, space, space.point, at)
    return request


def park_at(request: Request, position: Point, age_s: float = 0, accuracy_m: float = 0) -> Request:
    check_car_position(request, position)
    with steps.locked(request) as request:
        if _stands_at(request, position):
            return request
        at = _parking_time(request, age_s)
        _note_parking(request, position)
        park(request, space_at(request, position, accuracy_m), position, at, accuracy_m or _USUAL_ERROR_M)
    return request


def create_parked(
    driver: Driver,
    car: Point,
    destination: Point,
    wishes: driving.Wishes | None = None,
    address: str = "",
    age_s: float = 0,
    accuracy_m: float = 0,
) -> Request:
    """For a driver who parked without asking. No cycle sees the request before it is parked."""
    request = driving.drafted(driver, car, destination, wishes or driving.Wishes(), address)
    request.unasked, request.notice = True, ""
    request.created_at = steps.happened(age_s, not_before=None)
    with locks.changing(request.region_id):
        request = driving.stored(request, lambda live: live.unasked and _stands_at(live, car))
        return park_at(request, car, age_s, accuracy_m)


def check_car_position(request: Request, position: Point) -> None:
    coverage.check_not_swapped(position, request.destination)
    if position.distance_m(request.destination) > _FARTHEST_M:
        raise Refusal(_("That position is too far from your destination to be where you parked."), "too_far")


def _stands_at(request: Request, position: Point) -> bool:
    car = request.position if request.state == State.PARKED else None
    return car is not None and car.distance_m(position) <= reporting.SNAP_M


def space_at(request: Request, position: Point, accuracy_m: float) -> Space | None:
    """Never one in which another driver has parked."""
    if request.unasked and accuracy_m > signs.VAGUEST_M:
        return None  # and there was no route to go by
    plane = network_of(request.region).plane
    box = position.box(reporting.FARTHEST_SNAP_M)
    own = request.space_id if request.state == State.PARKED else None
    wanted = request.region_id, box.south, box.north, box.west, box.east, own or 0
    spaces = {space.pk: space for space in prepared_sql.where(Space, _NEAR, wanted, "face", "rule_set")}
    xy = np.array([plane.xy_of(*space.point) for space in spaces.values()]).reshape(-1, 2)
    fix = Fix(plane.xy_of(*position), None, accuracy_m)
    found = reporting.space_at(steps.as_trip(request), fix, np.array(list(spaces), dtype=np.int64), xy)
    return None if found is None else spaces[found]


def _note_parking(request: Request, car: Point | None) -> None:
    """`car` is where the driver is, should they not have parked."""
    notice = request.notice if request.notice == Notice.NO_SPACE_IN_REACH else ""
    steps.note_for_undo(
        request,
        "parked",
        car,
        request.heading,
        state=request.state,
        notice=notice,
        stay_minutes=request.stay_minutes,
    )


def _within_sight(request: Request, space: Space) -> bool:
    """Or offered to this driver. An expired trip has no position, so its walking limit stands in."""
    course = courses.of(request)
    offered = request.space_id, request.target_id, *request.lost_spaces, *request.passed_holds
    if space.pk in offered or (course and space.pk in course.stops["space"]):
        return True
    if request.position:
        return request.position.distance_m(space.point) <= _WITHIN_SIGHT_M
    return request.destination.distance_m(space.point) <= request.max_walk_m + _WITHIN_SIGHT_M


def _parking_time(request: Request, age_s: float) -> datetime:
    at = steps.happened(age_s, not_before=request.created_at)
    if request.state in DRIVING or (request.parked_at is None and _can_resume(request)):
        return at
    raise steps.illegal(request, "parked")


def _can_resume(request: Request) -> bool:
    """An expired trip can, unless its driver has begun another."""
    return (
        request.state == State.EXPIRED
        and not Request.objects.live().filter(driver=request.driver_id).exists()
    )


def _resume_stay(request: Request) -> None:
    """Its position was erased, so the car is taken to stand in its space, which it keeps if nobody has it."""
    assert request.space
    request.lat, request.lon = request.space.point
    if request.space.requests.holding().exists():
        request.space = None
    request.state, request.notice, request.ended_at, request.all_counted = State.PARKED, "", None, False


def park(
    request: Request,
    space: Space | None,
    position: Point,
    at: datetime,
    accuracy_m: float = 0,
    sent: bool = False,
) -> None:
    """The rules of the space hold for the car even if it is not given the space."""
    request.move_by = timers.move_by(request, space, at) if space else None
    holder = space and lookup.holder(space.pk)
    if holder and holder.parked_at and holder.parked_at > at:
        space = None  # a later report has another car there
    if request.state == State.EXPIRED:  # its hold has ended
        request.space = None
        request.save(update_fields=["space"])
    contested = space and holder and holder != request
    plane, now_s = network_of(request.region).plane, timezone.now().timestamp()
    xy, place_xy = plane.xy_of(*position), plane.xy_of(*(space.point if space else position))
    with steps.ruled(request, position) as trip:
        reporting.parked(
            trip, Ledger(request), space.pk if space else None, xy, place_xy, at.timestamp(), now_s, sent
        )
    request.space = space if request.space_id else None
    request.undo["refundable"] = request.believed and not contested
    request.parked_in, request.accuracy_m = request.space_id, accuracy_m
    request.parked_at, request.ended_at, request.all_counted = at, None, False
    request.expires_at = timers.stay_end(request)
    request.notice = notice_of_stay(request)
    prepared_sql.save(request)


def notice_of_stay(request: Request) -> str:
    return Notice.STAY_NOT_ALLOWED if _overstays(request) else ""


def _overstays(request: Request) -> bool:
    return bool(request.move_by and request.stay_until and request.stay_until > request.move_by)


def rules_changed(region: Region, **signal: object) -> None:
    """Works out again when each parked car must move, and tells those whose stay is cut short."""
    with locks.changing(region.pk):
        for request in region.requests.holding().filter(state=State.PARKED).in_full():
            follow_rules(request)


def follow_rules(request: Request) -> None:
    assert request.space and request.parked_at
    now, move_by = timezone.now(), timers.move_by(request, request.space, request.parked_at)
    past = move_by and request.move_by and max(move_by, request.move_by) <= now
    if move_by != request.move_by and not past:
        request.move_by = move_by and max(move_by, now)
        request.notice = Notice.RULES_CHANGED if _overstays(request) else ""
        request.save(update_fields=["move_by", "notice"])


def extend(request: Request, minutes: int, key: str = "", age_s: float = 0) -> Request:
    with steps.locked(request) as request:
        in_time = request.ended_at and steps.happened(age_s, request.parked_at) < request.ended_at
        if request.parked_at and request.space and in_time and _can_resume(request):
            _resume_stay(request)
        if request.state != State.PARKED:
            raise steps.illegal(request, "extend")
        now, extension = timezone.now(), f"{minutes}:{key}"
        recent = request.extended_at is not None and now - request.extended_at < _REPEAT_WINDOW
        if (extension in request.extensions) if key else (recent and request.extensions[-1:] == [extension]):
            return request
        request.stay_minutes += minutes
        if request.stay_minutes > LONGEST_STAY_MINUTES:
            raise Conflict(_("A stay cannot last longer than seven days."), "stay_too_long")
        if request.move_by and _overstays(request):
            local = request.move_by.astimezone(ZoneInfo(request.region.time_zone))
            message = _("The rules here end your stay at %(time)s.") % {"time": f"{local:%Y-%m-%d %H:%M}"}
            raise Conflict(message, "stay_not_allowed", move_by=request.move_by)
        request.extensions = [*request.extensions[-KEYS_KEPT:], extension]
        request.extended_at, request.expires_at = now, timers.stay_end(request)
        request.save()
    return request


def leave(request: Request, age_s: float = 0) -> Request:
    with steps.locked(request) as request:
        if request.state == State.DONE:
            return request
        now = steps.happened(age_s, not_before=request.parked_at)
        if request.parked_at is None:
            raise steps.illegal(request, "left")
        car, ended_s = request.position, request.ended_at and request.ended_at.timestamp()
        before = {"state": request.state, "notice": request.notice, "ended_s": ended_s, "street": None}
        with steps.ruled(request) as trip:
            reporting.left(trip, Ledger(request), now.timestamp())
        if request.believed and (space := request.space):
            before["street"] = space.face.street
            tally_stay(request.region, space.face.street, now - request.parked_at)
        steps.close(request, now)
        steps.note_for_undo(request, "left", car, None, **before)
        prepared_sql.save(request, steps.UNDO_COLUMNS)
    return request


def tally_stay(region: Region, street: str, stay: timedelta, times: int = 1) -> None:
    tally = prepared_sql.first(StreetStays, region_id=region.pk, street=street)
    tally = tally or StreetStays.objects.get_or_create(region=region, street=street)[0]
    StreetStays.objects.filter(pk=tally.pk).update(
        count=F("count") + times, total_s=F("total_s") + times * stay.total_seconds()
    )
