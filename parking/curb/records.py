"""What readers hand to the writer."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import NamedTuple, Self

import numpy as np

from allocator.arrays import Bools, Floats, Ints
from allocator.network.curb import Curb
from allocator.network.drive import Spots
from allocator.network.network import Network
from parking.rules.clock import Clock
from parking.rules.rule import Rules


@dataclass(frozen=True)
class SpaceRecords:
    """One entry a space in each array."""

    xy: Floats  # (spaces, 2) on the network's plane
    segment: Ints
    on_left: Bools  # of the segment's line
    offset_m: Floats  # along the segment's line
    orientation: Ints  # index into ORIENTATIONS
    rules: Ints  # index into the accompanying list of rules
    estimated: Bools

    def __len__(self) -> int:
        return len(self.xy)

    def __getitem__(self, which: Ints | Bools) -> Self:
        return type(self)(*(getattr(self, column.name)[which] for column in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(
            *(np.concatenate([getattr(part, column.name) for part in parts]) for column in fields(cls))
        )


@dataclass
class RulesTable:
    """Numbers each distinct set of rules."""

    numbers: dict[Rules, int] = field(default_factory=dict)

    def number(self, rules: Rules) -> int:
        return self.numbers.setdefault(rules, len(self.numbers))


class PlaceRecord(NamedTuple):
    """Something that a driver may search for."""

    kind: str  # place, street, address, or area: a town or a postcode
    name: str
    detail: str
    lat: float
    lon: float


class CarParkRecord(NamedTuple):
    name: str
    street: str
    lat: float
    lon: float
    fee: bool | None


class CurbBanRecord(NamedTuple):
    """A ban on part of a block face, whether or not the map has spaces there."""

    segment: int
    on_left: bool
    from_m: float  # along the segment's line
    to_m: float
    rules: Rules
    closes_street: bool = False


@dataclass(frozen=True)
class StreetImport:
    network: Network
    segment_keys: list[str]  # stay the same from one extract to the next while a street's junctions do
    spaces: SpaceRecords
    rules: list[Rules]
    clock: Clock
    warnings: list[str]
    places: list[PlaceRecord]
    car_parks: list[CarParkRecord]
    curb_bans: list[CurbBanRecord] = field(default_factory=list)

    @property
    def edge(self) -> Ints:
        return self.network.streets.approach(self.spaces.segment, self.spaces.on_left)

    @property
    def in_service(self) -> Bools:
        readable = np.array([not rules.unreadable for rules in self.rules], dtype=bool)
        return self.network.drive.core[self.edge] & readable[self.spaces.rules]

    def curb(self) -> Curb:
        """The spaces in service, for running a policy with no database."""
        streets, kept = self.network.streets, self.in_service
        spaces, edge = self.spaces[kept], self.edge[kept]
        return Curb(
            network=self.network,
            xy=spaces.xy,
            spots=Spots(edge, streets.flip(edge, spaces.offset_m)),
            face=np.unique(2 * spaces.segment + spaces.on_left, return_inverse=True)[1],
            street=np.unique(streets.name, return_inverse=True)[1][spaces.segment],
            rule_set=spaces.rules,
        )
