"""Polygons for spaces and curb zones, of which none overlaps another.

Each keeps to its own side of the line midway between its spaces and those of the others.
"""

import numpy as np
import shapely
from scipy.spatial import KDTree

from allocator.arrays import Bools, Floats, Ints
from allocator.network.plane import leftward, norm

# How far each stays from that line. Coordinates are published to about a centimetre.
_SPACE_GAP_M, _ZONE_GAP_M = 0.04, 0.015
_MARGIN_M = 0.1  # of a zone around its spaces
_NEAREST_M = 0.5
_HALF_PLANE_M = 200.0


def set_apart(xy: Floats, ahead: Floats) -> Floats:
    """Spaces that all but share a position move along the street until each has room for an outline."""
    xy = xy.copy()
    while len(pairs := KDTree(xy).query_pairs(_NEAREST_M, output_type="ndarray")):
        later, count = np.unique(pairs.max(axis=1), return_counts=True)
        xy[later] += ahead[later] * (count * (_NEAREST_M + _SPACE_GAP_M))[:, None]
    return xy


class Outlines:
    def __init__(self, xy: Floats, ahead: Floats, size_m: Floats) -> None:
        """All are (spaces, 2): the middle, the street's direction, and the length along it and across."""
        self.xy, self._axes = xy, np.stack([ahead, leftward(ahead)], axis=1)
        self._tree, self._half_m = KDTree(xy), size_m / 2
        self._reach_m = float(norm(self._half_m).max(initial=0))
        self._half_m = self._fitted()

    def _fitted(self) -> Floats:
        """A space that reaches past a line is shortened about its middle, chiefly in that direction."""
        pairs = self._tree.query_pairs(2 * (self._reach_m + _SPACE_GAP_M), output_type="ndarray")
        own, other = np.concatenate([pairs, pairs[:, ::-1]]).T
        apart = self.xy[other] - self.xy[own]
        room_m = norm(apart) / 2 - _SPACE_GAP_M
        toward = np.abs((self._axes[own] * (apart / norm(apart)[:, None])[:, None]).sum(-1))
        half_m, rows, chief = self._half_m[own], np.arange(len(own)), toward.argmax(axis=1)
        excess_m = ((half_m * toward).sum(-1) - room_m).clip(min=0)
        half_m[rows, chief] -= np.minimum(excess_m / toward[rows, chief], half_m[rows, chief] / 2)
        half_m *= np.minimum(1, room_m / (half_m * toward).sum(-1))[:, None]
        fitted = self._half_m.copy()
        np.minimum.at(fitted, own, half_m)
        return fitted

    def corners(self, spaces: Ints) -> Floats:
        """(spaces, 4, 2)"""
        signs = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
        return self.xy[spaces, None] + signs @ (self._axes[spaces] * self._half_m[spaces, :, None])

    def parted(self, ones: Ints, others: Ints) -> Bools:
        """Whether a third space lies so nearly between the two that one outline could not join them."""
        middle = (self.xy[ones] + self.xy[others]) / 2
        distance_m, nearest = self._tree.query(middle, k=3)
        third = (nearest != ones[:, None]) & (nearest != others[:, None])
        return np.where(third, distance_m, np.inf).min(axis=1) < norm(self.xy[ones] - middle) + _MARGIN_M

    def zone(self, spaces: Ints) -> shapely.Polygon:
        """Of neighbours, in order, of which no two are `parted`."""
        corners = self.corners(spaces)
        if len(spaces) > 1:  # along a bend, one hull would cover the road
            corners = np.concatenate([corners[:-1], corners[1:]], axis=1)
        hulls = shapely.union_all(shapely.convex_hull(shapely.multipoints(corners)))
        outline = hulls.buffer(_MARGIN_M, join_style="mitre", mitre_limit=2).simplify(0.04)
        step_m = norm(np.diff(self.xy[spaces], axis=0)).max(initial=0)
        reach_m = norm(self._half_m[spaces]).max() + step_m / 2 + 3 * _MARGIN_M  # from its nearest space
        near = np.setdiff1d(np.concatenate(self._tree.query_ball_point(self.xy[spaces], 2 * reach_m)), spaces)
        for other in near[shapely.dwithin(outline, shapely.points(self.xy[near]), reach_m)]:
            outline = outline.difference(self._nearer_to(other, spaces, reach_m))
        return max(shapely.get_parts(outline), key=shapely.Point(self.xy[spaces[0]]).intersects)

    def _nearer_to(self, other: int, spaces: Ints, reach_m: float) -> shapely.Polygon:
        """Where, within reach, that space is nearer than any of these."""
        apart = self.xy[spaces] - self.xy[other]
        apart = apart[norm(apart) < 3 * reach_m]
        toward = apart / norm(apart)[:, None]
        edge, aside = self.xy[other] + apart / 2 + toward * _ZONE_GAP_M, leftward(toward) * _HALF_PLANE_M
        back = edge - toward * _HALF_PLANE_M
        halves = shapely.polygons(np.stack([edge - aside, edge + aside, back + aside, back - aside], axis=1))
        box = shapely.box(*(self.xy[other] - reach_m), *(self.xy[other] + reach_m))
        return shapely.intersection_all([box, *halves])
