"""Finds where a feed's features lie on the same curb, whatever it calls them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from allocator.arrays import Floats
from allocator.network.plane import Plane, norm

# Two curbs of one street are farther apart than this, unless both are drawn on its middle line.
_SAME_CURB_M, _SHORTEST_M = 1.8, 0.5
SIDES = ("left", "right")
_PARALLEL = 0.9  # the cosine of the widest angle


class Shared(NamedTuple):
    """A stretch of one line along which another runs."""

    one: int
    other: int
    low: float  # as shares of the first one's length
    high: float
    same_way: bool


def shared(lines: Sequence[BaseGeometry | None], groups: Sequence[object]) -> Iterator[Shared]:
    """Each is given from both sides. Lines of one group are not compared."""
    drawn = np.array(lines, dtype=object)
    if not len(points := shapely.get_coordinates(drawn)):
        return
    plane = _plane(points)
    flat = shapely.transform(drawn, lambda at: plane.to_xy(at[:, 1], at[:, 0]))
    near = shapely.STRtree(flat).query(flat, "dwithin", _SAME_CURB_M).T
    near = near[np.array([groups[one] != groups[other] for one, other in near.tolist()], dtype=bool)]
    ones, others = flat[near.T]
    beside = shapely.intersection(ones, shapely.buffer(others, _SAME_CURB_M, cap_style="flat"))
    for at in np.flatnonzero(shapely.length(beside) >= _SHORTEST_M):
        one, other = near[at].tolist()
        for part in shapely.get_parts(shapely.line_merge(beside[at])):
            ends = shapely.points(shapely.get_coordinates(part)[[0, -1]])
            mine, theirs = (shapely.line_locate_point(flat[each], ends) for each in (one, other))
            along_m, theirs_m = mine[1] - mine[0], theirs[1] - theirs[0]
            if abs(theirs_m) >= _PARALLEL * abs(along_m) >= _PARALLEL * _SHORTEST_M:
                low, high = sorted((mine / flat[one].length).tolist())
                yield Shared(one, other, low, high, bool(along_m * theirs_m > 0))


def axis(shape: BaseGeometry) -> BaseGeometry | None:
    """A line as it is, or the middle line of a strip. None for a point or a shape that is no strip."""
    if shape.geom_type in ("LineString", "MultiLineString"):
        line = shapely.line_merge(shape, directed=True)
        return line if line.geom_type == "LineString" else None
    if not shape.area:
        return None
    plane = _plane(shapely.get_coordinates(shape))
    flat = shapely.transform(shape, lambda at: plane.to_xy(at[:, 1], at[:, 0]))
    box = shapely.oriented_envelope(flat)
    if flat.area < box.area / 2:
        return None
    corners = shapely.get_coordinates(box)[:4]
    if norm(corners[1] - corners[0]) < norm(corners[2] - corners[1]):
        corners = np.roll(corners, 1, axis=0)
    return shapely.LineString(
        plane.to_lon_lat(np.array([corners[0] + corners[3], corners[1] + corners[2]]) / 2)
    )


def to_side(line: BaseGeometry, side: str) -> BaseGeometry:
    """A little to its left or right, so that a line on the middle of a street tells which curb it means."""
    if side not in SIDES or not line.length:
        return line
    lon_lat = shapely.get_coordinates(line)
    plane = _plane(lon_lat)
    flat = shapely.LineString(plane.to_xy(lon_lat[:, 1], lon_lat[:, 0]))
    moved = flat.offset_curve(_SAME_CURB_M if side == "left" else -_SAME_CURB_M)
    return line if moved.is_empty else shapely.transform(moved, plane.to_lon_lat)


def _plane(lon_lat: Floats) -> Plane:
    lon, lat = np.median(lon_lat, axis=0)
    return Plane(lat, lon)
