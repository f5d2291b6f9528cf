"""The part of a map that one run uses: its spaces, its destinations and where drivers start."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.spatial import KDTree

from allocator.arrays import Floats, Ints
from allocator.network.curb import Curb
from allocator.network.drive import DriveGraph, Spots
from allocator.network.plane import leftward, norm
from allocator.network.walk import WALK_MPS
from allocator.simulation.scenario import Scenario, SimulationError

SPACES_WITHIN_M = 600.0
DESTINATIONS_WITHIN_M = 200.0
ORIGINS_WITHIN_M = 1500.0
# The paper has no walking limit, and nobody in a district walks this far.
MAX_WALK_M = 5000.0
_DOOR_FROM_STREET_M = 10.0


@dataclass(frozen=True, eq=False)
class District:
    curb: Curb
    centre_xy: Floats
    destination_xy: Floats  # (destinations, 2)

    @property
    def drive(self) -> DriveGraph:
        return self.curb.network.drive

    @cached_property
    def walk_s(self) -> Floats:
        """(destinations, spaces)"""
        walk_m = np.full((len(self.destination_xy), len(self.curb)), MAX_WALK_M)
        for row, door in zip(walk_m, self.destination_xy, strict=True):
            walks = self.curb.walks(door, MAX_WALK_M)
            row[walks.space] = walks.walk_m
        return walk_m / WALK_MPS

    @cached_property
    def doorsteps(self) -> Spots:
        """(destinations, 2)"""
        return self.drive.doorsteps(self.destination_xy)[0]

    @cached_property
    def spaces_along(self) -> dict[int, tuple[list[float], list[int]]]:
        """For each edge that has spaces, their offsets and the spaces, as a car meets them."""
        along = {edge: self.curb.along(edge) for edge in np.unique(self.curb.spots.edge).tolist()}
        return {
            edge: (self.curb.spots.offset_m[spaces].tolist(), spaces.tolist())
            for edge, spaces in along.items()
        }

    @cached_property
    def onward(self) -> dict[int, list[int]]:
        """For each edge of the core, those that may follow it, the straightest first."""
        return _onward(self.drive)

    def quicker_doorstep(
        self, destination: int, edge: int, offset_m: float, drive: DriveGraph | None = None
    ) -> tuple[int, float]:
        doors = Spots(self.doorsteps.edge[destination], self.doorsteps.offset_m[destination])
        best = (drive or self.drive).times_s(Spots(np.array([edge]), np.array([offset_m])), doors).argmin()
        return int(doors.edge[best]), float(doors.offset_m[best])


def draw(curb: Curb, scenario: Scenario, rng: np.random.Generator) -> District:
    """Spaces are drawn evenly from those around the map's centre, or are the nearest if those are too few."""
    if len(curb) < scenario.spaces:
        raise SimulationError(
            f"The map has {len(curb):,} spaces, fewer than the {scenario.spaces:,} asked for."
        )
    centre_xy = curb.xy[KDTree(curb.xy).query(np.median(curb.xy, axis=0))[1]]
    from_centre_m = norm(curb.xy - centre_xy)
    pool = np.argsort(from_centre_m, kind="stable")[
        : max(scenario.spaces, np.sum(from_centre_m <= SPACES_WITHIN_M))
    ]
    kept = np.sort(rng.choice(pool, scenario.spaces, replace=False))
    doors = random_spots(curb.network.drive, centre_xy, DESTINATIONS_WITHIN_M, scenario.destinations, rng)
    xy, tangent = curb.network.streets.at(doors.edge, doors.offset_m)
    return District(curb.part(kept), centre_xy, xy - _DOOR_FROM_STREET_M * leftward(tangent))


def random_spots(
    drive: DriveGraph, centre_xy: Floats, within_m: float, count: int, rng: np.random.Generator
) -> Spots:
    """Evenly along the streets whose middles lie within a circle, or on the nearest street."""
    edges: Ints = np.flatnonzero(drive.core)
    length_m = drive.streets.length_m[edges]
    from_centre_m = norm(drive.streets.at(edges, length_m / 2)[0] - centre_xy)
    weight = length_m * (from_centre_m <= max(within_m, from_centre_m.min()))
    chosen = rng.choice(len(edges), count, p=weight / weight.sum())
    return Spots(edges[chosen], rng.random(count) * length_m[chosen])


@lru_cache(maxsize=1)
def _onward(drive: DriveGraph) -> dict[int, list[int]]:
    streets = drive.streets
    edge, following = drive.turns.edge[drive.turns.source], drive.turns.edge[drive.turns.target]
    kept = drive.core[edge] & drive.core[following]
    edge, following = edge[kept], following[kept]
    straightness = (
        streets.at(edge, streets.length_m[edge])[1] * streets.at(following, np.zeros(len(edge)))[1]
    ).sum(1)
    onward: dict[int, list[int]] = {}
    for arc in np.argsort(-straightness, kind="stable"):
        onward.setdefault(int(edge[arc]), []).append(int(following[arc]))
    return onward
