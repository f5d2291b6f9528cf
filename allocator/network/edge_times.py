"""Remembered driving times from the end of one edge to the end of another."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from allocator.arrays import Floats, Ints
from allocator.network.graphs import Memo

# A search widens through these until it has its targets, so near ones cost little in a large city.
SEARCH_LIMITS_S = (300.0, 900.0, np.inf)
# Up to this many edges, a whole table takes at most 150 MB.
_MOST_EDGES_IN_A_TABLE = 6000


class _Reach(NamedTuple):
    limit_s: float
    edges: NDArray[np.int32]  # sorted, closed by a sentinel
    time_s: NDArray[np.float32]


class Table:
    """For a district: a row for each edge, filled on first use."""

    def __init__(self, graph: csr_array, edges: int) -> None:
        self._graph, self._edges = graph, edges
        self._time_s, self._filled = np.empty((edges, edges), dtype=np.float32), np.zeros(edges, dtype=bool)

    def between(self, starts: Ints, goals: Ints) -> Floats:
        """`starts` is (n,). `goals` is (n, k), or (1, k) for the same goals from every start."""
        if not self._filled[starts].all():
            new = np.unique(starts[~self._filled[starts]])
            self._time_s[new] = dijkstra(self._graph, indices=self._edges + new)[:, : self._edges]
            self._filled[new] = True
        return self._time_s[starts[:, None], goals].astype(float)


class Reaches:
    """For a city: what lies near each edge that was used lately."""

    def __init__(self, graph: csr_array, edges: int) -> None:
        self._graph, self._edges = graph, edges
        self._reaches: Memo[_Reach] = Memo(12_000_000, lambda reach: len(reach.edges))

    def between(self, starts: Ints, goals: Ints) -> Floats:
        goals = np.broadcast_to(goals, (len(starts), goals.shape[1]))
        time_s = np.empty(goals.shape)
        for row, edge in enumerate(starts.tolist()):
            time_s[row] = self._from(edge, goals[row].astype(np.int32))
        return time_s

    def _from(self, edge: int, goals: NDArray[np.int32]) -> Floats:
        reach = self._reaches.get(edge) or self._search(edge, SEARCH_LIMITS_S[0])
        while True:
            at = reach.edges.searchsorted(goals)
            found = reach.edges[at] == goals
            if reach.limit_s == np.inf or found.all():
                return np.where(found, reach.time_s[at], np.inf)
            reach = self._search(edge, SEARCH_LIMITS_S[SEARCH_LIMITS_S.index(reach.limit_s) + 1])

    def _search(self, edge: int, limit_s: float) -> _Reach:
        time_s = dijkstra(self._graph, indices=self._edges + edge, limit=limit_s)[: self._edges + 1]
        time_s[-1] = 0  # the sentinel
        edges = np.flatnonzero(np.isfinite(time_s))
        return self._reaches.put(edge, _Reach(limit_s, edges.astype(np.int32), time_s[edges].astype("f4")))


def remembering(graph: csr_array, edges: int) -> Table | Reaches:
    return (Table if edges <= _MOST_EDGES_IN_A_TABLE else Reaches)(graph, edges)
