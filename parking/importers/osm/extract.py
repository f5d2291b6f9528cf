"""The parts of an extract that matter here, whatever format it came in."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

Tags = dict[str, str]

NODE_KEYS = ("highway", "barrier", "emergency", "public_transport", "amenity")
LANDMARK_KEYS = ("name", "addr:housenumber", "addr:postcode", "postal_code")
_PLACE_KEYS = ("amenity", "shop", "tourism", "leisure", "office", "building", "place", "historic")
_TOWNS = frozenset({"city", "town", "village", "hamlet", "borough", "suburb", "quarter", "neighbourhood"})
_OUTLINE_NODES = 6
BAY_POSITIONS = frozenset({"street_side", "lane", "on_kerb", "half_on_kerb", "shoulder", "layby"})
SPOTS = frozenset(
    {"parking_space", "taxi", "car_sharing", "charging_station"}
    | {"motorcycle_parking", "bicycle_parking", "bicycle_rental"}
)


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
    """A named place, an address or a postcode, and a few of the nodes that outline it."""

    name: str
    is_town: bool
    address: str
    postcode: str
    city: str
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
        square = tags.get("highway") == "pedestrian" and is_multipolygon(tags)
        name = tags.get("name", "") if square or (visited and "highway" not in tags) else ""
        if name and (other := tags.get("short_name") or tags.get("alt_name", "").partition(";")[0]):
            name = name if other in name else f"{name} ({other})"
        street = tags.get("addr:street") or tags.get("addr:place")
        address = f"{street}\t{tags['addr:housenumber']}" if street and "addr:housenumber" in tags else ""
        postcode = tags.get("addr:postcode") or tags.get("postal_code", "")
        if name or address or postcode:
            is_town, outline = tags.get("place") in _TOWNS, nodes[:: 1 + len(nodes) // _OUTLINE_NODES]
            city = sys.intern(tags.get("addr:city", ""))
            self.landmarks.append(Landmark(name, is_town, address, sys.intern(postcode), city, outline))


def tidy(tags: Iterable[tuple[str, str]]) -> Tags:
    return {key.strip(): value.strip() for key, value in tags if value.strip()}


def is_multipolygon(tags: Tags) -> bool:
    return tags.get("type") == "multipolygon"


def is_parking(tags: Tags) -> bool:
    """A bay or a car park."""
    return tags.get("amenity") == "parking"


def is_bay(tags: Tags) -> bool:
    """Street parking that is drawn as a shape of its own."""
    return is_parking(tags) and tags.get("parking") in BAY_POSITIONS


def is_spot(tags: Tags) -> bool:
    """Something that can take up a part of a curb or of a bay."""
    return tags.get("amenity") in SPOTS


def is_restriction(tags: Tags) -> bool:
    return tags.get("type", "").startswith("restriction")
