"""Walking distances and routes."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numba import njit
from scipy.sparse.csgraph import connected_components

from allocator.arrays import Bools, Floats, Ints
from allocator.network.graphs import cheapest_arcs
from allocator.network.lines import LineIndex, Lines
from allocator.network.plane import norm
from allocator.network.route import Route
from allocator.network.search import Search

WALK_MPS = 1.4

# A point joins up to this many paths, none much farther than the nearest. With one alone, a car tied
# to the roadway and a door tied to the sidewalk beside it would meet only at the next crossing.
ANCHORS = 3
_ANCHOR_SLACK_M = 12.0


@dataclass(frozen=True, eq=False)
class Paths:
    """Everything that can be walked, streets included."""

    lines: Lines
    nodes: Ints  # (lines, 2)
    at_ground: Bools  # (lines,) False in tunnels, on bridges and indoors, where nobody can step on


@dataclass(frozen=True)
class Anchors:
    """Where points join the paths. Each array is (points, ANCHORS)."""

    line: Ints
    offset_m: Floats
    gap_m: Floats

    def __getitem__(self, which: Ints | list[int]) -> "Anchors":
        return Anchors(self.line.take(which, 0), self.offset_m.take(which, 0), self.gap_m.take(which, 0))

    @property
    def arrays(self) -> tuple[Ints, Floats, Floats]:
        return self.line, self.offset_m, self.gap_m


class WalkGraph:
    def __init__(self, paths: Paths) -> None:
        self.paths = paths
        self._graph, self._arc = cheapest_arcs(
            paths.nodes.ravel(),
            paths.nodes[:, ::-1].ravel(),
            np.repeat(paths.lines.length_m, 2),
            int(paths.nodes.max()) + 1,
        )
        self._search = Search(self._graph)

    @cached_property
    def _index(self) -> LineIndex:
        """Leaves out islands, such as a courtyard path that was never joined to its street."""
        label = connected_components(self._graph, directed=False)[1][self.paths.nodes[:, 0]]
        joined = label == np.bincount(label, self.paths.lines.length_m).argmax()
        usable = joined & self.paths.at_ground
        return self.paths.lines.index(usable if usable.any() else joined)

    def anchor(self, xy: Floats) -> Anchors:
        found = self._index.candidates(xy)
        cost = found.distance_m.copy()
        too_far = cost > cost.min(axis=1, keepdims=True) + _ANCHOR_SLACK_M
        picks = []
        for _ in range(ANCHORS):
            picks.append(found.best(np.where(too_far, np.inf, cost)))
            cost[found.line == picks[-1].line[:, None]] += 1e6
        return Anchors(
            np.column_stack([pick.line for pick in picks]),
            np.column_stack([pick.offset_m for pick in picks]),
            np.column_stack([pick.distance_m for pick in picks]),
        )

    def distances_m(self, origin: Anchors, goals: Anchors, limit_m: float) -> Floats:
        """(goals,) from a single origin. Distances beyond the limit come back infinite."""
        starts, start_m = self._ends(origin)
        nodes, length_m = self.paths.nodes, self.paths.lines.length_m
        node_m = self._search.costs(starts.ravel(), start_m.ravel(), _end_nodes(nodes, goals.line), limit_m)
        return _by_the_best_anchor_m(*origin.arrays, *goals.arrays, length_m, node_m, float(limit_m))

    def route(self, from_xy: Floats, to_xy: Floats) -> Route | None:
        both = self.anchor(np.array([from_xy, to_xy]))
        for limit_m in (3 * float(norm(to_xy - from_xy)) + 200, np.inf):
            if parts := self._shortest(both[[0]], both[[1]], limit_m):
                xy = np.vstack([from_xy, *parts, to_xy])
                step_m = norm(np.diff(xy, axis=0))
                distance_m = float(step_m.sum())
                kept = np.concatenate([[True], step_m[:-1] > 0.01, [True]])
                return Route(xy[kept], distance_m, distance_m / WALK_MPS)
        return None

    def _shortest(self, origin: Anchors, goal: Anchors, limit_m: float) -> list[Floats]:
        lines = self.paths.lines
        (starts, start_m), (ends, end_m) = self._ends(origin), self._ends(goal)
        total_m = self._search.costs(starts.ravel(), start_m.ravel(), ends.ravel(), limit_m) + end_m.ravel()
        direct_m = _along_one_line_m(origin, goal)[0]
        if min(direct_m.min(), total_m.min()) >= limit_m:
            return []
        if direct_m.min() <= total_m.min():
            last, first = divmod(int(direct_m.argmin()), ANCHORS)
            return [lines.cut(origin.line[0, first], origin.offset_m[0, first], goal.offset_m[0, last])]
        end = int(total_m.argmin())
        nodes = self._search.path_to(int(ends.ravel()[end]))
        start = int(np.where(starts == nodes[0], start_m, np.inf).argmin())
        between = [self._link(*pair) for pair in pairwise(nodes)]
        return [self._to_end(origin, start), *between, self._to_end(goal, end)[::-1]]

    def _to_end(self, point: Anchors, end: int) -> Floats:
        anchor, far_end = divmod(end, 2)
        line, lines = point.line[0, anchor], self.paths.lines
        return lines.cut(line, point.offset_m[0, anchor], far_end * lines.length_m[line])

    def _link(self, node: int, onward: int) -> Floats:
        first, last = self._graph.indptr[node : node + 2]
        line, backward = divmod(self._arc[first + self._graph.indices[first:last].searchsorted(onward)], 2)
        return self.paths.lines.vertices(line)[:: -1 if backward else 1]

    def _ends(self, points: Anchors) -> tuple[Ints, Floats]:
        """The nodes at both ends of each anchor's line and the way to them: (points, ANCHORS, 2)."""
        rest_m = self.paths.lines.length_m[points.line] - points.offset_m
        return self.paths.nodes[points.line], np.stack([points.offset_m, rest_m], -1) + points.gap_m[
            ..., None
        ]


def _along_one_line_m(origin: Anchors, goals: Anchors) -> Floats:
    """(goals, their anchors, the origin's anchors), infinite where the two are on different lines."""
    along_m = (
        np.abs(goals.offset_m[..., None] - origin.offset_m[0]) + goals.gap_m[..., None] + origin.gap_m[0]
    )
    return np.where(goals.line[..., None] == origin.line[0], along_m, np.inf)


@njit(cache=True, nogil=True)
def _end_nodes(nodes: Ints, lines: Ints) -> Ints:
    ends = np.empty(2 * lines.size, np.int64)
    for at, line in enumerate(lines.flat):
        ends[2 * at], ends[2 * at + 1] = nodes[line, 0], nodes[line, 1]
    return ends


@njit(cache=True, nogil=True)
def _by_the_best_anchor_m(
    from_line: Ints,
    from_offset_m: Floats,
    from_gap_m: Floats,
    line: Ints,
    offset_m: Floats,
    gap_m: Floats,
    length_m: Floats,
    node_m: Floats,  # to each of the goals' `_end_nodes`
    limit_m: float,
) -> Floats:
    distance_m = np.empty(len(line))
    for goal in range(len(line)):
        best_m = np.inf
        for anchor in range(ANCHORS):
            own, along_m, aside_m = line[goal, anchor], offset_m[goal, anchor], gap_m[goal, anchor]
            end = 2 * (goal * ANCHORS + anchor)
            best_m = min(best_m, node_m[end] + (along_m + aside_m))
            best_m = min(best_m, node_m[end + 1] + (length_m[own] - along_m + aside_m))
            for start in range(ANCHORS):
                if from_line[0, start] == own:
                    best_m = min(
                        best_m, abs(along_m - from_offset_m[0, start]) + aside_m + from_gap_m[0, start]
                    )
        distance_m[goal] = best_m if best_m <= limit_m else np.inf
    return distance_m
