"""The simulator's drivers, calling the real service."""

from contextlib import suppress
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
from django.utils import timezone

from allocator.arrays import XY, Ints
from allocator.network.plane import norm
from allocator.policies.course import Course
from allocator.policies.snapshot import NO_SPACE
from allocator.policies.trip import Fix
from allocator.simulation import day, district, parked_cars, runs
from allocator.simulation.app_user import PhoneOwner
from allocator.simulation.engine import FreeFlow
from allocator.simulation.phone import Phones
from allocator.simulation.scenario import Scenario
from allocator.simulation.searchers import Habits
from allocator.simulation.server import Told
from allocator.simulation.street import Street
from allocator.simulation.world import World
from parking.curb.inventory import inventory_of, network_of
from parking.lib.errors import Refusal
from parking.lib.geo import Point
from parking.management.demo import true_curb
from parking.models import Driver, Region, Request
from parking.trips import lifecycle
from parking.trips.lifecycle import steps

STEP_S = 1.0
_VENUES, _STAY_S, _WITHIN_M = 6, (45, 240), 1500
_OTHERS_STAY_S = 600
# About how long a driver is on the map, and how many times their number set off before a new day is drawn.
_TRIP_S, _WAVES = 280, 12


class LiveServer:
    """A `Server` whose spaces, in the order of the district's curb, have these ids."""

    def __init__(self, region: Region, ids: Ints, rng: np.random.Generator) -> None:
        self._plane, self._ids, self._rng = network_of(region).plane, ids, rng
        self._trips: dict[int, Request] = {}
        self._courses: dict[int, tuple[int, Course | None]] = {}

    def ask(self, driver: int, xy: XY, destination_xy: XY, now_s: float) -> None:
        wishes = lifecycle.Wishes(allow_paid=bool(self._rng.random() < 0.7))
        ends = self._point(xy), self._point(destination_xy)
        self._trips[driver] = lifecycle.create(Driver.objects.sign_up()[0], *ends, wishes)

    def position(self, driver: int, fix: Fix, now_s: float) -> Told:
        with suppress(Refusal):  # the trip has expired, as the answer says
            lifecycle.move(self._fresh(driver), self._point(fix.xy), fix.heading, fix.accuracy_m)
        return self.read(driver)

    def read(self, driver: int) -> Told:
        told = Told.of(steps.as_trip(request := self._fresh(driver)))
        if told.course and self._courses.get(driver, (0,))[0] != request.course_key:
            self._courses[driver] = (
                request.course_key,
                told.course.renamed(self._numbers(told.course.stops["space"])),
            )
        numbers = self._numbers(np.array([told.space or 0, told.target or 0])).tolist()
        space, target = (None if number == NO_SPACE else number for number in numbers)
        return told._replace(space=space, target=target, course=told.course and self._courses[driver][1])

    def hand_off(self, driver: int, now_s: float) -> None:
        lifecycle.hand_off(self._trips[driver])

    def taken(self, driver: int, space: int, whole_block: bool, now_s: float) -> None:
        with suppress(Refusal):  # the cycle came first
            lifecycle.report_taken(self._trips[driver], int(self._ids[space]), whole_block)

    def parked(self, driver: int, where: int | Fix, now_s: float) -> None:
        with suppress(Refusal):
            if isinstance(where, Fix):
                lifecycle.park_at(self._trips[driver], self._point(where.xy), 0, where.accuracy_m)
            else:
                lifecycle.park_in(self._trips[driver], int(self._ids[where]))

    def left(self, driver: int, now_s: float) -> None:
        with suppress(Refusal):
            lifecycle.leave(self._trips[driver])

    def cancel(self, driver: int, now_s: float) -> None:
        with suppress(Refusal):
            lifecycle.cancel(self._trips[driver])

    def cycle(self, now_s: float) -> None:
        """The service has its own schedule."""

    def _fresh(self, driver: int) -> Request:
        return Request.objects.select_related("region").get(pk=self._trips[driver].pk)

    def _numbers(self, ids: Ints) -> Ints:
        at = self._ids.searchsorted(ids).clip(max=len(self._ids) - 1)
        return np.where(self._ids[at] == ids, at, NO_SPACE)

    def _point(self, xy: XY) -> Point:
        lon, lat = self._plane.to_lon_lat(np.array(xy)).tolist()
        return Point(lat, lon)


def other_cars(region: Region, spaces: Ints, end_s: float, rng: np.random.Generator) -> day.OtherCars:
    """Those without the app. They fill these spaces as the history says that they do at this hour."""
    inventory, now = inventory_of(region), timezone.localtime(timezone=ZoneInfo(region.time_zone))
    held = true_curb.usual(inventory, now.weekday())[inventory.curb.face[spaces], now.hour]
    cars = parked_cars.draw(held, np.full((1, len(spaces)), np.inf), _OTHERS_STAY_S, end_s, rng)
    return cars.standing_in(cars.space)


class Drivers:
    """About `count` at a time, day after day."""

    def __init__(self, region: Region, count: int, seed: int = 0) -> None:
        self._region, self._count, self._rng = region, count, np.random.default_rng(seed)
        self._world: World | None = None

    def step(self) -> None:
        """Moves every car on by one second."""
        network = self._region.network_id
        self._region.refresh_from_db(fields=["network", "policy"])
        if network != self._region.network_id or not (
            self._world and (self._world.driving or self._world.staying)
        ):
            self._world = self._new_day() if self._count else None
        if self._world:
            self._world.step()

    def _new_day(self) -> World | None:
        self._region.refresh_from_db()
        inventory, rng, count = inventory_of(self._region), self._rng, self._count
        if not len(inventory.curb):
            return None
        from_centre_m = norm(inventory.curb.xy - np.median(inventory.curb.xy, axis=0))
        near = np.flatnonzero(from_centre_m <= from_centre_m.min() + _WITHIN_M)
        minutes = (_WAVES - 1) * _TRIP_S / 60
        scenario = Scenario(len(near), _WAVES * count, _VENUES, 0, arrival_minutes=minutes, stay_minutes=10)
        place = district.draw(inventory.curb.part(near), scenario, rng)
        today = day.draw(place, scenario, rng)
        start_s = np.sort(
            np.append(np.arange(count) // 2, rng.uniform(_TRIP_S / 2, 60 * minutes, len(today) - count))
        )
        today = replace(today, start_s=start_s.astype(np.int64), stay_s=rng.uniform(*_STAY_S, len(today)))
        today = replace(today, others=other_cars(self._region, near, start_s[-1] + today.patience_s, rng))
        street = Street(today.others, len(near))
        phones = Phones(LiveServer(self._region, inventory.ids[near], rng), scenario)

        def driver(number: int) -> PhoneOwner:
            return runs.app_user(place, today, number, street, phones, self._region.guides, Habits())

        return World(place, today, street, FreeFlow(place.drive), phones, driver)
