"""Looks over every driver's course at once: what it claims, and whether it still holds."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numba import njit

from allocator.arrays import Bools, Floats, Ints, Records
from allocator.policies.claims import Claims, chance_for, claim, no_claims
from allocator.policies.course import STOP, Course
from allocator.policies.snapshot import Snapshot

# A space at least this likely is offered to one driver only.
LIKELY = 0.5
# A course with more of the chance left than this runs short.
SHORT = 0.12
# A space's owner, where it is no request.
NOBODY, PARKED = -1, -2
_STANDING_S, _STANDING_M = 8.0, 15.0
_BATCH = 200


class Review(NamedTuple):
    """Each array has an entry for each request. A request with no course has NaN or False."""

    claims: Claims
    planned_s: Floats
    progress_s: Floats
    passed_goal: Bools
    standing: Bools  # it has hardly moved since it was planned, a while ago
    to_goal_s: Floats
    to_search_m: Floats  # negative once the search has begun
    has_stops: Bools
    left: Floats  # the chance that the rest of the course finds no space
    spent: Floats  # how much of that comes from the stops passed since it was planned
    wrong: Bools  # it lists a space that no longer suits the driver
    contested: Bools  # it counts on a likely space that is now another driver's target
    supply: Floats  # how many free spaces are expected near the door, course or not
    supply_then: Floats  # when it was planned


def of_courses(snapshot: Snapshot, owner: Ints, supply: Floats | None = None) -> Review:
    requests, following, count = snapshot.requests, snapshot.requests.following, len(snapshot.requests)
    planned, car_m = following.planned, following.progress_m
    pace = planned["goal_s"] / np.maximum(planned["goal_m"], 1)
    claims, car_s, planned_m = no_claims(len(snapshot.curb)), car_m * pace, planned["car_m"].copy()
    (left, passed), (wrong, contested) = np.ones((2, count)), np.zeros((2, count), dtype=bool)
    for rows, stops, starts in _batches(following.course, np.flatnonzero(planned["stops"])):
        curb = requests.legal, snapshot.curb.rule_set, snapshot.spaces.chance, owner
        _look_over(
            rows, stops, starts, car_m, car_s, planned_m, *curb, claims, left, passed, wrong, contested
        )
    to_goal_m, supply = planned["goal_m"] - car_m, np.zeros(count) if supply is None else supply
    return Review(
        claims=claims,
        planned_s=planned["planned_s"],
        progress_s=car_s,
        passed_goal=to_goal_m < 0,
        standing=(snapshot.now_s - planned["planned_s"] >= _STANDING_S) & (car_m - planned_m < _STANDING_M),
        to_goal_s=to_goal_m * pace,
        to_search_m=np.where(planned["since_s"] < np.inf, -1, planned["first_m"] - car_m),
        has_stops=planned["stops"] > 0,
        left=left,
        spent=left * (1 - passed),
        wrong=wrong,
        contested=contested,
        supply=supply,
        supply_then=planned["supply"],
    )


def shifted_chance(snapshot: Snapshot, seen: Review, among: Bools) -> Floats:
    """How much of some drivers' chance has moved among their stops, since those were planned.

    A stop that another driver now has counts as all of it.
    """
    following, spaces, shifted = snapshot.requests.following, snapshot.spaces, np.zeros(len(among))
    given = (
        *(following.progress_m, seen.progress_s, following.held, spaces.held, spaces.chance, spaces.usual),
        *(float(spaces.stay_s), float(snapshot.searching.behind), seen.claims, shifted),
    )
    for rows, stops, starts in _batches(following.course, np.flatnonzero(among & seen.has_stops)):
        _compare(rows, stops, starts, *given)
    return shifted


def _batches(courses: Sequence[Course | None], rows: Ints) -> Iterator[tuple[Ints, Records, Ints]]:
    """Some rows, their stops, and where each one's begin. A batch fits in the processor's cache."""
    for first in range(0, len(rows), _BATCH):
        batch = rows[first : first + _BATCH]
        parts = [course.stop_bytes for row in batch.tolist() if (course := courses[row])]
        starts = np.cumsum([0, *map(len, parts)]) // STOP.itemsize
        yield batch, np.frombuffer(bytearray().join(parts), STOP), starts


@njit(cache=True, nogil=True)
def _look_over(
    rows: Ints,
    stops: Records,
    starts: Ints,
    car_m: Floats,
    car_s: Floats,
    planned_m: Floats,
    legal: Bools,
    rule_set: Ints,
    chance: Floats,
    owner: Ints,
    claims: Claims,
    left: Floats,
    passed: Floats,
    wrong: Bools,
    contested: Bools,
) -> None:
    for at, row in enumerate(rows):
        own = stops[starts[at] : starts[at + 1]]
        claim(claims, own, car_m[row], car_s[row], 1.0)
        for stop in own:
            space = stop["space"]
            theirs = space >= 0 and owner[space] != NOBODY and owner[space] != row
            if stop["at_m"] < car_m[row]:
                passed[row] *= 1 - stop["chance"] * (stop["at_m"] >= planned_m[row] and not theirs)
            elif space < 0 or not (legal[row, rule_set[space]] or owner[space] == row):
                wrong[row] = True
            elif not theirs:
                left[row] *= 1 - stop["chance"]
            elif owner[space] != PARKED and chance[space] >= LIKELY:
                contested[row] |= left[row] > LIKELY  # a remote fallback can wait for the next refresh


@njit(cache=True, nogil=True)
def _compare(
    rows: Ints,
    stops: Records,
    starts: Ints,
    car_m: Floats,
    car_s: Floats,
    own_space: Ints,
    held: Bools,
    chance: Floats,
    usual: Floats,
    stay_s: float,
    behind: float,
    claims: Claims,
    shifted: Floats,
) -> None:
    for at, row in enumerate(rows):
        own, looking = stops[starts[at] : starts[at + 1]], 1.0
        claim(claims, own, car_m[row], car_s[row], -1.0)
        for stop in own:
            space, due_s = stop["space"], stop["at_s"] - car_s[row]
            if stop["at_m"] >= car_m[row] and space >= 0:
                now = chance_for(claims, space, due_s, chance[space], usual[space], stay_s, behind)
                shifted[row] += looking * stop["chance"] * abs(now / stop["alone"] - 1)
                shifted[row] += held[space] and space != own_space[row]
                looking *= 1 - stop["chance"]
        claim(claims, own, car_m[row], car_s[row], 1.0)
