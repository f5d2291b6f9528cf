"""What a driver's movement says: one who drives past a stop of their course found it taken."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from allocator.arrays import Bools, Ints
from allocator.network.curb import Curb
from allocator.policies.snapshot import NO_SPACE, Requests
from allocator.policies.trip import PASSED_M

# A driver who has left their course keeps a held space that is this likely, or if the detour is no longer.
_WORTH_A_DETOUR, _DETOUR_S = 0.9, 20.0


class Passed(NamedTuple):
    spaces: dict[float, Ints]  # by the second in which they were passed
    counted: Ints  # the requests whose `counted_m` has grown
    released: Ints  # those that no longer hold their space
    requests: Requests  # as they are after this


def since_last_cycle(curb: Curb, requests: Requests) -> Passed:
    following, target = requests.following, requests.advice.target
    beyond_m = following.progress_m - PASSED_M * ~following.off_course
    counted_m, by_second = following.counted_m.copy(), defaultdict(list)
    first_m, goal_m = following.planned["first_m"], following.planned["goal_m"]
    for row in np.flatnonzero(
        (beyond_m > counted_m) & (beyond_m >= first_m) & ~following.handed_off
    ).tolist():
        course = following.course[row]
        assert course
        if len(stops := course.between(counted_m[row], beyond_m[row])):
            counted_m[row] = beyond_m[row]
            by_second[following.position_s[row] // 1].append(
                stops["space"][stops["told"] | (stops["space"] == target[row])]
            )
    behind = (beyond_m >= goal_m) & ~following.handed_off
    released = (following.held != NO_SPACE) & (
        behind | _led_astray(curb, requests, goal_m - following.progress_m)
    )
    seen = {float(at_s): np.setdiff1d(np.concatenate(parts), NO_SPACE) for at_s, parts in by_second.items()}
    after = replace(
        requests,
        priority=requests.priority & ~released,
        advice=replace(requests.advice, target=np.where(behind | released, NO_SPACE, target)),
        following=replace(following, counted_m=counted_m, held=np.where(released, NO_SPACE, following.held)),
    )
    return Passed(seen, np.flatnonzero(counted_m != following.counted_m), np.flatnonzero(released), after)


def _led_astray(curb: Curb, requests: Requests, to_goal_m: np.ndarray) -> Bools:
    following = requests.following
    astray = following.off_course & (following.held != NO_SPACE) & ~requests.urgent & np.isfinite(to_goal_m)
    astray &= requests.advice.space_chance < _WORTH_A_DETOUR
    if len(rows := np.flatnonzero(astray)):
        spots = requests.spots[rows]
        drive_s = curb.network.onward.paired_times_s(spots, curb.spots[following.held[rows]])
        astray[rows] = drive_s > to_goal_m[rows] / curb.network.streets.speed_mps[spots.edge] + _DETOUR_S
    return astray
