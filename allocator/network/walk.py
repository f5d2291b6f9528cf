"""Walking distances and routes."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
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

    def __getitem__(self, which: Ints | slice) -> "Anchors":
        return Anchors(self.line[which], self.offset_m[which], self.gap_m[which])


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
        ends, end_m = self._ends(goals)
        node_m = self._search.costs(starts.ravel(), start_m.ravel(), ends.ravel(), limit_m)
        distance_m = np.asfortranarray((node_m + end_m.ravel()).reshape(-1, 2 * ANCHORS)).min(axis=1)
        beside = np.flatnonzero(goals.line.reshape(-1, 1) == origin.line) // ANCHORS**2
        direct_m = _along_one_line_m(origin, goals[beside]).min(axis=(1, 2))
        distance_m[beside] = np.minimum(distance_m[beside], direct_m)
        return np.where(distance_m <= limit_m, distance_m, np.inf)

    def route(self, from_xy: Floats, to_xy: Floats) -> Route | None:
        both = self.anchor(np.array([from_xy, to_xy]))
        for limit_m in (3 * float(norm(to_xy - from_xy)) + 200, np.inf):
            if parts := self._shortest(both[:1], both[1:], limit_m):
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
