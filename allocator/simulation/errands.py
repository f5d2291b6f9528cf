"""Short trips to doors beside the curb, and how much of each was search."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from allocator.arrays import Bools, Floats, Ints
from allocator.network.curb import Curb
from allocator.network.plane import norm
from allocator.network.walk import WALK_MPS
from allocator.policies.snapshot import NO_SPACE
from allocator.simulation.day import Day, OtherCars, peopled
from allocator.simulation.district import District
from allocator.simulation.outcome import Outcome
from allocator.simulation.parked_cars import MOVES_WITHIN_M
from allocator.simulation.scenario import Scenario

# A driver who has not parked this long after setting off gives up.
PATIENCE_S = 900
_STARTS_AWAY_M, _STARTS_TRIED = 500.0, 12
_LONGEST_WALK_M = 1000.0
# No driver ever grows content with this walk.
_FORBIDDEN_S = 1e7


@dataclass(frozen=True, eq=False)
class Surroundings(District):
    """Each driver has a door of their own, and spaces that they may not use."""

    forbidden: Bools | None = None  # (drivers, spaces)

    @cached_property
    def walk_s(self) -> Floats:
        walk_m = np.maximum(norm(self.curb.xy - self.destination_xy[:, None]), _LONGEST_WALK_M)
        for row, door in zip(walk_m, self.destination_xy, strict=True):
            walks = self.curb.walks(door, _LONGEST_WALK_M)
            row[walks.space] = walks.walk_m
        walk_s = walk_m / WALK_MPS
        return walk_s if self.forbidden is None else np.where(self.forbidden, _FORBIDDEN_S, walk_s)


class Costs(NamedTuple):
    """Means over the drivers of one run."""

    search_s: float
    search_m: float
    walk_s: float
    beyond_door_s: float
    gave_up: float


def stage(
    curb: Curb, doors: Ints, others: OtherCars, scenario: Scenario, rng: np.random.Generator
) -> tuple[Surroundings, Day]:
    """A driver for the door beside each of these spaces, who sets off a few blocks away."""
    count, door_xy = len(doors), curb.xy[doors]
    tried = rng.integers(len(curb), size=(count, _STARTS_TRIED))
    best = np.abs(norm(curb.xy[tried] - door_xy[:, None]) - _STARTS_AWAY_M).argmin(axis=1)
    start_s = np.sort(rng.random(count) * 60 * (scenario.arrival_minutes or 0)).astype(np.int64)
    origin, scenario = curb.spots[tried[np.arange(count), best]], replace(scenario, drivers=count)
    day = peopled(scenario, start_s, origin, np.arange(count), lambda: others, rng)
    return Surroundings(curb, door_xy.mean(axis=0), door_xy), replace(day, patience_s=PATIENCE_S)


def costs(place: District, day: Day, outcome: Outcome) -> Costs:
    """Search is the driving beyond the quickest way to where the car ends up.

    One who gave up is charged all beyond the way to the door, and at least the walk from a displaced car.
    """
    gave_up, spots, origin = outcome.space == NO_SPACE, place.curb.spots, day.origin
    direct = np.zeros((2, len(day)))
    for driver, space in enumerate(outcome.space.tolist()):
        start = int(origin.edge[driver]), float(origin.offset_m[driver]) + 1e-6
        goal = (
            place.quicker_doorstep(driver, *start)
            if space == NO_SPACE
            else (int(spots.edge[space]), float(spots.offset_m[space]))
        )
        if route := place.drive.route(*start, *goal):
            direct[:, driver] = route.duration_s, route.distance_m
    search_s, search_m = (np.array([outcome.drive_s, outcome.distance_m]) - direct).clip(min=0).mean(axis=1)
    walk_s = np.maximum(outcome.walk_s, gave_up * MOVES_WITHIN_M / WALK_MPS)
    beyond_door_s = outcome.drive_s + walk_s - outcome.to_door_s
    return Costs(search_s, search_m, walk_s.mean(), beyond_door_s.mean(), gave_up.mean())
