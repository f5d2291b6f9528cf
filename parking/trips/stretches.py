"""The stretches of a course that still lie ahead of the car."""

import math
import threading
from collections.abc import Collection
from typing import Literal, NamedTuple

import numpy as np
from cachetools import LRUCache, cached

from allocator.arrays import Floats
from allocator.network.network import Network
from allocator.policies.course import Course

# A space this far behind the last position may still be beside the car.
_BESIDE_M = 10.0
_HALF_A_SPACE_M = 2.5


class Stretch(NamedTuple):
    lon_lat: Floats  # (points, 2)
    street: str
    side: Literal["left", "right"]
    spaces: list[int]
    chance: float
    walk_m: float
    from_m: float  # ahead of the car
    to_m: float


class _Curb(NamedTuple):
    """A course's stops, with a list for each of their columns."""

    space: list[int]
    at_m: list[float]
    walk_m: list[float]
    missed: list[float]  # the chance that it is taken
    on_left: list[bool]
    street: list[str]
    ends: Floats  # (2 * stops, 2) the back and the front of each, in degrees


def first_ahead(course: Course, progress_m: float) -> int:
    """The index of the first stop that the car has not left behind."""
    return int(course.stop_m.searchsorted(progress_m - _BESIDE_M))


def ahead(network: Network, course: Course, progress_m: float, without: Collection[int]) -> list[Stretch]:
    if (first := first_ahead(course, progress_m)) == len(course.stops):
        return []
    curb, whole = _whole(network, course)
    found = []
    for stops, stretch in whole:
        if stops[0] < first or (without and any(space in without for space in stretch.spaces)):
            if not (stops := [at for at in stops if at >= first and curb.space[at] not in without]):
                continue
            stretch = _stretch(curb, stops)
        from_m, to_m = max(0.0, stretch.from_m - progress_m), max(0.0, stretch.to_m - progress_m)
        found.append((stops[0], Stretch(*stretch[:6], from_m, to_m)))
    return [stretch for _, stretch in sorted(found)]


@cached(LRUCache(500_000, getsizeof=lambda whole: len(whole[0].space) + 5), lock=threading.Lock())
def _whole(network: Network, course: Course) -> tuple[_Curb, list[tuple[list[int], Stretch]]]:
    """Each stretch comes with the indices of its stops, and its distances are along the course."""
    stops, legs, streets = course.stops, course.legs, network.streets
    leg = legs["end_m"].searchsorted(stops["at_m"]).clip(max=len(legs) - 1)
    edge = legs["edge"][leg].astype(np.int64)
    facing = streets.at(edge, streets.length_m[edge] - (legs["end_m"][leg] - stops["at_m"]))[1]
    middle, half = np.column_stack([stops["x"], stops["y"]]), facing * _HALF_A_SPACE_M
    ends = network.plane.to_lon_lat(np.hstack([middle - half, middle + half]).reshape(-1, 2)).round(6)
    columns = stops["space"], stops["at_m"], stops["walk_m"], 1 - stops["chance"].astype(float)
    curb = _Curb(*(each.tolist() for each in (*columns, stops["on_left"], streets.name[edge >> 1])), ends)  # type: ignore[call-arg]
    grouped: dict[int, list[int]] = {}
    for at, number in enumerate(stops["stretch"].tolist()):
        grouped.setdefault(number, []).append(at)
    return curb, [(indices, _stretch(curb, indices)) for indices in grouped.values()]


def _stretch(curb: _Curb, stops: list[int]) -> Stretch:
    first, last = stops[0], stops[-1]
    return Stretch(
        lon_lat=curb.ends.take([2 * at for at in stops[::3]] + [2 * last + 1], axis=0),
        street=curb.street[first],
        side="left" if curb.on_left[first] else "right",
        spaces=[curb.space[at] for at in stops],
        chance=1 - math.prod([curb.missed[at] for at in stops]),
        walk_m=sum([curb.walk_m[at] for at in stops]) / len(stops),
        from_m=curb.at_m[first] - _HALF_A_SPACE_M,
        to_m=curb.at_m[last] + _HALF_A_SPACE_M,
    )
