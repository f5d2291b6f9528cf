"""The spaces in service, placed on a network."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from allocator.arrays import Floats, Ints
from allocator.network.drive import Spots
from allocator.network.graphs import Memo
from allocator.network.network import Network
from allocator.network.walk import ANCHORS, Anchors


@dataclass(frozen=True)
class Walks:
    """The spaces within a walk of one destination, nearest first."""

    space: Ints
    walk_m: Floats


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
    def edge_starts(self) -> Ints:
        """(edges + 1,) where each edge's spaces begin in `in_driving_order`."""
        return np.append(0, np.bincount(self.spots.edge, minlength=len(self.network.streets.open)).cumsum())

    def along(self, edge: int) -> Ints:
        return self.in_driving_order[self.edge_starts[edge] : self.edge_starts[edge + 1]]

    def part(self, kept: Ints) -> "Curb":
        face = np.unique(self.face[kept], return_inverse=True)[1]
        return Curb(
            self.network, self.xy[kept], self.spots[kept], face, self.street[kept], self.rule_set[kept]
        )

    def walks(self, destination_xy: Floats, limit_m: float) -> Walks:
        key = (*destination_xy.tolist(), limit_m)
        return self._walks.get(key) or self._walks.put(key, self._search(destination_xy, limit_m))

    def _search(self, destination_xy: Floats, limit_m: float) -> Walks:
        walk = self.network.walk
        near = np.array(
            self.tree.query_ball_point(destination_xy, limit_m, return_sorted=True), dtype=np.int64
        )
        if not len(near):
            return Walks(near, np.empty(0))
        walk_m = walk.distances_m(walk.anchor(destination_xy[None]), self._anchors_of(near), limit_m)
        order = np.argsort(walk_m, kind="stable")[: np.isfinite(walk_m).sum()]
        return Walks(near[order], walk_m[order])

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
    def _walks(self) -> Memo[Walks]:
        return Memo(8_000_000, lambda walks: len(walks.space) + 20)
