"""The stretches of a course that still lie ahead of the car."""

import math
import threading
from collections.abc import Container
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from cachetools import LRUCache, cached

from allocator.network.network import Network
from allocator.policies.course import Course

# A space this far behind the last position may still be beside the car.
_BESIDE_M = 10.0
_HALF_A_SPACE_M = 2.5


@dataclass(frozen=True)
class Stretch:
    lon_lat: list[list[float]]
    street: str
    side: Literal["left", "right"]
    spaces: list[int]
    chance: float
    walk_m: float
    from_m: float  # ahead of the car
    to_m: float


class _Stop(NamedTuple):
    space: int
    at_m: float
    walk_m: float
    chance: float
    stretch: int
    on_left: bool
    street: str
    ends: list[list[float]]  # its back and its front


def first_ahead(course: Course, progress_m: float) -> int:
    """The index of the first stop that the car has not left behind."""
    return int(course.stop_m.searchsorted(progress_m - _BESIDE_M))


def ahead(network: Network, course: Course, progress_m: float, without: Container[int]) -> list[Stretch]:
    grouped: dict[int, list[_Stop]] = {}
    for stop in _stops(network, course)[first_ahead(course, progress_m) :]:
        if stop.space not in without:
            grouped.setdefault(stop.stretch, []).append(stop)
    return [
        Stretch(
            lon_lat=[*(stop.ends[0] for stop in stops[::3]), stops[-1].ends[1]],
            street=stops[0].street,
            side="left" if stops[0].on_left else "right",
            spaces=[stop.space for stop in stops],
            chance=1 - math.prod(1 - stop.chance for stop in stops),
            walk_m=sum(stop.walk_m for stop in stops) / len(stops),
            from_m=max(0.0, stops[0].at_m - _HALF_A_SPACE_M - progress_m),
            to_m=max(0.0, stops[-1].at_m + _HALF_A_SPACE_M - progress_m),
        )
        for stops in grouped.values()
    ]


@cached(LRUCache(100_000, getsizeof=lambda stops: len(stops) + 5), lock=threading.Lock())
def _stops(network: Network, course: Course) -> list[_Stop]:
    stops, legs, streets = course.stops, course.legs, network.streets
    leg = legs["end_m"].searchsorted(stops["at_m"]).clip(max=len(legs) - 1)
    edge = legs["edge"][leg].astype(np.int64)
    facing = streets.at(edge, streets.length_m[edge] - (legs["end_m"][leg] - stops["at_m"]))[1]
    xy = np.column_stack([stops["x"], stops["y"]])[:, None] + facing[:, None] * [
        [-_HALF_A_SPACE_M],
        [_HALF_A_SPACE_M],
    ]
    columns = [stops[name] for name in _Stop._fields[:6]] + [
        streets.name[edge >> 1],
        network.plane.to_lon_lat(xy).round(6),
    ]
    return [_Stop(*values) for values in zip(*(column.tolist() for column in columns), strict=True)]
