"""A network while some of its streets are closed.

No turn leads into a closed street, and the turns within closed streets lead only out. Edges and turn states
keep their numbers, so a place or a course means the same with the closure and without.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse.csgraph import dijkstra

from allocator.arrays import Bools, Floats, Ints
from allocator.network.drive import DriveGraph, Spots
from allocator.network.graphs import cheapest_arcs
from allocator.network.network import Network
from allocator.network.streets import Streets
from allocator.network.turns import Turns
from allocator.network.walk import WalkGraph

# A car this near to an open street is taken to be on that, as a position is seldom more exact.
_DOUBT_M = 20.0
# One this far from a closed street is not on it, though no other be nearer: it is off the map, or shut in.
_ASIDE_M = 30.0
# A shorter `facing` is a guess.
_SURELY_FACING = 0.5


@dataclass(frozen=True, eq=False)
class Diversion(Network):
    usual: Network
    closed: Bools  # (edges,)

    @classmethod
    def of(cls, usual: Network, segments: frozenset[int]) -> Self:
        closed = np.isin(np.arange(len(usual.streets.open)) >> 1, list(segments))
        return cls(usual.plane, usual.streets, usual.paths, usual, closed)

    @cached_property
    def drive(self) -> DriveGraph:
        turns = self.usual.drive.turns
        outside = DriveGraph(self.streets, turns.only(~self.closed[turns.edge[turns.target]]))
        if not outside.core.any():
            return outside
        kept, way_out_s = _ways_out(self.streets, turns, self.closed, outside.leads_to_core)
        return _DivertedGraph(self.streets, turns.only(kept), outside, self.closed, way_out_s)

    @cached_property
    def walk(self) -> WalkGraph:
        return self.usual.walk

    @cached_property
    def passable(self) -> bool:
        """False if no street is left on which a car could drive round. Then there are no routes."""
        return bool(self.drive.core.any())

    def allows(self, states: Ints) -> bool:
        """Whether a run of turn states can still be driven, and ends where a car can drive on."""
        turns = self.drive.turns
        if not self.drive.core[turns.edge[states[-1]]]:
            return False
        wanted = states[:-1].astype(np.int64) * len(turns.edge) + states[1:]
        return bool((self._turns.take(self._turns.searchsorted(wanted), mode="clip") == wanted).all())

    @cached_property
    def _turns(self) -> Ints:
        turns = self.drive.turns
        return np.sort(turns.source * len(turns.edge) + turns.target)


class _DivertedGraph(DriveGraph):
    def __init__(
        self, streets: Streets, turns: Turns, outside: DriveGraph, closed: Bools, way_out_s: Floats
    ) -> None:
        super().__init__(streets, turns)
        self._closed, self._way_out_s = closed, way_out_s
        usable = outside.leads_to_core & ~closed
        self._open_index = streets.lines.index(usable[::2] | usable[1::2])

    def locate(self, xy: Floats, facing: Floats) -> tuple[Spots, Floats]:
        """Only a car that is well inside a closed street is put there. With no heading, it faces the exit."""
        spots, gap_m = super().locate(xy, facing)
        rows = np.flatnonzero(self._closed[spots.edge])
        if not len(rows):
            return spots, gap_m
        edge, offset_m = spots.edge[rows], spots.offset_m[rows]
        back = Spots(edge ^ 1, self.streets.length_m[edge] - offset_m)
        turned = (np.hypot(*facing[rows].T) < _SURELY_FACING) & (self._out_s(back) < self._out_s(spots[rows]))
        spots.edge[rows[turned]], spots.offset_m[rows[turned]] = back.edge[turned], back.offset_m[turned]

        beside, beside_m = self._locate_in(self._open_index, xy[rows], facing[rows])
        near = (beside_m <= gap_m[rows] + _DOUBT_M) | (gap_m[rows] > _ASIDE_M)
        spots.edge[rows[near]], spots.offset_m[rows[near]] = beside.edge[near], beside.offset_m[near]
        gap_m[rows[near]] = beside_m[near]
        return spots, gap_m

    def _out_s(self, spots: Spots) -> Floats:
        return self._to_end_s(spots) + self._way_out_s[spots.edge]


def _ways_out(streets: Streets, turns: Turns, closed: Bools, leads_on: Bools) -> tuple[Bools, Floats]:
    """Which turns remain, and for each state the drive from its end to the first open street."""
    shut, states = closed[turns.edge], len(turns.edge)
    leaving, entering = shut[turns.source], shut[turns.target]
    cost_s = turns.delay_s + entering * streets.time_s[turns.edge[turns.target]]
    backwards, _ = cheapest_arcs(turns.target[leaving], turns.source[leaving], cost_s[leaving], states)
    way_out_s = dijkstra(backwards, indices=np.flatnonzero(~shut & leads_on[turns.edge]), min_only=True)
    by_this_s = cost_s + way_out_s[turns.target]
    quickest = np.isfinite(by_this_s) & (by_this_s <= way_out_s[turns.source] + 1e-3)
    return ~entering | (leaving & quickest), way_out_s
