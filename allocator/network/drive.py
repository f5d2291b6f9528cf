"""Driving times and routes that respect one-ways and turn restrictions."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, connected_components

from allocator.arrays import Bools, Floats, Ints
from allocator.network.edge_times import MOST_EDGES_IN_A_TABLE, Searches, Table
from allocator.network.graphs import Memo, PointMemo, cheapest_arcs
from allocator.network.lines import LineIndex
from allocator.network.plane import dot
from allocator.network.route import Route
from allocator.network.streets import Streets
from allocator.network.turns import Turns, allowed_turns, turn_delay_s

# A street that runs against the car's heading counts as this much farther away.
_WRONG_WAY_M = 30.0


@dataclass(frozen=True)
class Spots:
    """Places on the road, each with its direction of travel."""

    edge: Ints
    offset_m: Floats  # from the start of the edge

    def __len__(self) -> int:
        return len(self.edge)

    def __getitem__(self, which: Ints | Bools | slice | list[int]) -> "Spots":
        return Spots(self.edge[which], self.offset_m[which])


class DriveGraph:
    """Shortest paths from edge to edge.

    The first nodes of the searched graph, one for each edge, mean "arrived at this edge's end" and
    lead nowhere; the turn states follow. So a search from an edge also finds the way round the block
    to that same edge, which a space just behind the car needs.
    """

    def __init__(self, streets: Streets, turns: Turns | None = None) -> None:
        self.streets = streets
        self.turns = turns = turns or allowed_turns(streets)
        self._edges = edges = len(streets.open)
        onward = turns.edge[turns.target]
        self._graph, _ = cheapest_arcs(
            np.tile(edges + turns.source, 2),
            np.append(edges + turns.target, onward),
            np.tile(turns.delay_s + streets.time_s[onward], 2),
            edges + len(turns.edge),
        )
        self._searches, self._doorsteps = Searches(self._graph, turns.edge), PointMemo(self._nearest_street)
        self._ends = Table(self._graph, edges) if edges <= MOST_EDGES_IN_A_TABLE else self._searches
        self._paths: Memo[tuple[int, ...]] = Memo(1_000_000, lambda path: len(path) + 5)
        self._doorstep: Memo[list[tuple[int, float]]] = Memo(30_000)
        self._followed: Memo[tuple[tuple[int, ...], int]] = Memo(200_000)

    @cached_property
    def _core_states(self) -> Bools:
        _, label = connected_components(self._graph, connection="strong")
        label = label[self._edges :]
        circling = np.bincount(label)[label] > 1
        length_m = np.bincount(label, self.streets.length_m[self.turns.edge] * circling)
        return (label == length_m.argmax()) & circling

    @cached_property
    def core(self) -> Bools:
        """(edges,) the largest set of edges that can all be reached from one another."""
        return np.bincount(self.turns.edge, self._core_states) > 0

    @cached_property
    def leads_to_core(self) -> Bools:
        """(edges,) the core, and the one-way streets that enter it from a clipped border."""
        inside = self._edges + int(self._core_states.argmax())
        leading = np.zeros(self._graph.shape[0], dtype=bool)
        leading[breadth_first_order(self._graph.T, inside, return_predecessors=False)] = True
        return leading[self._edges : 2 * self._edges]

    @cached_property
    def _start_index(self) -> LineIndex:
        return self.streets.lines.index(_either_way(self.leads_to_core))

    @cached_property
    def _core_index(self) -> LineIndex:
        return self.streets.lines.index(_either_way(self.core))

    @cached_property
    def mean_street_m(self) -> float:
        return float(self.streets.lines.length_m[_either_way(self.core)].mean())

    def locate(self, xy: Floats, facing: Floats) -> tuple[Spots, Floats]:
        """Put cars on the road, and say how far from it each was.

        `facing` is (cars, 2): a unit vector for a known heading. A shorter one is a weaker hint.
        """
        return self._locate_in(self._start_index, xy, facing)

    def _locate_in(self, index: LineIndex, xy: Floats, facing: Floats) -> tuple[Spots, Floats]:
        found = index.candidates(xy)
        along = dot(found.tangent, facing[:, None])
        edge = 2 * found.line + (along < 0)
        possible = self.leads_to_core[edge]
        agreement = np.where(possible, np.abs(along), -np.abs(along))
        pick = np.arange(len(xy)), (found.distance_m - agreement * _WRONG_WAY_M / 2).argmin(axis=1)
        edge = np.where(possible, edge, edge ^ 1)[pick]
        return Spots(edge, self.streets.flip(edge, found.offset_m[pick])), found.distance_m[pick]

    def doorsteps(self, xy: Floats) -> tuple[Spots, Floats]:
        """The street nearest to each of n places, as (n, 2) spots for its two directions, and the gap.

        A one-way street gives the same spot twice.
        """
        found, row = self._doorsteps(xy)
        edge = 2 * found[:, :1].astype(np.int64) + np.arange(2)
        edge = np.where(self.core[edge], edge, edge ^ 1)
        return Spots(edge, self.streets.flip(edge, found[:, 1:2]))[row], found[row, 2]

    def doorstep(self, x: float, y: float) -> list[tuple[int, float]]:
        """As `doorsteps`, for one place: an edge and an offset for each way that its street is driven."""
        if (known := self._doorstep.get((x, y))) is None:
            spots, _ = self.doorsteps(np.array([[x, y]]))
            both = zip(spots.edge[0].tolist(), spots.offset_m[0].tolist(), strict=True)
            known = self._doorstep.put((x, y), list(dict.fromkeys(both)))
        return known

    def _nearest_street(self, xy: Floats) -> Floats:
        found = self._core_index.nearest(xy)
        return np.column_stack([found.line, found.offset_m, found.distance_m])

    def times_s(self, cars: Spots, goals: Spots) -> Floats:
        """(cars, goals) seconds from every car to every goal."""
        between = self._ends.between(cars.edge, goals.edge[None])
        return self._door_to_door_s(Spots(cars.edge[:, None], cars.offset_m[:, None]), goals, between)

    def paired_times_s(self, cars: Spots, goals: Spots) -> Floats:
        """Seconds from each car to its own goals, which have shape (cars,) or (cars, k)."""
        between = self._ends.between(cars.edge, np.atleast_2d(goals.edge.T).T).reshape(goals.edge.shape)
        if goals.edge.ndim == 2:
            cars = Spots(cars.edge[:, None], cars.offset_m[:, None])
        return self._door_to_door_s(cars, goals, between)

    def path(
        self, edge: int, offset_m: float, goal_edge: int, goal_offset_m: float, limit_s: float = np.inf
    ) -> tuple[int, ...]:
        """The edges to drive, from the car's own to the goal's. Empty if there is no way."""
        if edge == goal_edge and goal_offset_m >= offset_m:
            return (edge,)
        key = edge, goal_edge, limit_s
        known = self._paths.get(key)
        return self._paths.put(key, self._searches.path(*key)) if known is None else known

    def path_after(self, state: int, goal_edge: int) -> tuple[int, ...]:
        """The edges after a turn state's own, up to the goal's. Empty if there is no way."""
        return self.path(state, 1, goal_edge, 0)[1:]

    def _followed_path(
        self, edge: int, offset_m: float, goal_edge: int, goal_offset_m: float
    ) -> tuple[int, ...]:
        if edge == goal_edge and goal_offset_m >= offset_m:
            return (edge,)
        if known := self._followed.get((edge, goal_edge)):
            return known[0][known[1] :]
        path = self._searches.path(edge, goal_edge, np.inf)
        for start, passed in enumerate(path[:-1]):
            self._followed.put((passed, goal_edge), (path, start))
        return path

    def route(self, edge: int, offset_m: float, goal_edge: int, goal_offset_m: float) -> Route | None:
        return self.quickest_route(edge, offset_m, [(goal_edge, goal_offset_m)])

    def quickest_route(
        self, edge: int, offset_m: float, goals: Iterable[tuple[int, float]], following: bool = False
    ) -> Route | None:
        """To whichever goal, an edge and an offset, is reached first.

        With `following`, a car on a route that was given before keeps to it. That spares a search, and keeps
        a restriction that began on an earlier street. But the answer then depends on earlier questions, so a
        simulation must not ask for it.
        """
        streets, found, find = self.streets, [], self._followed_path if following else self.path
        for goal_edge, goal_offset_m in goals:
            if edges := find(edge, offset_m, goal_edge, goal_offset_m):
                path = np.array(edges)
                driven_m = streets.length_m[path]
                driven_m[-1] = goal_offset_m
                driven_m[0] -= offset_m
                delay_s = turn_delay_s(streets, path[:-1], path[1:]).sum()
                duration_s = (driven_m / streets.speed_mps[path]).sum() + delay_s
                found.append((float(duration_s), float(driven_m.sum()), edges, goal_offset_m))
        if not found:
            return None
        duration_s, distance_m, edges, goal_offset_m = min(found)
        xy = streets.line_along(np.array(edges), offset_m, distance_m)
        return Route(xy, distance_m, duration_s, edges, float(offset_m))

    def _door_to_door_s(self, cars: Spots, goals: Spots, between_ends_s: Floats) -> Floats:
        ahead = (cars.edge == goals.edge) & (goals.offset_m >= cars.offset_m)
        return np.where(ahead, 0, between_ends_s) + (self._to_end_s(cars) - self._to_end_s(goals))

    def _to_end_s(self, spots: Spots) -> Floats:
        return (self.streets.length_m[spots.edge] - spots.offset_m) / self.streets.speed_mps[spots.edge]


def _either_way(edges: Bools) -> Bools:
    """(segments,)"""
    return edges[::2] | edges[1::2]
