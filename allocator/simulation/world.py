"""Runs one day, second by second."""

import heapq
from bisect import bisect_right
from collections.abc import Callable

import numpy as np

from allocator.network.drive import Spots
from allocator.network.plane import norm
from allocator.network.walk import WALK_MPS
from allocator.policies.snapshot import CYCLE_S
from allocator.simulation.app_user import AppUser
from allocator.simulation.day import Day
from allocator.simulation.district import District
from allocator.simulation.driver import Driver
from allocator.simulation.engine import Engine, Leg
from allocator.simulation.outcome import Outcome
from allocator.simulation.scenario import PATIENCE_S
from allocator.simulation.service import Service
from allocator.simulation.street import Street


class World:
    def __init__(
        self, district: District, day: Day, street: Street, engine: Engine, service: Service | None
    ) -> None:
        self._district, self._day, self._street, self._engine, self._service = (
            district,
            day,
            street,
            engine,
            service,
        )
        self._speed_mps = district.drive.streets.speed_mps.tolist()
        self._on_the_road: dict[int, Driver] = {}
        self._stays: list[tuple[float, int, int, Driver]] = []  # a heap: until when, who, where
        self._distance_m = [0.0] * len(day)
        self._outcome = Outcome.empty(day)

    def run(self, make_driver: Callable[[int], Driver]) -> Outcome:
        waiting, now_s = list(range(len(self._day)))[::-1], 0
        while waiting or self._on_the_road:
            self._street.advance(now_s)
            self._end_stays(now_s)
            while waiting and self._day.start_s[waiting[-1]] <= now_s:
                self._set_off(make_driver(waiting.pop()))
            if self._service and now_s % CYCLE_S == 0:
                self._cycle(self._service, now_s)
            now_s += 1
            for number, legs in self._engine.step():
                self._drive(self._on_the_road[number], legs, now_s)
            self._give_up(now_s)
        self._outcome.distance_m[:] = self._distance_m
        self._outcome.teleported[list(self._engine.teleported)] = True
        return self._outcome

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
        if self._service and self._day.uses_app[driver.number]:
            self._service.request(driver.number)

    def _cycle(self, service: Service, now_s: float) -> None:
        users = [driver for number, driver in self._on_the_road.items() if self._day.uses_app[number]]
        spots = Spots(np.array([user.edge for user in users]), np.array([user.offset_m for user in users]))
        service.cycle(now_s, np.array([user.number for user in users]), spots)
        for user in users:
            if isinstance(user, AppUser):
                user.read_app()
                self._steer(user)
        while service.promises and service.promises[0].at_s <= now_s + CYCLE_S:
            promise = heapq.heappop(service.promises)
            if service.guides:
                self._outcome.promises.append(
                    (promise.chance, self._street.is_free_for(promise.space, promise.driver))
                )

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
        if at_goal:
            driver.at_goal(now_s)
        elif driver.edge == driver.last_edge:
            driver.head_for(*driver.goal)  # a teleport took the car past its goal, or there was no way there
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
            if now_s - self._day.start_s[driver.number] < PATIENCE_S:
                return
            xy, _ = self._district.drive.streets.at(np.array([driver.edge]), np.array([driver.offset_m]))
            self._finish(
                driver,
                now_s,
                float(norm(xy[0] - self._district.destination_xy[driver.destination])) / WALK_MPS,
            )
            if self._service:
                self._service.cancel(driver.number)

    def _finish(self, driver: Driver, at_s: float, walk_s: float) -> None:
        number, outcome = driver.number, self._outcome
        outcome.drive_s[number], outcome.walk_s[number] = at_s - self._day.start_s[number], walk_s
        outcome.misses[number] = driver.misses
        del self._on_the_road[number]
        self._engine.remove(number)
