"""The rules of a driver's reports: taken, parked, left and undo. The caller's `Ledger` keeps the records."""

import math
from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from allocator.arrays import XY, Floats, Ints
from allocator.policies import trust
from allocator.policies.chances import Sight
from allocator.policies.trip import (
    ASSIGNED,
    DONE,
    PARKED,
    SILENCE_S,
    Fix,
    Trip,
    end,
    lose_space,
    stop_driving,
)

# Each source of an observation, and what it says of the space.
SIGHTS = {
    "parked": Sight.FOUND_FREE,
    "parked_unasked": Sight.FILLED,
    "sensor_taken": Sight.FILLED,
    "sensor_free": Sight.VACATED,
    "left": Sight.VACATED,
    "report": Sight.FOUND_TAKEN,
    "block_report": Sight.CALLED_FULL,
}
# A reported position means the nearest space within the first distance, else one of the route within the
# second.
SNAP_M, FARTHEST_SNAP_M = 15.0, 35.0
# How likely a driver is to be in a stop that they seemed to pass, and in a space off their route.
_PASSED_OVER, _UNLISTED = 0.1, 0.02
_MOST_AVOIDED = 500


class Ledger(Protocol):
    def holders(self, spaces: Sequence[int]) -> Iterator[Trip]:
        """The other trips that hold these spaces. What is changed in each is kept."""

    def observe(self, spaces: Sequence[int], source: str, at_s: float) -> None: ...

    def note_passed(self, spaces: Sequence[int], at_s: float) -> None: ...

    def spend(self, kind: str, limit: int, cost: int) -> bool:
        """From this driver's hourly allowance, if it has that much."""


def taken(
    trip: Trip, ledger: Ledger, space: int, xy: XY, block: Sequence[int], at_s: float, now_s: float
) -> None:
    """For everybody as far as the driver is believed, and the rest for their own trip.

    The space is the held one, or one that was until they passed it. `block` has the others that they call
    full.
    """

    def believed(whole_block: bool) -> bool:
        chance = trip.space_chance or 0
        surprise = trust.surprise(np.full(1 + len(block) * whole_block, chance)).sum().item()
        if trip.credit <= surprise * whole_block or not _near(trip, xy, at_s, trust.NEAR_M):
            return False
        if not ledger.spend("taken", trust.CREDIT, trust.cost(chance, whole_block)):
            return False
        times = trust.SEEN_TIMES if _near(trip, xy, at_s, trust.SIGHT_M) else trust.UNSEEN_TIMES
        trip.credit = max(0.0, trip.credit - times * surprise)
        return True

    seen = [space, *block] if block and believed(True) else [space] if believed(False) else []
    for holder in ledger.holders(seen):
        if holder.state == ASSIGNED:
            lose_space(holder, now_s)
    ledger.observe(seen[:1], "report", at_s)
    ledger.observe(seen[1:], "block_report", at_s)
    trip.avoided = (*trip.avoided, *(each for each in (*block, space) if each not in seen))[-_MOST_AVOIDED:]
    if trip.space != space:
        trip.lost_spaces = (*trip.lost_spaces, space)
    if trip.state == ASSIGNED and (trip.space == space or trip.space in block):
        lose_space(trip, now_s)


def space_at(trip: Trip, fix: Fix, spaces: Ints, xy: Floats) -> int | None:
    """Which of some spaces a car is in.

    The vaguer its position, the more the route that it followed counts.
    """
    apart_m, likely = np.hypot(*(xy - fix.xy).T), dict[int, float]()
    if trip.course:
        looking = 1.0
        for space, at_m, _, _, chance, *_ in trip.course.stops.tolist():
            passed = at_m < trip.progress_m - SNAP_M
            likely.setdefault(space, chance * (_PASSED_OVER if passed else looking) + 1e-9)
            looking *= 1 if passed else 1 - chance
    weight = np.array([likely.get(space, 0.0) for space in spaces.tolist()])
    prior = _UNLISTED + weight / weight.max(initial=1e-9)
    possible = apart_m <= np.where(weight > 0, FARTHEST_SNAP_M, SNAP_M)
    if not possible.any():
        return None
    surprise = apart_m**2 / 2 - min(fix.accuracy_m, SNAP_M) ** 2 * np.log(prior)
    return int(spaces[np.where(possible, surprise, np.inf).argmin()])


def on_route(trip: Trip, xy: XY) -> float | None:
    """Where on their course a driver stands who has parked on one of its stretches."""
    if not trip.course or not len(stops := trip.course.stops):
        return None
    apart_m = np.hypot(stops["x"] - xy[0], stops["y"] - xy[1])
    near = np.flatnonzero(apart_m <= min(SNAP_M, apart_m.min() + 0.1))
    return float(stops["at_m"][near[0]]) if len(near) else None


def parked(
    trip: Trip,
    ledger: Ledger,
    space: int | None,
    xy: XY,
    place_xy: XY,
    at_s: float,
    now_s: float,
    sent: bool = False,
) -> None:
    """`xy` is the car's position as reported, and `place_xy` its space's.

    `sent` says that the driver was looking there, for a trip that no longer has its course to show it.
    """
    trip.believed = space is not None and _near(trip, xy, at_s, trust.STRAYING_M)
    trip.believed = trip.believed and ledger.spend("parked", trust.PARKINGS_AN_HOUR, 1)
    if not trip.believed and space != trip.space:
        space = None  # the trip goes on, with its position alone
    if space is not None and trip.believed:
        for holder in ledger.holders([space]):  # the street wins over the record
            if holder.state == ASSIGNED:
                lose_space(holder, now_s)
            else:
                holder.space, holder.notice = None, "space_reported"
        at_m = on_route(trip, place_xy)
        if at_m is not None and trip.course and not trip.handed_off and not trip.off_course:
            before = trip.course.between(trip.counted_m, min(at_m - 0.5, trip.progress_m + trust.NEAR_M))
            before = before[before["told"] & (before["space"] != space)]
            believed, credit = trust.afford(
                np.array([trip.credit]), np.zeros(len(before), dtype=np.int64), before["chance"]
            )
            trip.credit = credit.item()
            ledger.note_passed(before["space"][believed].tolist(), at_s)
        sent |= space == trip.space or at_m is not None or (trip.look_within_m > 0 and not trip.course)
        # One whose misses no longer count must not add a hit.
        ledger.observe([space], "parked" if sent and trip.credit > 0 else "parked_unasked", at_s)
    if space != trip.space:
        trip.space_chance = None
    stop_driving(trip)
    trip.state, trip.space, trip.xy, trip.notice = PARKED, space, xy, ""


def left(trip: Trip, ledger: Ledger, at_s: float) -> None:
    """After an expiry, another car may stand there by now."""
    spaces = [trip.space] if trip.believed and trip.space is not None else []
    if PARKED not in [holder.state for holder in ledger.holders(spaces)]:
        ledger.observe(spaces, "left", at_s)
    end(trip, DONE)


def not_parked(trip: Trip, state: str, fix: Fix, now_s: float) -> None:
    """Back into the queue, with no hold and no course."""
    trip.state, trip.space, trip.space_chance, trip.believed = state, None, None, True
    trip.xy, trip.heading, trip.position_s, trip.expires_s = fix.xy, fix.heading, now_s, now_s + SILENCE_S


def not_left(trip: Trip, ledger: Ledger, xy: XY, now_s: float) -> None:
    """This claims the space anew, so it costs what parking does. A car that stands there keeps it."""
    if trip.space is not None:
        trip.believed = trip.believed and ledger.spend("parked", trust.PARKINGS_AN_HOUR, 1)
        for holder in ledger.holders([trip.space]):
            if holder.state == PARKED:
                trip.space, trip.notice = None, "space_reported"
            elif trip.believed:
                lose_space(holder, now_s)
            else:
                trip.space = None
    trip.state, trip.xy = PARKED, xy


def _near(trip: Trip, xy: XY, at_s: float, near_m: float) -> bool:
    """An expired trip has no position to go by."""
    return trust.within_reach(math.dist(trip.xy or trip.destination_xy, xy), at_s - trip.position_s, near_m)
