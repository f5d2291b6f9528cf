"""What a driver's movement says: one who drives past a stop of their course found it taken.

That counts for everybody while the driver has credit, and then for their own trip alone. So a phone that
never parks is led on to other curb, and stops holding and claiming the best.
"""

from collections import ChainMap
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from allocator.arrays import Bools, Floats, Ints
from allocator.network.curb import Curb
from allocator.policies import trust
from allocator.policies.course import STOP
from allocator.policies.snapshot import NO_SPACE, Requests
from allocator.policies.trip import PASSED_M

# A driver who has left their course keeps a held space that is this likely, or if the detour is no longer.
_WORTH_A_DETOUR, _DETOUR_S = 0.9, 20.0
# A driver with no credit is not sent back to this many of the spaces that they passed last.
_REMEMBERED = 60


class Passed(NamedTuple):
    spaces: dict[float, Ints]  # by the second in which they were passed
    counted: Ints  # the requests whose `counted_m` has grown, and whose `credit` may have shrunk
    avoided: dict[int, Ints]  # by request, where that has changed
    released: Ints  # those that no longer hold their space
    requests: Requests  # as they are after this


def since_last_cycle(curb: Curb, requests: Requests) -> Passed:
    following, target = requests.following, requests.advice.target
    beyond_m = following.progress_m - PASSED_M * ~following.off_course
    counted_m, passed = following.counted_m.copy(), dict[int, bytes]()
    first_m, goal_m = following.planned["first_m"], following.planned["goal_m"]
    for row in np.flatnonzero(
        (beyond_m > counted_m) & (beyond_m >= first_m) & ~following.handed_off
    ).tolist():
        course = following.course[row]
        assert course
        if len(stops := course.between(counted_m[row], beyond_m[row])):
            counted_m[row], passed[row] = beyond_m[row], stops.tobytes()
    stops = np.frombuffer(b"".join(passed.values()), STOP)
    rows = np.repeat(np.fromiter(passed, np.int64), [len(each) // STOP.itemsize for each in passed.values()])
    known = (stops["told"] | (stops["space"] == target[rows])) & (stops["space"] != NO_SPACE)
    spaces, rows = stops["space"][known], rows[known]
    believed, credit = trust.afford(following.credit, rows, stops["chance"][known])
    second = following.position_s[rows] // 1
    seen = {
        at_s: np.unique(spaces[believed & (second == at_s)]) for at_s in np.unique(second[believed]).tolist()
    }
    avoided = _avoided(requests, rows[~believed], spaces[~believed], beyond_m)
    behind = (beyond_m >= goal_m) & ~following.handed_off
    released = (following.held != NO_SPACE) & (
        behind | _led_astray(curb, requests, goal_m - following.progress_m)
    )
    after = replace(
        requests,
        priority=requests.priority & ~released,
        advice=replace(requests.advice, target=np.where(behind | released, NO_SPACE, target)),
        following=replace(
            following, counted_m=counted_m, credit=credit, held=np.where(released, NO_SPACE, following.held)
        ),
        avoided=ChainMap(avoided, requests.avoided) if avoided else requests.avoided,  # type: ignore[arg-type]
    )
    counted = np.flatnonzero(counted_m != following.counted_m)
    return Passed(seen, counted, avoided, np.flatnonzero(released), after)


def _avoided(requests: Requests, rows: Ints, spaces: Ints, beyond_m: Floats) -> dict[int, Ints]:
    """Adds the spaces that each passed unbelieved. One who then has nothing else left starts afresh."""
    following, changed = requests.following, {}
    aimless = (following.credit <= 0) & requests.ready & (requests.advice.target == NO_SPACE)
    for row in np.union1d(rows, np.flatnonzero(aimless)).tolist():
        new = spaces[rows.searchsorted(row) : rows.searchsorted(row, "right")].tolist()
        if (course := following.course[row]) and (new or (row in requests.avoided and not len(course.stops))):
            own = [*requests.avoided.get(row, spaces[:0]).tolist(), *new][-_REMEMBERED:]
            more = not set(own).issuperset(course.between(beyond_m[row], np.inf)["space"].tolist())
            changed[row] = np.array([space for space in own if more and space != NO_SPACE], dtype=np.int64)
    return changed


def _led_astray(curb: Curb, requests: Requests, to_goal_m: np.ndarray) -> Bools:
    following = requests.following
    astray = following.off_course & (following.held != NO_SPACE) & ~requests.urgent & np.isfinite(to_goal_m)
    astray &= requests.advice.space_chance < _WORTH_A_DETOUR
    if len(rows := np.flatnonzero(astray)):
        spots = requests.spots[rows]
        drive_s = curb.network.onward.paired_times_s(spots, curb.spots[following.held[rows]])
        astray[rows] = drive_s > to_goal_m[rows] / curb.network.streets.speed_mps[spots.edge] + _DETOUR_S
    return astray
