"""What each stretch of curb would cost each driver: the drive, then the walk or the miss."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from allocator.arrays import Bools, Floats, Ints
from allocator.network.curb import Walks
from allocator.network.drive import Spots
from allocator.network.walk import WALK_MPS
from allocator.policies.snapshot import NO_SPACE, Snapshot
from allocator.policies.stretches import LONGEST_M, Stretches

# These were tuned by simulation, on other seeds than those in docs/evaluation.md.
_RIVAL_SHARE = 0.4  # of the drivers bound nearby, how many get a space first
_DETOUR = 1.5  # a search drives this many times the streets that it needs to see
_ENOUGH_FREE = 1.5  # the fewest expected free spaces that a search is planned over
_MISS_S = 25.0  # what a miss costs wherever it happens
_MISS_FARTHER_OUT = 0.25  # and what each second of walk from there adds
_MARGIN_S = 90.0  # a stretch whose walk is this much longer than needed is no candidate
# Drivers whose destinations are this near compete for the same curb.
RIVALRY_M = 400.0


@dataclass(frozen=True)
class Prospects:
    """One driver's candidates."""

    stretch: Ints
    cost_s: Floats
    to_door_s: float


def of_drivers(
    snapshot: Snapshot, stretches: Stretches, drivers: Ints, spots: Spots, spoken_for: Bools, pushy: Bools
) -> list[Prospects]:
    """The drivers set out from `spots`.

    Stretches that are `spoken_for` cost infinity, except to `pushy` requests.
    """
    requests, curb = snapshot.requests, snapshot.curb
    groups = defaultdict(list)
    for place, row in enumerate(drivers.tolist()):
        groups[requests.wishes(row)].append(place)
    doors = requests.destination_xy[drivers[[places[0] for places in groups.values()]]]
    crowds = requests.destinations.query_ball_point(doors, RIVALRY_M, return_length=True)

    face_of_target = np.full(len(requests), -1)
    face_of_target[requests.advice.target != NO_SPACE] = curb.face[
        requests.advice.target[requests.advice.target != NO_SPACE]
    ]

    found: dict[int, Prospects] = {}
    doorsteps, _ = curb.network.drive.doorsteps(doors)
    for group, (places, crowd) in enumerate(zip(groups.values(), crowds.tolist(), strict=True)):
        rows = drivers[places]
        stretch, on_arrival_s = _candidates(snapshot, stretches, int(rows[0]), crowd - 1)
        if not pushy[rows].any():
            stretch, on_arrival_s = stretch[~spoken_for[stretch]], on_arrival_s[~spoken_for[stretch]]
        if not len(stretch):
            found |= dict.fromkeys(places, Prospects(stretch, on_arrival_s, np.inf))
            continue
        spaces = stretches.space[stretch]
        goals = Spots(
            np.concatenate([doorsteps.edge[group], curb.spots.edge[spaces]]),
            np.concatenate([doorsteps.offset_m[group], curb.spots.offset_m[spaces]]),
        )
        drive_s = curb.network.onward.times_s(spots[places], goals)
        cost_s = drive_s[:, 2:] + on_arrival_s
        cost_s[~pushy[rows, None] & spoken_for[stretch]] = np.inf
        steered = face_of_target[rows]
        cost_s -= snapshot.searching.worth_s * (steered[:, None] == curb.face[spaces])
        found |= {
            place: Prospects(stretch, cost, min(door_s))
            for place, cost, door_s in zip(places, cost_s, drive_s[:, :2].tolist(), strict=True)
        }
    return [found[place] for place in range(len(drivers))]


def _candidates(snapshot: Snapshot, stretches: Stretches, row: int, rivals: int) -> tuple[Ints, Floats]:
    requests, limit_m = snapshot.requests, float(snapshot.requests.max_walk_m[row])
    for walks, reach_m in snapshot.curb.widening_walks(requests.destination_xy[row], limit_m):
        stretch, walk_s = _nearest_first(snapshot, stretches, row, walks)
        if len(stretch) <= rivals and reach_m < limit_m:
            continue
        if not len(stretch):
            return stretch, walk_s
        expected = stretches.expected[stretch]
        miss_s = after_a_miss_s(walk_s, expected, stretches.search_s[stretch], rivals)
        farthest_s = max(miss_s, walk_s[min(rivals, len(walk_s) - 1)]) + _MARGIN_S
        ample = expected.sum() >= _RIVAL_SHARE * rivals + _ENOUGH_FREE
        if ample and farthest_s * WALK_MPS + LONGEST_M <= reach_m:
            break
    count = walk_s.searchsorted(farthest_s)
    stretch, walk_s = stretch[:count], walk_s[:count]
    hit = stretches.chance[stretch]
    return stretch, hit * walk_s + (1 - hit) * (
        np.maximum(miss_s, walk_s) + _MISS_FARTHER_OUT * walk_s + _MISS_S
    )


def _nearest_first(snapshot: Snapshot, stretches: Stretches, row: int, walks: Walks) -> tuple[Ints, Floats]:
    """The stretches that suit a driver, and the expected walk from each."""
    requests, stretch = snapshot.requests, stretches.of_space[walks.space]
    usable = (stretch >= 0) & requests.legal[row][snapshot.curb.rule_set[walks.space]]
    if row in requests.avoided:
        usable &= ~np.isin(walks.space, requests.avoided[row])
    spaces, stretch, walk_s = walks.space[usable], stretch[usable], walks.walk_m[usable] / WALK_MPS
    kept = stretch[stretches.space[stretch] == spaces]
    if not len(kept):
        return kept, walk_s[:0]
    chance, member, own = snapshot.spaces.chance[spaces], stretch - stretch.min(), kept - stretch.min()
    walk_s = np.bincount(member, chance * walk_s)[own] / np.bincount(member, chance)[own]
    order = np.argsort(walk_s, kind="stable")
    return kept[order], walk_s[order]


def after_a_miss_s(walk_s: Floats, expected: Floats, search_s: Floats, rivals: int) -> float:
    """The expected search and walk of a driver who combs the nearest stretches, as many as pays best.

    The stretches come nearest first. Rivals are taken to get the nearest free spaces.
    """
    supply = expected.cumsum()
    gone = min(_RIVAL_SHARE * rivals, max(0.0, supply[-1] - _ENOUGH_FREE))
    left = np.clip((supply - gone) / expected, 0, 1)
    found = (left * expected).cumsum()
    cost_s = (left * (_DETOUR * search_s + expected * walk_s)).cumsum()
    ample = found >= min(_ENOUGH_FREE, found[-1])
    return float((cost_s[ample] / found[ample]).min())
