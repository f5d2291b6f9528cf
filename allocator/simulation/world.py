"""Runs one day, second by second."""

import heapq
from bisect import bisect_right
from collections.abc import Callable

import numpy as np

from allocator.network.plane import heading, norm
from allocator.network.walk import WALK_MPS
from allocator.policies.snapshot import CYCLE_S
from allocator.simulation.app_user import AppUser, PhoneOwner
from allocator.simulation.day import Day
from allocator.simulation.district import District
from allocator.simulation.driver import Driver
from allocator.simulation.engine import Engine, Leg
from allocator.simulation.false_phones import KINDS, FalsePhone
from allocator.simulation.outcome import Outcome
from allocator.simulation.phone import Phones
from allocator.simulation.promises import Promises
from allocator.simulation.street import Street


class World:
    def __init__(
        self,
        district: District,
        day: Day,
        street: Street,
        engine: Engine,
        phones: Phones | None,
        make_driver: Callable[[int], Driver],
    ) -> None:
        self._district, self._day, self._street, self._engine = district, day, street, engine
        self._phones, self._make_driver = phones, make_driver
        self._speed_mps = district.drive.streets.speed_mps.tolist()
        self._waiting, self.now_s = list(range(len(day)))[::-1], 0
        self._on_the_road: dict[int, Driver] = {}
        self._users: dict[int, PhoneOwner] = {}  # those of them with the app
        self._stays: list[tuple[float, int, int, Driver]] = []  # a heap: until when, who, where
        self._distance_m, self._promises = [0.0] * len(day), Promises(street)
        self._outcome = Outcome.empty(district, day)
        self._false_phones: list[FalsePhone] = []
        if phones and (kind := phones.scenario.false_phone):
            owners = np.flatnonzero(day.lies).tolist()
            self._false_phones = [KINDS[kind](district, day, owner, phones.server) for owner in owners]

    @property
    def driving(self) -> bool:
        return bool(self._waiting or self._on_the_road)

    @property
    def staying(self) -> bool:
        return bool(self._stays)

    def run(self) -> Outcome:
        while self.driving:
            self.step()
        self._outcome.distance_m[:] = self._distance_m
        self._outcome.teleported[list(self._engine.teleported)] = True
        self._outcome.promises.extend(self._promises.settled())
        return self._outcome

    def step(self) -> None:
        now_s = self.now_s
        self._street.advance(now_s)
        self._promises.look(now_s)
        self._end_stays(now_s)
        while self._waiting and self._day.start_s[self._waiting[-1]] <= now_s:
            self._set_off(self._make_driver(self._waiting.pop()))
        if self._phones:
            self._call(self._phones, now_s)
        self.now_s += 1
        for number, legs in self._engine.step():
            self._drive(self._on_the_road[number], legs, self.now_s)
        self._give_up(self.now_s)

    def _end_stays(self, now_s: float) -> None:
        while self._stays and self._stays[0][0] <= now_s:
            _, _, space, driver = heapq.heappop(self._stays)
            self._street.leave(space)
            driver.left(space, now_s)

    def _set_off(self, driver: Driver) -> None:
        assert driver.new_path
        self._on_the_road[driver.number] = driver
        self._engine.enter(driver.number, driver.new_path, driver.offset_m)
        driver.new_path = None
        if isinstance(driver, PhoneOwner):
            self._users[driver.number] = driver

    def _call(self, phones: Phones, now_s: float) -> None:
        phones.deliver(now_s)
        if due := [user for user in self._users.values() if user.next_call_s <= now_s]:
            edges, offsets_m = (
                np.array([user.edge for user in due]),
                np.array([user.offset_m for user in due]),
            )
            xy, facing = self._district.drive.streets.at(edges, offsets_m)
            for user, (x, y), degrees in zip(due, xy.tolist(), heading(facing).tolist(), strict=True):
                user.call((x, y), degrees, now_s)
        if now_s % CYCLE_S == 0:
            for phone in self._false_phones:
                if phone.start_s <= now_s:
                    phone.call(CYCLE_S, now_s)
            phones.server.cycle(now_s)
        for user in due:
            if isinstance(user, AppUser):
                if user.eager:
                    user.hear(phones.server.read(user.number), now_s)
                if user.told:
                    self._promises.note(user.number, user.told, now_s)
            self._steer(user)

    def _drive(self, driver: Driver, legs: list[Leg], now_s: float) -> None:
        at_goal = False
        for step, (edge, from_m, to_m, early_s) in enumerate(legs):
            if step or edge != driver.edge:
                driver.on_edge(edge, now_s)
            seen_from_m = from_m or -1.0  # the very start of an edge counts as ahead
            if along := self._district.spaces_along.get(edge):
                offsets, spaces = along
                for at in range(bisect_right(offsets, seen_from_m), bisect_right(offsets, to_m)):
                    if driver.takes(spaces[at], self._street.is_free(spaces[at]), now_s):
                        self._distance_m[driver.number] += offsets[at] - from_m
                        self._park(
                            driver, spaces[at], now_s - early_s - (to_m - offsets[at]) / self._speed_mps[edge]
                        )
                        return
            self._distance_m[driver.number] += to_m - from_m
            at_goal = at_goal or (edge == driver.goal[0] and seen_from_m < driver.goal[1] <= to_m)
            driver.edge, driver.offset_m = edge, to_m
        # On the path's last edge, a teleport took the car past its goal, or there was no way there.
        if at_goal or driver.next_edge is None:
            driver.at_goal(now_s)
        self._steer(driver)

    def _steer(self, driver: Driver) -> None:
        if driver.new_path:
            self._engine.steer(driver.number, driver.new_path)
            driver.new_path = None

    def _park(self, driver: Driver, space: int, at_s: float) -> None:
        self._finish(driver, at_s, driver.walk_s[space])
        self._outcome.space[driver.number] = space
        self._street.park(space, driver.number)
        heapq.heappush(self._stays, (at_s + self._day.stay_s[driver.number], driver.number, space, driver))
        driver.parked(space, at_s)

    def _give_up(self, now_s: float) -> None:
        """Charged the wait, and the walk in a straight line from where the car is."""
        while (driver := next(iter(self._on_the_road.values()), None)) is not None:
            if now_s - self._day.start_s[driver.number] < self._day.patience_s:
                return
            xy, _ = self._district.drive.streets.at(np.array([driver.edge]), np.array([driver.offset_m]))
            self._finish(
                driver,
                now_s,
                float(norm(xy[0] - self._district.destination_xy[driver.destination])) / WALK_MPS,
            )
            if isinstance(driver, PhoneOwner):
                driver.phones.server.cancel(driver.number, now_s)

    def _finish(self, driver: Driver, at_s: float, walk_s: float) -> None:
        number, outcome = driver.number, self._outcome
        outcome.drive_s[number], outcome.walk_s[number] = at_s - self._day.start_s[number], walk_s
        outcome.misses[number], outcome.taps[number] = driver.misses, driver.taps
        self._users.pop(number, None)
        del self._on_the_road[number]
        self._engine.remove(number)
