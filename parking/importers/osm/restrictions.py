"""Turn restrictions, as runs of edges that may not be driven."""

from collections import defaultdict
from collections.abc import Iterator

from django.utils.translation import gettext

from allocator.arrays import Bools
from parking.importers.notes import Notes
from parking.importers.osm.extract import Extract, Relation, is_restriction
from parking.importers.osm.highways import CAR_KEYS, road
from parking.importers.osm.topology import Piece

_KEYS = ("restriction:motorcar", "restriction:motor_vehicle", "restriction:vehicle", "restriction")
_LONGEST_VIA = 12

Run = tuple[int, ...]


def for_cars(extract: Extract) -> list[tuple[Relation, str]]:
    """Each restriction that binds a car, with its kind. One that holds only at times is taken as always."""
    found = []
    for relation in extract.relations.values():
        tags = relation.tags
        kind = next(
            (tags[key + when] for key in _KEYS for when in ("", ":conditional") if key + when in tags), ""
        )
        excepted = {user.strip() for user in tags.get("except", "").split(";")}
        other_vehicles = tags.get("type") not in _KEYS
        binds = is_restriction(tags) and not other_vehicles and excepted.isdisjoint(CAR_KEYS)
        if binds and kind.startswith(("no_", "only_")) and not kind.endswith("_on_red"):
            found.append((relation, kind))
    return found


def turning_points(extract: Extract) -> set[int]:
    """The nodes at which segments must end for the restrictions to be told apart."""
    nodes = set()
    for relation, _ in for_cars(extract):
        nodes.update(relation.refs("n", "via"))
        for way in relation.refs("w", "via"):
            if way in extract.ways:
                nodes.update(extract.ways[way].nodes[:1] + extract.ways[way].nodes[-1:])
    return nodes


def forbidden_runs(
    extract: Extract, segments: list[list[Piece]], is_open: Bools, notes: Notes
) -> tuple[Run, ...]:
    edges = _Edges(segments, is_open)
    forbidden: set[Run] = set()
    driven = {piece.way.id for chain in segments for piece in chain}
    for relation, kind in for_cars(extract):
        from_ways, to_ways = relation.refs("w", "from"), relation.refs("w", "to")
        if from_ways and driven.isdisjoint(from_ways):
            continue
        if to_ways and driven.isdisjoint(to_ways):
            if kind.startswith("no_"):
                continue
            # The one way on is beyond the extract or a service road, and the other turns are still banned.
            is_public = all(way not in extract.ways or road(extract.ways[way].tags) for way in to_ways)
            if is_public and len(arriving := edges.arriving(relation)) == 1 and not relation.refs("w", "via"):
                forbidden.update((arriving[0], onward) for onward in edges.after(arriving[0]))
                continue
        runs = list(edges.runs(relation))
        if len(runs) > 1 and from_ways == to_ways:
            runs = [run for run in runs if (run[-1] == run[0] ^ 1) == ("u_turn" in kind)]
        if not runs or len(runs) > len(from_ways) * len(to_ways):
            notes.add(
                gettext("Turn restrictions that are incomplete or unclear were left out"),
                f"relation {relation.id}",
            )
        elif kind.startswith("no_"):
            forbidden.update(runs)
        else:
            starts = {run[:end] for run in runs for end in range(1, len(run))}
            options = {(*start, onward) for start in starts for onward in edges.after(start[-1])}
            forbidden.update(options - starts - set(runs))
    return tuple(sorted(forbidden))


class _Edges:
    def __init__(self, segments: list[list[Piece]], is_open: Bools) -> None:
        self._head: dict[int, int] = {}
        self._first_way: dict[int, int] = {}
        self._leaving = defaultdict(list)
        self._ending_on = defaultdict(list)
        for segment, chain in enumerate(segments):
            ends = (chain[0].way.id, chain[0].nodes[0]), (chain[-1].way.id, chain[-1].nodes[-1])
            for edge, (start, end) in enumerate((ends, ends[::-1]), 2 * segment):
                if is_open[edge]:
                    self._first_way[edge], self._head[edge] = start[0], end[1]
                    self._leaving[start[1]].append(edge)
                    self._ending_on[end[0]].append(edge)

    def after(self, edge: int) -> list[int]:
        return self._leaving[self._head[edge]]

    def arriving(self, relation: Relation) -> list[int]:
        return [
            edge
            for way in relation.refs("w", "from")
            for edge in self._ending_on[way]
            if relation.refs("w", "via") or self._head[edge] in relation.refs("n", "via")
        ]

    def runs(self, relation: Relation) -> Iterator[Run]:
        via_ways, to_ways = relation.refs("w", "via"), relation.refs("w", "to")
        runs: list[Run] = [(edge,) for edge in self.arriving(relation)]
        while runs:
            run = runs.pop()
            for onward in self.after(run[-1]):
                way = self._first_way[onward]
                if way in to_ways and (len(run) > 1 or not via_ways):
                    yield (*run, onward)
                elif way in via_ways and len(run) <= _LONGEST_VIA and {onward, onward ^ 1}.isdisjoint(run):
                    runs.append((*run, onward))
