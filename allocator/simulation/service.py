"""The server's records, in memory.

It knows only what phones tell it, and every decision is the product's own.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from allocator.arrays import XY
from allocator.network.curb import Curb
from allocator.policies import Policy, area, passing, position_estimate, reporting
from allocator.policies import trip as rules
from allocator.policies.availability import mean_stay_s
from allocator.policies.chances import FIRST_GUESSES, Knowledge, Sight, Tallies, bounded_stay_s, in_order
from allocator.policies.snapshot import (
    NO_SPACE,
    Following,
    Guidance,
    Plan,
    Requests,
    Snapshot,
    Spaces,
    grants,
)
from allocator.policies.trip import ASSIGNED, DRIVING, PARKED, QUEUED, Fix, Trip
from allocator.simulation.scenario import Scenario
from allocator.simulation.server import Told

# As the product's timer does.
_SWEEP_S = 10


@dataclass
class Memory:
    """What a service keeps from one day to the next: the tallies of each hour."""

    curb: Curb
    hours: dict[int, Tallies] = field(default_factory=dict)

    def of(self, at_s: float) -> Tallies:
        return self.hours.setdefault(int(at_s // 3600), Tallies.empty(self.curb))

    def besides(self, at_s: float) -> Tallies:
        others = [tallies for hour, tallies in self.hours.items() if hour != at_s // 3600]
        return sum(others, Tallies.empty(self.curb))


class Service:
    def __init__(
        self, scenario: Scenario, policy: Policy, guided: bool, memory: Memory, max_walk_m: float
    ) -> None:
        self.scenario, self._policy, self._guided, self._memory = scenario, policy, guided, memory
        self._curb, self._max_walk_m = memory.curb, max_walk_m
        self._trips: dict[int, Trip] = {}  # the live ones, in order of arrival
        self._created_s, self._parked_s, self._chance = (
            dict[int, float](),
            dict[int, float](),
            defaultdict[int, float](float),
        )
        self._ended_s: dict[int, float] = {}
        self._ways: dict[int, position_estimate.Way] = {}
        self._driver, self._spent = -1, Counter[tuple[int, str, int]]()
        self._holder = np.full(len(self._curb), -1)
        self._reclaim_s = np.full(len(self._curb), np.nan)
        streets = int(self._curb.street.max()) + 1
        self._stays, self._stays_s = np.zeros(streets, dtype=np.int64), np.zeros(streets)
        self.knowledge, self._learnt_hour = Knowledge(self._curb, scenario.stay_s), -1
        self._sights: list[tuple[float, Sight, list[int]]] = []  # since the last cycle

    # The driver's calls

    def ask(self, driver: int, xy: XY, destination_xy: XY, now_s: float) -> None:
        radius_m = area.initial_radius_m(self._curb.network, self.scenario.tuning, np.array([destination_xy]))
        last = self._trips.pop(driver, None)
        self._trips[driver] = rules.begin(xy, destination_xy, float(radius_m[0]), self._guided, now_s)
        if last and self._ended_s[driver] // 3600 == now_s // 3600:
            self._trips[driver].credit = float(math.floor(last.credit))
        self._created_s[driver] = now_s

    def position(self, driver: int, fix: Fix, now_s: float) -> Told:
        trip = self._trips[driver]
        if trip.state in DRIVING:
            held = trip.space
            rules.move(trip, self._curb.network.streets, fix, now_s, rules.HOLD_GRACE_S)
            self._note_hold(driver, held)
        return Told.of(trip)

    def read(self, driver: int) -> Told:
        return Told.of(self._trips[driver])

    def hand_off(self, driver: int, now_s: float) -> None:
        trip = self._trips[driver]
        assert trip.xy
        way = self._ways[driver] = position_estimate.way(
            self._curb.network, trip.xy, trip.heading, trip.destination_xy
        )
        rules.hand_off(trip, now_s, float(way.at_s[-1]))

    def taken(self, driver: int, space: int, whole_block: bool, now_s: float) -> None:
        with self._reporting(driver) as trip:
            passed = space in trip.passed_holds and space not in trip.lost_spaces
            if passed or (trip.state == ASSIGNED and space == trip.space):
                face = (
                    np.flatnonzero(self._curb.face == self._curb.face[space]).tolist() if whole_block else []
                )
                block = [each for each in face if each != space and not self._parked_in(each)]
                reporting.taken(trip, self, space, self._xy(space), block, now_s, now_s)

    def parked(self, driver: int, where: int | Fix, now_s: float) -> None:
        with self._reporting(driver) as trip:
            if isinstance(where, Fix):
                near = sorted(self._curb.tree.query_ball_point(where.xy, reporting.FARTHEST_SNAP_M))
                spaces = np.array([each for each in near if not self._parked_in(each)], dtype=np.int64)
                space, xy = reporting.space_at(trip, where, spaces, self._curb.xy[spaces]), where.xy
            else:
                space, xy = where, self._xy(where)
            reporting.parked(trip, self, space, xy, xy if space is None else self._xy(space), now_s, now_s)
            trip.expires_s, self._parked_s[driver] = (
                now_s + self.scenario.stay_s + rules.OVERSTAY_GRACE_S,
                now_s,
            )

    def left(self, driver: int, now_s: float) -> None:
        if driver not in self._parked_s:
            return  # the report of parking was lost
        with self._reporting(driver) as trip:
            reporting.left(trip, self, now_s)
            self._ended_s[driver] = now_s
            if trip.believed and trip.space is not None:
                self._stays[self._curb.street[trip.space]] += 1
                self._stays_s[self._curb.street[trip.space]] += now_s - self._parked_s[driver]

    def cancel(self, driver: int, now_s: float) -> None:
        with self._reporting(driver) as trip:
            rules.end(trip, rules.CANCELLED)
            self._ended_s[driver] = now_s

    # The ledger

    def holders(self, spaces: Sequence[int]) -> Iterator[Trip]:
        for space, driver in zip(spaces, self._holder[list(spaces)].tolist(), strict=True):
            if driver not in (-1, self._driver):
                yield self._trips[driver]
                self._note_hold(driver, space)

    def observe(self, spaces: Sequence[int], source: str, at_s: float) -> None:
        for space in spaces:
            stay_s = mean_stay_s(self._stays, self._stays_s, self._curb.street[space], self.scenario.stay_s)
            self._reclaim_s[space] = at_s + stay_s if source.endswith("report") else np.nan
        self._sights.append((at_s, reporting.SIGHTS[source], list(spaces)))

    def note_passed(self, spaces: Sequence[int], at_s: float) -> None:
        self._sights.append((at_s, Sight.PASSED, [space for space in spaces if not self._parked_in(space)]))

    def spend(self, kind: str, limit: int, cost: int) -> bool:
        key = self._driver, kind, self._learnt_hour
        enough = self._spent[key] + cost <= limit
        self._spent[key] += cost * enough
        return enough

    @contextmanager
    def _reporting(self, driver: int) -> Iterator[Trip]:
        self._driver, held = driver, self._trips[driver].space
        yield self._trips[driver]
        self._note_hold(driver, held)
        self._driver = -1

    def _note_hold(self, driver: int, before: int | None) -> None:
        trip = self._trips[driver]
        if before is not None and self._holder[before] == driver:
            self._holder[before] = -1
        if trip.space is not None and trip.state in (ASSIGNED, PARKED):
            self._holder[trip.space] = driver

    def _parked_in(self, space: int) -> bool:
        return self._holder[space] >= 0 and self._trips[self._holder[space]].state == PARKED

    def _xy(self, space: int) -> XY:
        return self._curb.xy.item(space, 0), self._curb.xy.item(space, 1)

    # The cycle

    def cycle(self, now_s: float) -> None:
        if now_s % _SWEEP_S == 0:
            for driver, trip in self._trips.items():
                if trip.expires_s is not None and trip.expires_s <= now_s:
                    rules.end(trip, rules.EXPIRED)
                    self._ended_s[driver] = now_s
                    self._note_hold(driver, trip.space)
        planned = DRIVING if self._guided else QUEUED
        drivers = [driver for driver, trip in self._trips.items() if trip.state in planned]
        if not drivers:
            self.learn(now_s)
            return
        passed = passing.since_last_cycle(self._curb, self._requests(drivers, now_s))
        for at_s, spaces in passed.spaces.items():
            self.note_passed(spaces.tolist(), at_s)
        for row in passed.counted.tolist():
            self._trips[drivers[row]].counted_m = passed.requests.following.counted_m.item(row)
            self._trips[drivers[row]].credit = passed.requests.following.credit.item(row)
        for row, spaces in passed.avoided.items():
            self._trips[drivers[row]].avoided = tuple(spaces.tolist())
        for row in passed.released.tolist():
            self._holder[self._trips[drivers[row]].space] = -1
            rules.let_go(self._trips[drivers[row]], now_s)
        self.learn(now_s)
        scenario = self.scenario
        snapshot = Snapshot(
            now_s, self._curb, passed.requests, self.spaces(now_s), scenario.tuning, scenario.searching
        )
        self._commit(drivers, snapshot, self._policy(snapshot))

    def learn(self, now_s: float) -> None:
        if not self._guided:
            self._sights.clear()
            self._learnt_hour = int(now_s // 3600)
            return
        if self._learnt_hour != now_s // 3600:
            self._relearn(now_s)
        if self._sights:
            for at_s, sight, spaces in in_order(self._sights):
                self._memory.of(at_s).add(self.knowledge.see(spaces, sight, at_s))
            self._sights.clear()
            self._relearn(now_s)

    def _relearn(self, now_s: float) -> None:
        self.knowledge.stay_s = bounded_stay_s(
            mean_stay_s(self._stays, self._stays_s, None, self.scenario.stay_s)
        )
        guess, self._learnt_hour = FIRST_GUESSES[self.scenario.first_guess], int(now_s // 3600)
        self.knowledge.relearn(guess, self._memory.of(now_s), self._memory.besides(now_s))

    def spaces(self, now_s: float) -> Spaces:
        knowledge = self.knowledge
        return Spaces(
            self._holder >= 0, self._reclaim_s, knowledge.chances(now_s), knowledge.usual, knowledge.stay_s
        )

    def _requests(self, drivers: list[int], now_s: float) -> Requests:
        trips = [self._trips[driver] for driver in drivers]
        columns = np.array(
            [self._row(driver, trip, now_s) for driver, trip in zip(drivers, trips, strict=True)]
        ).T.copy()
        xy, destination_xy = columns[:2].T.copy(), columns[2:4].T.copy()
        heading, created_s, chance, space_chance, look_m, progress_m, counted_m, position_s, poll_s = columns[
            4:13
        ]
        ready, priority, urgent, off_course, handed_off = columns[13:18].astype(bool)
        target, held = columns[18:].astype(np.int64)
        courses = [trip.course for trip in trips]
        credit = np.array([trip.credit for trip in trips])
        following = Following(
            courses, progress_m, counted_m, off_course, handed_off, held, position_s, poll_s, credit
        )
        return Requests(
            xy=xy,
            spots=following.spots(self._curb.network, xy, heading, destination_xy),
            destination_xy=destination_xy,
            max_walk_m=np.full(len(trips), self._max_walk_m),
            legal=np.ones((len(trips), self._curb.rule_set.max() + 1), dtype=bool),
            ready=ready,
            priority=priority,
            urgent=urgent,
            elapsed_s=now_s - created_s,
            advice=Guidance(target, chance, space_chance, look_m),
            following=following,
            avoided={row: np.array(trip.avoided) for row, trip in enumerate(trips) if trip.avoided},
        )

    def _row(self, driver: int, trip: Trip, now_s: float) -> tuple[float, ...]:
        assert trip.xy
        xy, heading, arriving = (
            self._ways[driver].after(now_s - trip.position_s)
            if trip.handed_off
            else (trip.xy, trip.heading, False)
        )
        return (
            *(*xy, *trip.destination_xy, np.nan if heading is None else heading, self._created_s[driver]),
            *(
                self._chance[driver],
                trip.space_chance or 0,
                trip.look_within_m,
                trip.progress_m,
                trip.counted_m,
            ),
            *(
                trip.position_s,
                trip.poll_after_s,
                trip.state != rules.WAIT,
                trip.priority,
                trip.urgent or arriving,
            ),
            *(trip.off_course, trip.handed_off),
            *(NO_SPACE if each is None else each for each in (trip.target, trip.space)),
        )

    def _commit(self, drivers: list[int], snapshot: Snapshot, plan: Plan) -> None:
        trips, now_s = [self._trips[driver] for driver in drivers], snapshot.now_s
        for trip, radius_m, ready in zip(trips, plan.radius_m.tolist(), plan.ready.tolist(), strict=True):
            trip.radius_m, trip.state = (
                radius_m,
                rules.READY if ready and trip.state == rules.WAIT else trip.state,
            )
        for trip, unserved in zip(trips, plan.unserved.tolist(), strict=True):
            trip.notice = "all_spaces_taken" if unserved else ""
        if guidance := plan.guidance:
            for row in {
                *np.flatnonzero(guidance.differs_from(snapshot.requests.advice)).tolist(),
                *plan.courses,
            }:
                trip, target = trips[row], guidance.target.item(row)
                trip.target, trip.look_within_m = None, guidance.look_within_m.item(row)
                trip.space_chance, self._chance[drivers[row]] = None, guidance.chance.item(row)
                if target != NO_SPACE:
                    trip.target, trip.space_chance = target, guidance.space_chance.item(row)
        for row, new in plan.courses.items():
            trips[row].course, trips[row].progress_m, trips[row].counted_m, trips[row].off_course = (
                *new,
                False,
            )
        for row, drive_s in zip(*(each.tolist() for each in grants(snapshot, plan)), strict=True):
            trip = trips[row]
            trip.state, trip.space, trip.notice, trip.assigned_s = ASSIGNED, plan.space.item(row), "", now_s
            trip.expires_s = rules.hold_end_s(now_s, drive_s, rules.HOLD_GRACE_S)
            self._holder[trip.space] = drivers[row]
