"""Drives and walks as a driver is told them: a line in degrees, and its turns."""

import math
import threading
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from cachetools import LRUCache, cached

from allocator.arrays import Floats
from allocator.network.network import Network
from allocator.network.plane import norm
from allocator.network.route import Route
from allocator.network.steps import Step, steps
from allocator.policies.course import Course
from parking.lib.geo import Point

# A car this far from the start of its route is not on the region's streets yet.
_OFF_MAP_M = 200
# A course's distances are rounded, so a junction this near is the same one.
_SAME_M = 0.005


@dataclass(frozen=True)
class Way:
    lon_lat: Floats  # (points, 2)
    distance_m: float
    duration_s: float
    steps: list[Step]
    approach_m: float  # from the car to the region's streets


def of(network: Network, route: Route | None, car: Point | None = None) -> Way | None:
    if route is None:
        return None
    lon_lat, turns = network.plane.to_lon_lat(route.xy).round(6), steps(network.streets, route)
    return Way(lon_lat, route.distance_m, route.duration_s, turns, _approach_m(lon_lat, car))


def along(network: Network, course: Course, from_m: float, to_m: float, car: Point | None) -> Way:
    """As `of` for the course's route between two distances, but cut from one drawing of the course."""
    to_m = max(from_m, to_m)
    lon_lat, along_m, all_turns = _drawn(network, course)
    first = min(max(1, int(along_m.searchsorted(from_m, "right"))), len(along_m) - 1)
    last = min(max(first, int(along_m.searchsorted(to_m))), len(along_m) - 1)
    line = lon_lat[first - 1 : last + 1].copy()
    line[0], line[-1] = _point(lon_lat, along_m, first, from_m), _point(lon_lat, along_m, last, to_m)
    first, last = (bisect_left(all_turns, (at_m - _SAME_M,)) for at_m in (from_m, to_m))
    turns = [Step(at_m - from_m, turn, street, exit) for at_m, turn, street, exit in all_turns[first:last]]
    if turns and turns[-1].exit:  # it ends in the roundabout
        turns[-1] = turns[-1]._replace(exit=None)
    duration_s = _time_s(network, course, to_m) - _time_s(network, course, from_m)
    return Way(line.round(6), to_m - from_m, duration_s, turns, _approach_m(line, car))


def is_on_the_map(network: Network, course: Course, progress_m: float, xy: tuple[float, float]) -> bool:
    leg = course.leg_at(progress_m)
    on_course = network.streets.point(course.legs.item(leg)[1], progress_m - course.start_m(leg))
    return math.dist(xy, on_course) <= _OFF_MAP_M


@cached(LRUCache(1_000_000, getsizeof=lambda drawn: len(drawn[0]) + 20), lock=threading.Lock())
def _drawn(network: Network, course: Course) -> tuple[Floats, Floats, list[Step]]:
    """Its points, how far along each is, and its turns."""
    route = course.route(network.streets, 0, max(course.end_m, course.goal_m))
    along_m = np.append(0, norm(route.xy[1:] - route.xy[:-1]).cumsum())
    return network.plane.to_lon_lat(route.xy), along_m, steps(network.streets, route)


def _point(lon_lat: Floats, along_m: Floats, end: int, at_m: float) -> tuple[float, float]:
    """On the piece that ends at a point."""
    from_m, to_m = along_m[end - 1 : end + 1].tolist()
    (lon, lat), (to_lon, to_lat) = lon_lat[end - 1 : end + 1].tolist()
    share = min(1.0, (at_m - from_m) / (to_m - from_m or 1))
    return math.remainder(lon + share * math.remainder(to_lon - lon, 360), 360), lat + share * (to_lat - lat)


def _time_s(network: Network, course: Course, at_m: float) -> float:
    _, edge, end_m, end_s = course.legs.item(course.leg_at(at_m))
    return end_s - (end_m - at_m) / network.streets.speed_mps.item(edge)


def _approach_m(lon_lat: Floats, car: Point | None) -> float:
    gap_m = car.distance_m(Point(lon_lat.item(0, 1), lon_lat.item(0, 0))) if car else 0
    return gap_m if gap_m > _OFF_MAP_M else 0
