"""A driver's stored plan: the drive from the car onward, and the spaces on it to take if they are free.

Distances and times along a course count from the start of its first edge.
"""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numba import njit

from allocator.arrays import XY, Floats, Ints, Records
from allocator.network.route import Route
from allocator.network.streets import Streets

LEG = np.dtype([("state", "<i4"), ("edge", "<i4"), ("end_m", "<f4"), ("end_s", "<f4")])
STOP = np.dtype(
    [
        ("space", "<i8"),
        ("at_m", "<f4"),
        ("at_s", "<f4"),
        ("walk_m", "<f4"),
        ("chance", "<f4"),  # of being free, for a driver who found none before it
        ("x", "<f4"),
        ("y", "<f4"),
        ("stretch", "<i2"),
        ("on_left", "?"),
        ("told", "?"),  # the driver hears of it before they get there, so passing it says something
        ("alone", "<f4"),  # its chance if it were the first, by which later news is measured
    ]
)
_HEAD = struct.Struct("<8dI")

SUMMARY = np.dtype(
    [(name, "<f8") for name in ("planned_s", "since_s", "first_m", "goal_m", "goal_s", "car_m", "supply")]
    + [("stops", "<i8")]
)
_SUMMARY = struct.Struct("<7dq")
_NO_SUMMARY = _SUMMARY.pack(*[math.nan] * 7, 0)

# A route runs on this far beyond its last space, so that a driver has a way on while the next is planned.
RUN_ON_M = 150.0
# No car in town is faster.
FASTEST_MPS = 25.0
# How far a position may lie behind the last one, by noise.
_BACK_M = 30.0
# In choosing where on a course a car is: what a contrary heading counts as, and each metre from the likely
# place.
_CONTRARY_M, _UNLIKELY = 30.0, 0.05


@dataclass(frozen=True, eq=False)
class Course:
    legs: Records  # of LEG
    stops: Records  # of STOP, in driving order
    planned_s: float
    searching_since_s: float  # when the driver passed their first stop; infinite until then
    first_m: float  # where the search begins, or the drive ends
    goal_m: float  # of the held space, else the target, else the door
    goal_s: float
    car_m: float  # where the car was when this was planned
    off_road_m: float  # and how far from any street
    supply: float = 0  # how many free spaces were expected near the door

    def to_bytes(self) -> bytes:
        figures = self.planned_s, self.searching_since_s, self.first_m, self.goal_m, self.goal_s, self.car_m
        head = _HEAD.pack(*figures, self.off_road_m, self.supply, len(self.legs))
        return b"".join([head, self.legs.tobytes(), self.stop_bytes])

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        *figures, count = _HEAD.unpack_from(data)
        own = np.frombuffer(data, np.uint8, offset=_HEAD.size).copy()
        return cls(own[: count * LEG.itemsize].view(LEG), own[count * LEG.itemsize :].view(STOP), *figures)

    def renamed(self, spaces: Ints) -> Self:
        """The same, with other numbers for its stops' spaces."""
        stops = copied(self.stops)
        stops["space"] = spaces
        return replace(self, stops=stops)

    @cached_property
    def stop_bytes(self) -> memoryview:
        return self.stops.view(np.uint8).data

    @cached_property
    def summary(self) -> bytes:
        """A record of SUMMARY."""
        figures = self.planned_s, self.searching_since_s, self.first_m, self.goal_m, self.goal_s, self.car_m
        return _SUMMARY.pack(*figures, self.supply, len(self.stops))

    @cached_property
    def stop_m(self) -> Floats:
        return self.stops["at_m"].astype(float)

    @cached_property
    def end_m(self) -> float:
        """Legs beyond this are kept only so that a longer search turns the same way."""
        last_m = self.stops["at_m"][-1] + RUN_ON_M if len(self.stops) else self.goal_m
        return float(min(last_m, self.legs["end_m"][-1]))

    def leg_at(self, at_m: float) -> int:
        return min(int(self.legs["end_m"].searchsorted(at_m)), len(self.legs) - 1)

    def start_m(self, leg: int) -> float:
        return float(self.legs["end_m"][leg - 1]) if leg else 0.0

    def between(self, from_m: float, to_m: float) -> Records:
        """The stops beyond one distance, up to another."""
        return self.stops[self.stop_m.searchsorted(from_m, "right") : self.stop_m.searchsorted(to_m, "right")]

    def route(self, streets: Streets, from_m: float, to_m: float) -> Route:
        to_m = max(from_m, to_m)
        first, last = self.leg_at(from_m), self.leg_at(to_m)
        edges, start_m = self.legs["edge"][first : last + 1].astype(np.int64), from_m - self.start_m(first)
        from_s, to_s = (
            float(self.legs["end_s"][leg] - (self.legs["end_m"][leg] - at_m) / streets.speed_mps[edge])
            for leg, edge, at_m in ((first, edges[0], from_m), (last, edges[-1], to_m))
        )
        xy = streets.line_along(edges, start_m, to_m - from_m)
        return Route(xy, to_m - from_m, to_s - from_s, tuple(edges.tolist()), start_m)

    def locate(
        self, streets: Streets, xy: XY, heading: float | None, last_m: float, moved_m: float, within_s: float
    ) -> tuple[float, float, bool]:
        """How far along a car is, how far aside, and whether it drives the other way.

        It was at `last_m` at most `within_s` ago, and is `moved_m` from there as the crow flies.
        """
        angle, lines = math.radians(heading or 0), streets.lines
        facing = (0.0, 0.0) if heading is None else (math.sin(angle), math.cos(angle))
        window = last_m - _BACK_M, last_m + moved_m, last_m + FASTEST_MPS * within_s
        at_m, aside_m, agreement, edge = _project(
            self.legs, lines.xy, lines.starts, lines.along_m, *xy, *facing, *window
        )
        # Against a one-way street, a car is on the one beside it, unless it stands and its heading means
        # nothing.
        return at_m, aside_m, agreement < -0.5 and (moved_m > _BACK_M / 2 or bool(streets.open[edge ^ 1]))


def summaries(courses: Sequence[Course | None]) -> Records:
    """Of SUMMARY. Where there is no course, the figures are NaN."""
    return np.frombuffer(b"".join([each.summary if each else _NO_SUMMARY for each in courses]), SUMMARY)


def copied(records: Records) -> Records:
    """NumPy's own copy goes field by field, which takes ten times as long."""
    return records.view(np.uint8).copy().view(records.dtype)


def chance_of_any(stops: Records) -> float:
    return 1 - float(np.prod(1 - stops["chance"].astype(float)))


@njit(cache=True, nogil=True)
def _project(
    legs: Records,
    xy: Floats,
    starts: Ints,
    along_m: Floats,
    x: float,
    y: float,
    east: float,
    north: float,
    least_m: float,
    likely_m: float,
    most_m: float,
) -> tuple[float, float, float, int]:
    best, found, from_m = np.inf, (likely_m, np.inf, 0.0, 0), 0.0
    for leg in legs:
        first, last = starts[leg["edge"] >> 1], starts[(leg["edge"] >> 1) + 1] - 1
        for piece in range(last - first if from_m <= most_m and leg["end_m"] >= least_m else 0):
            a, b = (last - piece, last - piece - 1) if leg["edge"] & 1 else (first + piece, first + piece + 1)
            a_m = from_m + abs(along_m[a] - along_m[last if leg["edge"] & 1 else first])
            length_m = abs(along_m[b] - along_m[a])
            low_m, high_m = max(0.0, least_m - a_m), min(length_m, most_m - a_m)
            if low_m <= high_m and length_m > 0:
                dx, dy = (xy[b, 0] - xy[a, 0]) / length_m, (xy[b, 1] - xy[a, 1]) / length_m
                on_m = min(max((x - xy[a, 0]) * dx + (y - xy[a, 1]) * dy, low_m), high_m)
                aside_m = math.hypot(x - xy[a, 0] - on_m * dx, y - xy[a, 1] - on_m * dy)
                agreement = dx * east + dy * north
                cost = aside_m - agreement * _CONTRARY_M / 2 + _UNLIKELY * abs(a_m + on_m - likely_m)
                if cost < best:
                    best, found = cost, (a_m + on_m, aside_m, agreement, int(leg["edge"]))
        from_m = leg["end_m"]
    return found
