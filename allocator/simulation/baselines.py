"""Yardsticks that are not policies of the product."""

from dataclasses import replace

import numpy as np

from allocator.network.walk import WALK_MPS
from allocator.policies import availability, fpa2
from allocator.policies.chances import HORIZON_S, Tallies, relaxed
from allocator.policies.matching import match_matrix
from allocator.policies.snapshot import NO_SPACE, Plan, Snapshot, Spaces
from allocator.simulation.day import Day
from allocator.simulation.district import District
from allocator.simulation.outcome import Outcome
from allocator.simulation.scenario import PATIENCE_S, Scenario
from allocator.simulation.service import Service
from allocator.simulation.street import Street


def instant(snapshot: Snapshot) -> Plan:
    """Each driver gets, on asking, the best drive plus walk that is left."""
    requests, curb = snapshot.requests, snapshot.curb
    available, everybody = availability.after_reclaiming(snapshot), np.ones(len(requests), dtype=bool)
    space = np.full(len(requests), NO_SPACE)
    for row in availability.queue(snapshot, everybody):
        walks = availability.acceptable(snapshot, row, available)
        if len(walks.space):
            drive_s = curb.network.drive.times_s(requests.spots[[row]], curb.spots[walks.space])[0]
            space[row] = walks.space[(drive_s + walks.walk_m / WALK_MPS).argmin()]
            available[space[row]] = False
    return Plan(np.zeros(len(requests)), everybody, space, unserved=space == NO_SPACE)


class Oracle(Service):
    """`fpa2` with a sensor in every space."""

    def __init__(self, district: District, day: Day, scenario: Scenario, street: Street) -> None:
        super().__init__(district, day, scenario, fpa2.plan, Tallies.empty(district.curb))
        self._street = street

    def _spaces(self, now_s: float) -> Spaces:
        free, usual = self._street.free, self._street.usual
        for space in np.flatnonzero(~free & (self._holder >= 0)).tolist():
            self._taken(self._holder[space], space, False, now_s)
        chance = relaxed(free.astype(float), HORIZON_S, usual, self.scenario.stay_s)
        return replace(super()._spaces(now_s), chance=chance, usual=usual)


def bound(district: District, day: Day) -> Outcome:
    """The least total time in free flow, knowing all requests and all other cars' stays beforehand.

    Each gap between other cars in a space takes one driver, who may wait for it to open.
    """
    others, count = day.others, len(district.curb)
    space = np.append(np.arange(count), others.space)
    opens_s = np.append(np.zeros(count), others.until_s)
    closes_s = np.append(others.from_s, np.full(count, np.inf))
    closes_s = closes_s[np.lexsort((closes_s, np.append(others.space, np.arange(count))))]
    order = np.lexsort((opens_s, space))
    gaps = (closes_s > opens_s[order]) & (opens_s[order] < day.start_s[-1] + PATIENCE_S)
    space, opens_s, closes_s = space[order][gaps], opens_s[order][gaps], closes_s[gaps]

    start_s = day.start_s[:, None]
    parks_s = np.maximum(start_s + district.drive.times_s(day.origin, district.curb.spots)[:, space], opens_s)
    drive_s, walk_s = parks_s - start_s, district.walk_s[day.destination][:, space]
    gap = match_matrix(np.where(parks_s < closes_s, drive_s + walk_s, np.inf))

    outcome = Outcome.empty(day)
    for driver in np.flatnonzero(gap != NO_SPACE):
        at, goal = gap[driver], district.curb.spots[[space[gap[driver]]]]
        route = district.drive.route(
            day.origin.edge[driver], day.origin.offset_m[driver], goal.edge[0], goal.offset_m[0]
        )
        outcome.space[driver], outcome.distance_m[driver] = space[at], route.distance_m if route else 0
        outcome.drive_s[driver], outcome.walk_s[driver] = drive_s[driver, at], walk_s[driver, at]
    outcome.drive_s[gap == NO_SPACE] = PATIENCE_S
    return outcome
