"""The spaces in service, placed on a network."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.spatial import KDTree

from allocator.arrays import Bools, Floats, Ints
from allocator.network.drive import Spots
from allocator.network.graphs import Memo, PointMemo
from allocator.network.network import Network
from allocator.network.plane import dot, leftward
from allocator.network.walk import ANCHORS, Anchors

# Most drivers' choices lie within a short walk. In a city, finding all within their limit is the larger cost.
_REACHES_M = 450.0, 600.0, 1000.0, np.inf
NEIGHBOURS = 100


@dataclass(frozen=True)
class Walks:
    """The spaces within a walk of one destination, nearest first."""

    space: Ints
    walk_m: Floats


class _Reach(NamedTuple):
    """The longest walk from a destination that was asked for, in half the bytes."""

    reach_m: float
    space: NDArray[np.int32]
    walk_m: NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Curb:
    """What changes only when the inventory does. Spaces are named by their index in these arrays."""

    network: Network
    xy: Floats  # (spaces, 2)
    spots: Spots  # (spaces,) where a car stands when it is beside the space
    face: Ints  # (spaces,) block faces, numbered from 0
    street: Ints  # (spaces,) streets, numbered from 0
    rule_set: Ints  # (spaces,) columns of `Requests.legal`

    def __len__(self) -> int:
        return len(self.xy)

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.xy, balanced_tree=False)

    @cached_property
    def in_driving_order(self) -> Ints:
        """The spaces by edge, and along each edge as a car meets them."""
        return np.lexsort((self.spots.offset_m, self.spots.edge))

    @cached_property
    def by_rules_in_driving_order(self) -> Ints:
        return self.in_driving_order[np.argsort(self.rule_set[self.in_driving_order], kind="stable")]

    @cached_property
    def edge_starts(self) -> Ints:
        """(edges + 1,) where each edge's spaces begin in `in_driving_order`."""
        return np.append(0, np.bincount(self.spots.edge, minlength=len(self.network.streets.open)).cumsum())

    @cached_property
    def face_sample(self) -> Ints:
        """(faces,) one space from about the middle of each."""
        counts = np.bincount(self.face)
        return np.argsort(self.face, kind="stable")[counts.cumsum() - 1 - counts // 2]

    @cached_property
    def face_on_left(self) -> Bools:
        """(faces,) as a driver meets each."""
        spots = self.spots[self.face_sample]
        xy, facing = self.network.streets.at(spots.edge, spots.offset_m)
        return dot(self.xy[self.face_sample] - xy, leftward(facing)) > 0

    def along(self, edge: int) -> Ints:
        return self.in_driving_order[self.edge_starts[edge] : self.edge_starts[edge + 1]]

    def part(self, kept: Ints) -> "Curb":
        face = np.unique(self.face[kept], return_inverse=True)[1]
        return Curb(
            self.network, self.xy[kept], self.spots[kept], face, self.street[kept], self.rule_set[kept]
        )

    def on(self, network: Network, rule_set: Ints) -> "Curb":
        """The same spaces, where the same streets are driven otherwise. The walks are shared."""
        other = replace(self, network=network, rule_set=rule_set)
        vars(other).update(
            {name: getattr(self, name) for name in ("tree", "_from_west", "_anchors", "_walks")}
        )
        return other

    @cached_property
    def neighbours(self) -> PointMemo:
        """The hundred spaces nearest to each of some points. There must be a space."""
        count = min(NEIGHBOURS, len(self))
        return PointMemo(lambda xy: self.tree.query(xy, k=count)[1].reshape(-1, count).astype(np.int32))

    def widening_walks(
        self, destination_xy: Floats, limit_m: float, least_m: float = 0
    ) -> Iterator[tuple[Walks, float]]:
        """Ever longer walks, each with its limit, for callers who can often stop early."""
        for reach_m in _REACHES_M:
            if reach_m >= least_m:
                yield self.walks(destination_xy, min(reach_m, limit_m)), min(reach_m, limit_m)
                if reach_m >= limit_m:
                    return

    def walks(self, destination_xy: Floats, limit_m: float) -> Walks:
        key = tuple(destination_xy.tolist())
        known = self._walks.get(key)
        if known is None or known.reach_m < limit_m:
            reach_m = next((reach_m for reach_m in _REACHES_M[:2] if reach_m >= limit_m), limit_m)
            known = self._walks.put(key, self._search(destination_xy, reach_m))
        count = known.walk_m.searchsorted(np.float32(limit_m), side="right")
        return Walks(known.space[:count].astype(np.int64), known.walk_m[:count].astype(float))

    def _search(self, destination_xy: Floats, reach_m: float) -> _Reach:
        walk = self.network.walk
        x, y = map(float, destination_xy)
        near = np.sort(_within(*self._from_west, x, y, float(reach_m)))
        walk_m = walk.distances_m(walk.anchor(destination_xy[None]), self._anchors_of(near), reach_m)
        reached = np.flatnonzero(walk_m < np.inf)
        order = reached[np.argsort(walk_m[reached], kind="stable")]
        return _Reach(reach_m, near[order].astype(np.int32), walk_m[order].astype(np.float32))

    @cached_property
    def _from_west(self) -> tuple[Ints, Floats, Floats]:
        """The spaces, and their coordinates. For a thousand at a time, this is quicker than the tree."""
        order = np.argsort(self.xy[:, 0])
        return order, self.xy[order, 0], self.xy[order, 1]

    def _anchors_of(self, spaces: Ints) -> Anchors:
        """Found on first use: most of a large city's spaces are near nobody's destination."""
        known = self._anchors
        new = spaces[known.line[spaces, -1] < 0]
        if len(new):
            found = self.network.walk.anchor(self.xy[new])
            known.offset_m[new], known.gap_m[new] = found.offset_m, found.gap_m
            known.line[new] = found.line  # last, as it tells other threads that the row is ready
        return known[spaces]

    @cached_property
    def _anchors(self) -> Anchors:
        shape = len(self), ANCHORS
        return Anchors(np.full(shape, -1), np.zeros(shape), np.zeros(shape))

    @cached_property
    def _walks(self) -> Memo[_Reach]:
        return Memo(16_000_000, lambda reach: len(reach.space) + 100)


@njit(cache=True, nogil=True)
def _within(spaces: Ints, east: Floats, north: Floats, x: float, y: float, radius_m: float) -> Ints:
    first, last = np.searchsorted(east, x - radius_m), np.searchsorted(east, x + radius_m, side="right")
    found, count = np.empty(last - first, np.int64), 0
    for at in range(first, last):
        found[count] = spaces[at]
        count += (east[at] - x) ** 2 + (north[at] - y) ** 2 <= radius_m**2
    return found[:count]
