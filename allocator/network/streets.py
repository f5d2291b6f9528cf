"""The streets that cars may use, as plain arrays.

A *segment* is a street between two junctions. An *edge* is a segment driven one way: edge
`2 * segment` follows the segment's line and edge `2 * segment + 1` runs against it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from allocator.arrays import Bools, Floats, Ints
from allocator.network.lines import Lines


@dataclass(frozen=True, eq=False)
class Streets:
    lines: Lines
    nodes: Ints  # (segments, 2) the junctions at the start and the end
    open: Bools  # (edges,) False against a one-way
    speed_mps: Floats  # (edges,)
    lanes: Ints  # (edges,)
    name: NDArray[np.str_]  # (segments,)
    forbidden: tuple[tuple[int, ...], ...]  # runs of edges that turn restrictions rule out
    drives_on_left: bool

    @cached_property
    def length_m(self) -> Floats:
        """(edges,)"""
        return np.repeat(self.lines.length_m, 2)

    @cached_property
    def time_s(self) -> Floats:
        """(edges,) at the speed limit."""
        return self.length_m / self.speed_mps

    @cached_property
    def tail(self) -> Ints:
        """(edges,) the junction where each edge begins."""
        return self.nodes.ravel()

    @cached_property
    def head(self) -> Ints:
        """(edges,) the junction where each edge ends."""
        return self.nodes[:, ::-1].ravel()

    @cached_property
    def ways_out(self) -> Ints:
        """(junctions,) how many open edges begin at each."""
        return np.bincount(self.tail[self.open], minlength=self.nodes.max() + 1)

    def flip(self, edge: Ints, offset_m: Floats) -> Floats:
        """Turn offsets along edges into offsets along their segments, or the other way."""
        return np.where(edge % 2 == 1, self.length_m[edge] - offset_m, offset_m)

    def at(self, edge: Ints, offset_m: Floats) -> tuple[Floats, Floats]:
        """Points on edges, and the direction of travel there."""
        xy, tangent = self.lines.at(edge // 2, self.flip(edge, offset_m))
        return xy, np.where((edge % 2 == 1)[..., None], -tangent, tangent)

    def cut(self, edge: int, from_m: float, to_m: float) -> Floats:
        if edge % 2:
            from_m, to_m = self.length_m[edge] - from_m, self.length_m[edge] - to_m
        return self.lines.cut(edge // 2, from_m, to_m)

    def approach(self, segment: Ints, on_left: Bools) -> Ints:
        """The edge from which a curb is reached: nobody parks across oncoming traffic."""
        nearside = 2 * segment + (on_left != self.drives_on_left)
        return np.where(self.open[nearside], nearside, nearside ^ 1)
