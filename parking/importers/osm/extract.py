"""The parts of an extract that matter here, whatever format it came in."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

Tags = dict[str, str]

NODE_KEYS = ("highway", "barrier", "emergency", "public_transport", "amenity")
LANDMARK_KEYS = ("name", "addr:housenumber")
_PLACE_KEYS = ("amenity", "shop", "tourism", "leisure", "office", "building", "place", "historic")
_OUTLINE_NODES = 6
_BAY_POSITIONS = frozenset({"street_side", "lane", "on_kerb", "half_on_kerb", "shoulder", "layby"})


class Way(NamedTuple):
    id: int
    nodes: list[int]
    tags: Tags


class Member(NamedTuple):
    kind: str  # "n", "w" or "r"
    ref: int
    role: str


class Relation(NamedTuple):
    id: int
    members: list[Member]
    tags: Tags

    def refs(self, kind: str, role: str) -> list[int]:
        return [member.ref for member in self.members if (member.kind, member.role) == (kind, role)]


class Landmark(NamedTuple):
    """A named place or an address, and a few of the nodes that outline it."""

    name: str
    address: str
    nodes: list[int]


@dataclass
class Extract:
    positions: dict[int, tuple[float, float]] = field(default_factory=dict)  # node id: lat, lon
    node_tags: dict[int, Tags] = field(default_factory=dict)
    ways: dict[int, Way] = field(default_factory=dict)
    relations: dict[int, Relation] = field(default_factory=dict)
    landmarks: list[Landmark] = field(default_factory=list)

    def note_landmark(self, tags: Tags, nodes: list[int]) -> None:
        visited = tags.get("railway") in ("station", "halt") or not tags.keys().isdisjoint(_PLACE_KEYS)
        name = tags.get("name", "") if visited and "highway" not in tags else ""
        if name and (other := tags.get("short_name") or tags.get("alt_name", "").partition(";")[0]):
            name = name if other in name else f"{name} ({other})"
        street = tags.get("addr:street") or tags.get("addr:place")
        address = f"{street}\t{tags['addr:housenumber']}" if street and "addr:housenumber" in tags else ""
        if name or address:
            self.landmarks.append(Landmark(name, address, nodes[:: 1 + len(nodes) // _OUTLINE_NODES]))


def tidy(tags: Iterable[tuple[str, str]]) -> Tags:
    return {key.strip(): value.strip() for key, value in tags if value.strip()}


def is_bay(tags: Tags) -> bool:
    """Street parking that is drawn as a shape of its own."""
    return tags.get("amenity") == "parking" and tags.get("parking") in _BAY_POSITIONS


def is_restriction(tags: Tags) -> bool:
    return tags.get("type", "").startswith("restriction")
