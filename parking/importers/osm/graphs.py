"""Builds the drive and walk graphs of an extract."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext

from allocator.arrays import Floats, Ints
from allocator.network.lines import LineIndex, Lines
from allocator.network.network import Network
from allocator.network.plane import Plane
from allocator.network.streets import Streets
from allocator.network.walk import Paths
from parking.importers.notes import Notes
from parking.importers.osm import highways, restrictions, topology
from parking.importers.osm.extract import Extract, Way
from parking.importers.osm.highways import Road
from parking.importers.osm.sides import has_parking_tags
from parking.importers.osm.topology import Piece
from parking.lib.errors import Refusal

_LONGEST_NAME = 255


class Stretch(NamedTuple):
    """The part of a segment that one way makes up."""

    way: Way
    backward: bool  # the way runs against the segment
    road: Road  # as the way runs
    from_m: float
    to_m: float


@dataclass(frozen=True)
class StreetMap:
    """A network, with what ties it back to the extract."""

    extract: Extract
    network: Network
    keys: list[str]  # (segments,)
    nodes: list[list[int]]  # (segments,) OpenStreetMap ids, one for each vertex
    stretches: list[list[Stretch]]  # (segments,)

    def xy(self, nodes: Sequence[int]) -> Floats:
        return _xy(self.extract, self.network.plane, nodes)

    @cached_property
    def street_index(self) -> LineIndex:
        """The streets that things can stand beside, which those wholly in tunnels or on bridges are not."""
        level = np.array([any(highways.at_ground(s.way.tags) for s in segment) for segment in self.stretches])
        return self.network.streets.lines.index(level | ~level.any())


def drivable(extract: Extract) -> dict[int, Road]:
    """Public roads by way id.

    Service roads count only where they lead to tagged street parking, and roads that are closed but for some
    hours only where they have it.
    """
    roads = {
        way.id: road
        for way in extract.ways.values()
        if (road := highways.road(way.tags) or (has_parking_tags(way.tags) and highways.road(way.tags, True)))
    }
    service = {way_id for way_id in roads if extract.ways[way_id].tags["highway"] == "service"}
    at_node = defaultdict(list)
    for way_id in service:
        for node in extract.ways[way_id].nodes:
            at_node[node].append(way_id)
    wanted = [way_id for way_id in service if has_parking_tags(extract.ways[way_id].tags)]
    while wanted:
        if (way_id := wanted.pop()) in service:
            service.remove(way_id)
            wanted.extend(other for node in extract.ways[way_id].nodes for other in at_node[node])
    return {way_id: road for way_id, road in sorted(roads.items()) if way_id not in service}


def centre(extract: Extract, roads: dict[int, Road]) -> Plane:
    known = [extract.positions.get(node) for way_id in roads for node in extract.ways[way_id].nodes]
    if not any(known):
        lacking = (
            gettext("the positions of its streets") if roads else gettext("any street that a car may use")
        )
        raise Refusal(
            gettext("The file does not hold %(lacking)s. Is it whole, and the right file?")
            % {"lacking": lacking}
        )
    lat, lon = np.quantile([position for position in known if position], 0.5, axis=0, method="nearest")
    return Plane(round(float(lat), 2), round(float(lon), 2))


def build(
    extract: Extract, roads: dict[int, Road], plane: Plane, drives_on_left: bool, notes: Notes
) -> StreetMap:
    ways = [extract.ways[way_id] for way_id in roads]
    for way in ways:
        if not all(node in extract.positions for node in way.nodes):
            notes.add(
                gettext("Streets with nodes missing from the extract were split at the gaps"), f"way {way.id}"
            )

    def likeness(piece: Piece) -> Hashable:
        return _name(piece.way), roads[piece.way.id].open[:: -1 if piece.backward else 1]

    barriers = {node for node, tags in extract.node_tags.items() if highways.blocks_cars(tags)}
    stops = barriers | restrictions.turning_points(extract)
    pieces = topology.cut_at_junctions(topology.present_runs(ways, extract.positions), stops)
    if not pieces:
        raise Refusal(gettext("The file does not hold the positions of its streets. Is it whole?"))
    chains = topology.chains(pieces, likeness, stops)
    nodes = [topology.nodes_of(chain) for chain in chains]
    lines = _lines(extract, plane, nodes)
    stretches = [list(_stretches(chain, lines.vertex_offsets_m(i), roads)) for i, chain in enumerate(chains)]

    is_open, speed_mps, lanes = map(np.array, zip(*_edges(stretches), strict=True))
    streets = Streets(
        lines=lines,
        nodes=_junctions(nodes, barriers),
        open=is_open,
        speed_mps=speed_mps,
        lanes=lanes,
        name=np.array([_name(chain[0].way) for chain in chains]),
        forbidden=restrictions.forbidden_runs(extract, chains, is_open, notes),
        drives_on_left=drives_on_left,
        roundabouts=frozenset(
            i for i, chain in enumerate(chains) if all(highways.is_roundabout(p.way.tags) for p in chain)
        ),
    )
    network = Network(plane, streets, _paths(extract, plane))
    if not len(network.drive.turns.source) or not network.drive.core.any():
        raise Refusal(
            gettext("No street in the file can be both reached and left by car. Take a larger extract.")
        )
    return StreetMap(extract, network, list(_keys(nodes)), nodes, stretches)


def _paths(extract: Extract, plane: Plane) -> Paths:
    ways = (way for _, way in sorted(extract.ways.items()) if highways.walkable(way.tags))
    pieces = topology.cut_at_junctions(topology.present_runs(ways, extract.positions))
    if not pieces:
        raise Refusal(gettext("The file holds no street or path that can be walked."))
    nodes = [piece.nodes for piece in pieces]
    at_ground = np.array([highways.at_ground(piece.way.tags) for piece in pieces])
    return Paths(_lines(extract, plane, nodes), _junctions(nodes, set()), at_ground)


def _name(way: Way) -> str:
    return way.tags.get("name", way.tags.get("ref", "")).replace("\0", "")[:_LONGEST_NAME]


def _xy(extract: Extract, plane: Plane, nodes: Sequence[int]) -> Floats:
    lat, lon = np.array([extract.positions[node] for node in nodes]).reshape(-1, 2).T
    return plane.to_xy(lat, lon)


def _lines(extract: Extract, plane: Plane, nodes: list[list[int]]) -> Lines:
    xy = _xy(extract, plane, [node for line in nodes for node in line])
    return Lines(xy, np.cumsum([0, *map(len, nodes)]))


def _junctions(nodes: list[list[int]], barriers: set[int]) -> Ints:
    """Number the ends of lines from 0. At a barrier each line gets an end of its own."""
    numbers: dict[Hashable, int] = {}
    ends = [
        numbers.setdefault((end, i) if end in barriers else end, len(numbers))
        for i, line in enumerate(nodes)
        for end in (line[0], line[-1])
    ]
    return np.array(ends).reshape(-1, 2)


def _stretches(chain: list[Piece], offsets_m: Floats, roads: dict[int, Road]) -> Iterator[Stretch]:
    start = 0
    for piece in chain:
        end = start + len(piece.nodes) - 1
        yield Stretch(piece.way, piece.backward, roads[piece.way.id], offsets_m[start], offsets_m[end])
        start = end


def _edges(segments: list[list[Stretch]]) -> Iterator[tuple[bool, float, int]]:
    """For each edge: whether it is open, its mean speed, and its lanes."""
    for stretches in segments:
        lengths_m = [max(stretch.to_m - stretch.from_m, 0.01) for stretch in stretches]
        longest = stretches[lengths_m.index(max(lengths_m))]
        for against in (False, True):
            speeds = [stretch.road.speed_kmh[against != stretch.backward] / 3.6 for stretch in stretches]
            time_s = sum(length_m / speed for length_m, speed in zip(lengths_m, speeds, strict=True))
            way = against != longest.backward
            yield longest.road.open[way], sum(lengths_m) / time_s, longest.road.lanes[way]


def _keys(nodes: list[list[int]]) -> Iterator[str]:
    seen: Counter[str] = Counter()
    for line in nodes:
        key = f"{line[0]}:{line[-1]}"
        seen[key] += 1
        yield f"{key}:{seen[key]}"
