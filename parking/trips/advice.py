"""What a driver is told of their trip now. Working it out changes nothing."""

import math
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

from django.utils import timezone

from allocator.network.network import Network
from allocator.network.route import Route
from allocator.policies import trip as rules
from allocator.policies.course import Course
from parking.curb import closed_streets, directions
from parking.curb.inventory import network_of
from parking.lib.geo import Point
from parking.models import Request, Space, State
from parking.models.request import DRIVING, HOLDING, LIVE
from parking.rules.legality import Parker, costs, legal_until_s
from parking.rules.prices import Price
from parking.trips import courses, hand_offs, route_keys, server_load, signs, stretches, timers, ways
from parking.trips.lifecycle import steps as lifecycle_steps
from parking.trips.stretches import Stretch
from parking.trips.ways import Way


@dataclass(frozen=True)
class Terms:
    """What a space means for this driver's stay."""

    space: Space
    side: Literal["left", "right"] | None
    paid: bool
    free_until: datetime | None
    legal_until: datetime | None
    paid_hours: list[tuple[datetime, datetime]] | None  # once parked
    price: Price | None  # once parked
    sure: bool


@dataclass(frozen=True)
class Search:
    way: Way
    stretches: list[Stretch]

    @property
    def chance(self) -> float:
        return 1 - math.prod(1 - stretch.chance for stretch in self.stretches)


@dataclass(frozen=True)
class Advice:
    request: Request
    terms: Terms | None
    drive: Way | None
    search: Search | None
    provisional: bool  # the next cycle will replace the drive
    walk: Way | None
    poll_after_s: int
    route_key: str | None  # None unless the drive is read off a course
    ahead_m: float | None  # set in place of the drive, the search and the walk, which the phone holds


class Held(NamedTuple):
    """The routes that a phone says it has, and the request's progress before this call."""

    route_key: str
    progress_m: float


def on(request: Request, held: Held | None = None) -> Advice:
    network, now = network_of(request.region), timezone.now()
    position, heading = hand_offs.position(request, now)
    trip = lifecycle_steps.as_trip(request)
    course = trip.course if request.state in DRIVING and not request.off_course else None
    xy = position and network.plane.xy_of(*position)
    key = ahead_m = drive = search = walk = None
    if (
        course
        and xy
        and not request.handed_off
        and ways.is_on_the_map(network, course, request.progress_m, xy)
    ):
        key = route_keys.of(request, course, request.progress_m)
        if key and held and held.route_key == route_keys.of(request, course, held.progress_m):
            ahead_m = max(0.0, course.end_m - request.progress_m)
    if ahead_m is None:
        drive = _drive(network, request, course, position, heading)
        search = _search(network, request, course, position) if course else None
        walk = ways.of(network, _walk(request))
    return Advice(
        request=request,
        terms=_terms(network, request, request.space, now)
        if request.space and request.state in LIVE
        else None,
        drive=drive,
        search=search,
        provisional=rules.awaits_a_route(trip, xy),
        walk=walk,
        poll_after_s=rules.poll_after_s(trip, xy, server_load.stretch()),
        route_key=key,
        ahead_m=ahead_m,
    )


def _drive(
    network: Network, request: Request, course: Course | None, position: Point | None, heading: float | None
) -> Way | None:
    """To the held space, else to the target, else on along the search, else to the destination."""
    goal = request.space or request.target
    if course and not request.handed_off:
        to_m = course.goal_m if goal else course.end_m
        return ways.along(network, course, min(request.progress_m, to_m), to_m, position)
    if request.state not in DRIVING or position is None:
        return None
    if (left := courses.of(request)) and request.progress_m >= left.goal_m and not request.handed_off:
        goal = None  # it was passed, and the next cycle will release it
    around = closed_streets.diversion_at(request.region, timezone.now().timestamp())
    route = directions.drive_from(
        around or network, position, heading, request.destination, goal, not request.region.guides
    )
    return ways.of(network, route, position)


def _search(network: Network, request: Request, course: Course, position: Point | None) -> Search | None:
    if not (ahead := stretches.ahead(network, course, request.progress_m, request.lost_spaces[-1:])):
        return None
    return Search(ways.along(network, course, request.progress_m, course.end_m, position), ahead)


def _walk(request: Request) -> Route | None:
    """From the held space, or from the parked car, to the destination."""
    start = request.space.point if request.space and request.state != State.PARKED else request.position
    if request.state not in HOLDING or start is None:
        return None
    return directions.walk_between(request.region, start, request.destination)


def _terms(network: Network, request: Request, space: Space, now: datetime) -> Terms:
    rules, arrival_s = space.rule_set.rules, (request.parked_at or now).timestamp()
    clock, needs = request.region.clock, request.parker.needs
    paid = costs(rules, clock, request.parker, arrival_s, 60 * request.stay_minutes)
    free_until, legal_until = (
        timers.instant(legal_until_s(rules, clock, Parker(needs, pays), arrival_s)) for pays in (False, True)
    )
    paid_hours = signs.paid_hours(request, now)
    if space.closed and request.state == State.PARKED:
        free_until, legal_until, paid_hours = request.move_by, request.move_by, []
    return Terms(
        space,
        directions.side(network, space),
        paid,
        None if paid else free_until,
        legal_until,
        paid_hours,
        signs.price(request, space),
        signs.sure(request, space, now),
    )
