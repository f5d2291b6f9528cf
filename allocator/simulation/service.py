"""The server, in arrays: it knows only what phones tell it, and runs the product's own policy code."""

import heapq
import itertools
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from allocator.arrays import Floats, Ints
from allocator.network.drive import Spots
from allocator.network.plane import norm
from allocator.policies import Policy, trust
from allocator.policies.chances import RELEARN_S, Knowledge, Sight, Tallies
from allocator.policies.passing import passed
from allocator.policies.snapshot import NO_SPACE, Guidance, Plan, Requests, Snapshot, Spaces
from allocator.simulation.day import Day
from allocator.simulation.district import MAX_WALK_M, District
from allocator.simulation.scenario import Scenario

_ABSENT, _WAIT, _READY, _ASSIGNED, _PARKED = range(5)
# The product's default timers.
_HOLD_GRACE_S, _LONGEST_HOLD_S, _OVERSTAY_GRACE_S = 300, 1800, 3600


class Promise(NamedTuple):
    """A chance that a driver was told, for a space that they would reach at that time."""

    at_s: float
    driver: int
    space: int
    chance: float


class Service:
    def __init__(
        self, district: District, day: Day, scenario: Scenario, policy: Policy, tallies: Tallies
    ) -> None:
        self.scenario, self.guides, self.now_s = scenario, False, 0.0
        self._district, self._curb, self._day, self._policy = district, district.curb, day, policy
        self._rng, count = np.random.default_rng(day.seed), len(day)
        # What the phones show.
        self.space, self.target = np.full(count, NO_SPACE), np.full(count, NO_SPACE)
        self.look_within_m = np.zeros(count)
        self.promises: list[Promise] = []  # a heap

        self._chance, self._space_chance = np.zeros(count), np.zeros(count)
        self._state, self._priority = np.full(count, _ABSENT), np.zeros(count, dtype=bool)
        self._assigned_s, self._expires_s = np.zeros(count), np.full(count, np.inf)
        self._xy, self._spots = (
            np.zeros((count, 2)),
            Spots(day.origin.edge.copy(), day.origin.offset_m.copy()),
        )
        self._holder, self._reclaim_s = np.full(len(self._curb), -1), np.full(len(self._curb), np.nan)
        self._knowledge = Knowledge(self._curb, scenario.stay_s, tallies)
        self._legal = np.ones(self._curb.rule_set.max() + 1, dtype=bool)
        self._mail: list[tuple[float, int, Callable[[float], None]]] = []  # a heap of reports on their way
        self._credit, self._avoided = np.full(count, trust.CREDIT), dict[int, Ints]()
        self._sent = itertools.count()

    def request(self, driver: int) -> None:
        self._state[driver] = _WAIT

    def cancel(self, driver: int) -> None:
        self._release(driver, _ABSENT)

    def report_taken(self, driver: int, space: int, whole_block: bool, now_s: float) -> None:
        self._send(partial(self._taken, driver, space, whole_block), now_s)

    def report_parked(self, driver: int, space: int, now_s: float) -> None:
        if self._rng.random() >= self.scenario.missing_reports:
            if self.scenario.gps_noise_m and space != self.space[driver]:
                space = self._curb.tree.query(
                    self._curb.xy[space] + self._rng.normal(0, self.scenario.gps_noise_m, 2)
                )[1]
            self._send(partial(self._parked, driver, space), now_s)

    def report_left(self, driver: int, now_s: float) -> None:
        if self._rng.random() >= self.scenario.missing_reports:
            self._send(partial(self._left, driver), now_s)

    def cycle(self, now_s: float, moving: Ints, spots: Spots) -> None:
        """`moving` are the app users who are on the road, and `spots` where they really are."""
        self.now_s = now_s
        while self._mail and self._mail[0][0] <= now_s:
            heapq.heappop(self._mail)[2](now_s)
        for driver in np.flatnonzero(self._expires_s <= now_s).tolist():
            self._release(
                driver, _WAIT if driver in moving else _ABSENT
            )  # whoever is still driving asks again
        if len(moving):
            self._track(now_s, moving, spots)
        if now_s % RELEARN_S == 0:
            self._knowledge.relearn()
        spaces = self._spaces(now_s)
        queue = np.flatnonzero((self._state == _WAIT) | (self._state == _READY))
        if len(queue):
            snapshot = Snapshot(now_s, self._curb, self._requests(queue, now_s), spaces, self.scenario.tuning)
            self._commit(queue, snapshot, self._policy(snapshot))

    def _send(self, report: Callable[[float], None], now_s: float) -> None:
        delay_s = self._rng.exponential(self.scenario.report_delay_s)
        heapq.heappush(self._mail, (now_s + delay_s, next(self._sent), report))

    def _track(self, now_s: float, moving: Ints, spots: Spots) -> None:
        xy, facing = self._curb.network.streets.at(spots.edge, spots.offset_m)
        if self.scenario.gps_noise_m:
            xy = xy + self._rng.normal(0, self.scenario.gps_noise_m, xy.shape)
            spots, _ = self._district.drive.locate(xy, facing)
        taken = []
        for row in np.flatnonzero(self.look_within_m[moving]):
            driver = moving[row]
            before = int(self._spots.edge[driver]), self._spots.offset_m[driver]
            after = int(spots.edge[row]), spots.offset_m[row]
            door = self._district.destination_xy[self._day.destination[driver]]
            seen = passed(
                self._curb, before, after, door, self.look_within_m[driver], MAX_WALK_M, self._legal
            )
            if len(seen):
                taken.append(seen)
        if taken:
            parked_in = self.space[self._state == _PARKED]
            self._knowledge.see(np.setdiff1d(np.concatenate(taken), parked_in), Sight.PASSED, now_s)
        goal_xy, holding = self._curb.xy[self.space[moving]], self._state[moving] == _ASSIGNED
        nearer = moving[holding & (norm(self._xy[moving] - goal_xy) - norm(xy - goal_xy) > 1)]
        stretched_s = np.minimum(now_s + _HOLD_GRACE_S, self._assigned_s[nearer] + _LONGEST_HOLD_S)
        self._expires_s[nearer] = np.maximum(self._expires_s[nearer], stretched_s)
        self._xy[moving], self._spots.edge[moving], self._spots.offset_m[moving] = (
            xy,
            spots.edge,
            spots.offset_m,
        )

    def _requests(self, queue: Ints, now_s: float) -> Requests:
        return Requests(
            xy=self._xy[queue],
            spots=self._spots[queue],
            destination_xy=self._district.destination_xy[self._day.destination[queue]],
            max_walk_m=np.full(len(queue), MAX_WALK_M),
            legal=np.tile(self._legal, (len(queue), 1)),
            ready=self._state[queue] == _READY,
            priority=self._priority[queue],
            urgent=np.zeros(len(queue), dtype=bool),
            elapsed_s=now_s - self._day.start_s[queue].astype(float),
            advice=Guidance(
                self.target[queue], self._chance[queue], self._space_chance[queue], self.look_within_m[queue]
            ),
            avoided={
                row: self._avoided[driver]
                for row, driver in enumerate(queue.tolist())
                if driver in self._avoided
            },
        )

    def _spaces(self, now_s: float) -> Spaces:
        return Spaces(
            self._holder >= 0, self._reclaim_s, self._knowledge.chances(now_s), self._knowledge.usual
        )

    def _commit(self, queue: Ints, snapshot: Snapshot, plan: Plan) -> None:
        self._state[queue[plan.ready]] = _READY
        if plan.guidance:
            self.guides = True
            self.target[queue], self.look_within_m[queue] = plan.guidance.target, plan.guidance.look_within_m
            self._chance[queue], self._space_chance[queue] = plan.guidance.chance, plan.guidance.space_chance
        served = np.flatnonzero(plan.space != NO_SPACE)
        drivers, spaces = queue[served], plan.space[served]
        drive_s: Floats = self._district.drive.paired_times_s(self._spots[drivers], self._curb.spots[spaces])
        self._state[drivers], self._holder[spaces] = _ASSIGNED, drivers
        self.space[drivers] = self.target[drivers] = spaces
        self._assigned_s[drivers] = snapshot.now_s
        self._expires_s[drivers] = snapshot.now_s + 2 * drive_s + _HOLD_GRACE_S
        for promise in zip(
            snapshot.now_s + drive_s, drivers, spaces, self._space_chance[drivers], strict=True
        ):
            heapq.heappush(self.promises, Promise(*promise))

    def _release(self, driver: int, state: int) -> None:
        if self.space[driver] != NO_SPACE:
            self._holder[self.space[driver]] = -1
        self.space[driver] = self.target[driver] = NO_SPACE
        self._state[driver], self._expires_s[driver] = state, np.inf
        if state == _READY:
            self._priority[driver] = True
        else:
            self.look_within_m[driver] = 0

    def _taken(self, driver: int, space: int, whole_block: bool, now_s: float) -> None:
        if self._state[driver] != _ASSIGNED or self.space[driver] != space:
            return
        spaces = (
            np.flatnonzero(self._curb.face == self._curb.face[space]) if whole_block else np.array([space])
        )
        if whole_block and not self._believed(driver, space, whole_block=True):
            self._avoid(driver, spaces)
            spaces, whole_block = np.array([space]), False
        if not whole_block and not self._believed(driver, space):
            self._avoid(driver, spaces)
            self._release(driver, _READY)
            return
        for holder in self._holder[spaces]:
            if holder >= 0 and self._state[holder] == _ASSIGNED:
                self._release(holder, _READY)
        spaces = spaces[self._holder[spaces] < 0]
        self._reclaim_s[spaces] = now_s + self.scenario.stay_s
        self._knowledge.see(spaces[spaces == space], Sight.FOUND_TAKEN, now_s)
        self._knowledge.see(spaces[spaces != space], Sight.FILLED, now_s)

    def _believed(self, driver: int, space: int, whole_block: bool = False) -> bool:
        cost = trust.cost(self._space_chance[driver], whole_block)
        distance_m = float(norm(self._xy[driver] - self._curb.xy[space]))
        if self._credit[driver] < cost or not trust.within_reach(distance_m, 0):
            return False
        self._credit[driver] -= cost
        return True

    def _avoid(self, driver: int, spaces: Ints) -> None:
        self._avoided[driver] = np.append(self._avoided.get(driver, spaces[:0]), spaces)

    def _parked(self, driver: int, space: int, now_s: float) -> None:
        sampled = space == self.space[driver] or self.look_within_m[driver] > 0
        self._knowledge.see(np.array([space]), Sight.FOUND_FREE if sampled else Sight.FILLED, now_s)
        self._release(driver, _PARKED)
        if (holder := self._holder[space]) >= 0:
            self._release(holder, _READY if self._state[holder] == _ASSIGNED else _PARKED)
        self.space[driver], self._holder[space], self._reclaim_s[space] = space, driver, np.nan
        self._expires_s[driver] = now_s + self.scenario.stay_s + _OVERSTAY_GRACE_S

    def _left(self, driver: int, now_s: float) -> None:
        if self._state[driver] == _PARKED:
            if self.space[driver] != NO_SPACE:
                self._knowledge.see(self.space[[driver]], Sight.VACATED, now_s)
            self._release(driver, _ABSENT)
