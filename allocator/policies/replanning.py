"""Whose course is planned again. Most stay as they are, since nothing that bears on them has changed."""

from typing import NamedTuple

import numpy as np

from allocator.arrays import Bools, Floats
from allocator.policies import review
from allocator.policies.review import SHORT, Review
from allocator.policies.snapshot import CYCLE_S, Snapshot

# Within _SOON_M of its search, a course is planned again on news, but not within the first time. After the
# second, it is in any case.
_SOON_M, _REST_S, _LONGEST_S = 400.0, 10.0, 60.0
# News is that so much of the chance has moved among its stops, or so many more spaces are free near the door.
_SHIFTED, _MORE_SUPPLY = 0.15, 0.5
# Any other is trimmed this often, so that it holds no track.
_TRIM_S = 60.0
# Only a server with more drivers than it can carry puts a refresh off. Then the most overdue go first.
_MOST_REFRESHED, _MOST_TRIMMED = 600, 100


class Due(NamedTuple):
    planning: Bools
    trimming: Bools
    put_off: int


def due(snapshot: Snapshot, seen: Review, near: Bools) -> Due:
    following = snapshot.requests.following
    age_s, moved = np.abs(snapshot.now_s - seen.planned_s), following.position_s >= seen.planned_s
    soon = near & ((seen.to_search_m < _SOON_M) | following.handed_off)
    needed = np.isnan(age_s) | following.off_course | seen.wrong | (soon & seen.contested)
    short = seen.has_stops & moved & (seen.left > SHORT) & ((seen.spent > SHORT / 2) | (seen.left == 1))
    overdue = age_s / np.where(short, 2 * CYCLE_S, _REST_S)
    rested = soon & ~needed & (overdue >= 1)
    changed = short | following.handed_off | (age_s >= _LONGEST_S)
    changed |= seen.supply - seen.supply_then >= _MORE_SUPPLY
    changed |= review.shifted_chance(snapshot, seen, rested & ~changed) >= _SHIFTED
    old = ~soon & ~needed & moved & ~following.handed_off & (age_s >= _TRIM_S)
    refreshed = _first(rested & changed, overdue, _MOST_REFRESHED)
    put_off = int((rested & changed & ~refreshed).sum())
    return Due(needed | refreshed, _first(old, age_s, _MOST_TRIMMED), put_off)


def _first(among: Bools, urgency: Floats, most: int) -> Bools:
    rows, chosen = np.flatnonzero(among), np.zeros_like(among)
    chosen[rows[np.argsort(-urgency[rows], kind="stable")[:most]]] = True
    return chosen
