"""A driver's calls on the way to a space."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.db import IntegrityError, transaction
from django.dispatch import Signal
from django.utils import timezone
from django.utils.translation import gettext as _

from allocator.policies import reporting
from allocator.policies import trip as rules
from allocator.policies.area import initial_radius_m
from parking.curb import closed_streets, coverage
from parking.curb.inventory import network_of
from parking.lib import prepared_sql
from parking.lib.errors import Conflict, TooMany
from parking.lib.geo import Point
from parking.models import Driver, Region, Request, Space, State
from parking.models.request import DRIVING, Notice
from parking.trips import credit, hand_offs, server_load, timers
from parking.trips.lifecycle import steps
from parking.trips.lifecycle.ledger import Ledger

# Sent with the `driver`, before their trips are deleted.
forgetting = Signal()
_ASKED = "destination", "stay_minutes", "allow_paid", "max_walk_m", "needs"
_NEIGHBOURS = """
    SELECT count(*) FROM parking_request WHERE address = %s AND address <> '' AND COALESCE(driver_id, 0) <> %s
"""


@dataclass(frozen=True)
class Wishes:
    """None stands for the region's default."""

    stay_minutes: int | None = None
    allow_paid: bool = False
    max_walk_m: float | None = None
    needs: frozenset[str] = frozenset()


def create(
    driver: Driver,
    position: Point,
    destination: Point,
    wishes: Wishes | None = None,
    address: str = "",
    heading: float | None = None,
) -> Request:
    """`address` is the caller's, scrambled."""
    request = drafted(driver, position, destination, wishes or Wishes(), address)
    request.heading, request.credit = heading, credit.left_for(request)
    return stored(request, lambda live: live.state in DRIVING)


def drafted(driver: Driver, position: Point, destination: Point, wishes: Wishes, address: str) -> Request:
    """Not yet saved."""
    region = coverage.region_for(destination)
    coverage.check_not_swapped(position, destination)
    request = Request(
        driver=driver,
        address=address,
        region=region,
        lat=position.lat,
        lon=position.lon,
        destination_lat=destination.lat,
        destination_lon=destination.lon,
        stay_minutes=wishes.stay_minutes or region.default_stay_minutes,
        allow_paid=wishes.allow_paid,
        max_walk_m=wishes.max_walk_m or region.default_max_walk_m,
        needs=sorted(wishes.needs),
    )
    request.created_at = request.position_at = timezone.now()
    check_room_at_address(request)
    _size_up(request, position)
    return request


def check_room_at_address(request: Request) -> None:
    if not request.address:
        return
    [(neighbours,)] = prepared_sql.execute(_NEIGHBOURS, [request.address, request.driver_id or 0])
    if neighbours >= settings.FPS_PHONES_PER_ADDRESS:
        raise TooMany(_("Too many trips are under way from this network. Try another one."), "throttled")


def stored(request: Request, repeats: Callable[[Request], bool]) -> Request:
    """The new request, or else the driver's live one if it asks the same and `repeats` accepts it."""
    try:
        with transaction.atomic():
            prepared_sql.insert(request)
    except IntegrityError:
        if not Region.objects.filter(pk=request.region_id).exists():
            raise coverage.not_covered() from None
        live = Request.objects.live().filter(driver=request.driver_id).in_full().first()
        if live and repeats(live) and all(getattr(live, name) == getattr(request, name) for name in _ASKED):
            return live
        message = _("You already have a live request. Cancel it, or report that you left, before the next.")
        raise Conflict(message, "live_request_exists", request=live and str(live.pk)) from None
    return request


def _size_up(request: Request, position: Point) -> None:
    region = request.region
    inventory = closed_streets.inventory_at(region, request.created_at.timestamp())
    network = inventory.curb.network
    destination_xy = network.plane.to_xy(*request.destination)
    radius_m = float(initial_radius_m(network, region.tuning, destination_xy[None])[0])
    ends = (network.plane.xy_of(*point) for point in (position, request.destination))
    trip = rules.begin(next(ends), next(ends), radius_m, region.guides, request.created_at.timestamp())
    request.state, request.radius_m, request.expires_at = (
        trip.state,
        radius_m,
        timers.instant(trip.expires_s or 0),
    )
    legal = inventory.legal(
        region.clock, request.parker, 60 * request.stay_minutes, request.created_at.timestamp()
    )
    widening = inventory.curb.widening_walks(destination_xy, request.max_walk_m)
    if not any(legal[inventory.curb.rule_set[walks.space]].any() for walks, _reach_m in widening):
        request.notice = Notice.NO_SPACE_IN_REACH


def move(request: Request, position: Point, facing: float | None = None, accuracy_m: float = 0) -> Request:
    """The most frequent call by far, so it takes no lock: it writes only if the request is as it was read."""
    coverage.check_not_swapped(position, request.destination)
    while request.state in DRIVING:
        changes = _after_moving(request, position, facing, accuracy_m)
        as_read = {name: getattr(request, name) for name in ("state", "space_id", "course_key")}
        # The next position replaces one that a crash of the database loses. A new state must last.
        durable = "state" in changes
        if not changes or prepared_sql.update(Request, request.pk, changes, durable=durable, **as_read):
            for name, value in changes.items():
                setattr(request, name, value)
            return request
        request = steps.as_it_is(request)
    if request.state == State.PARKED:
        return request  # sent before the report of parking, and overtaken by it
    raise steps.illegal(request, "position")


def _after_moving(
    request: Request, position: Point, facing: float | None, accuracy_m: float
) -> dict[str, Any]:
    network, trip = network_of(request.region), steps.as_trip(request)
    before, fix = copy(trip), rules.Fix(network.plane.xy_of(*position), facing, accuracy_m)
    grace_s = 60 * request.region.hold_grace_minutes
    rules.move(trip, network.streets, fix, timezone.now().timestamp(), grace_s, server_load.stretch())
    return steps.changes(before, trip, position)


def assign_now(request: Request) -> Request:
    with steps.locked(request) as request, steps.ruled(request) as trip:
        if request.state not in DRIVING:
            raise steps.illegal(request, "assign-now")
        rules.ask_now(trip)
    return request


def hand_off(request: Request) -> Request:
    with steps.locked(request) as request, steps.ruled(request) as trip:
        if request.state not in DRIVING:
            raise steps.illegal(request, "hand-off")
        rules.hand_off(trip, timezone.now().timestamp(), float(hand_offs.way_of(request).at_s[-1]))
    return request


def report_taken(request: Request, space_id: int, whole_block: bool = False, age_s: float = 0) -> Request:
    with steps.locked(request) as request, steps.ruled(request) as trip:
        if request.state != State.ASSIGNED or request.space_id != space_id:
            if space_id in request.lost_spaces:
                return request
            if space_id not in request.passed_holds:
                if request.state != State.ASSIGNED:
                    raise steps.illegal(request, "taken")
                raise Conflict(
                    _("Space %(id)s is not the one held for you.") % {"id": space_id}, "not_your_space"
                )
        space = (
            request.space
            if request.space and request.space_id == space_id
            else Space.objects.get(pk=space_id)
        )
        at = steps.happened(
            age_s, not_before=request.assigned_at if space == request.space else request.created_at
        )
        block = [other.pk for other in _rest_of_block(space)] if whole_block else []
        xy = network_of(request.region).plane.xy_of(*space.point)
        reporting.taken(
            trip, Ledger(request), space_id, xy, block, at.timestamp(), timezone.now().timestamp()
        )
    return request


def _rest_of_block(space: Space) -> list[Space]:
    """A driver who calls a block full does not speak of its disabled bays or loading zones."""
    others = space.face.spaces.in_service().exclude(pk=space.pk).exclude(requests__state=State.PARKED)
    kind = space.rule_set.rules.kind
    return [other for other in others.select_related("rule_set") if other.rule_set.rules.kind == kind]


def cancel(request: Request) -> Request:
    with steps.locked(request) as request:
        if request.state in DRIVING:
            steps.end(request, State.CANCELLED, timezone.now())
        elif request.state != State.CANCELLED:
            raise steps.illegal(request, "cancel")
    return request


def forget(driver: Driver) -> None:
    """Deletes a driver and their trips, which frees any space that they hold. Hourly totals stay."""
    forgetting.send(Driver, driver=driver)
    with transaction.atomic():
        for request in driver.requests.live():
            credit.settle(request)
        driver.requests.all().delete()
        driver.delete()
