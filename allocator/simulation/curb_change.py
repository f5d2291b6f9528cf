"""One hour on a piece of curb, before and after some of its spaces are taken away or get other rules."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, ndtr, ndtri

from allocator.arrays import Bools, Floats, Ints
from allocator.network.curb import Curb
from allocator.policies.snapshot import NO_SPACE
from allocator.simulation import errands, parked_cars
from allocator.simulation.day import Day
from allocator.simulation.engine import FreeFlow
from allocator.simulation.errands import Costs, Surroundings
from allocator.simulation.parked_cars import Cars, Settling
from allocator.simulation.scenario import Scenario
from allocator.simulation.searchers import Cruiser, Habits
from allocator.simulation.street import Street
from allocator.simulation.world import World

NEARBY_M = 200.0
SURROUNDINGS_M = NEARBY_M + parked_cars.MOVES_WITHIN_M
# The same before and after, so that a difference is the curb's. The walk is on top of the shortest legal one.
HABITS = Habits(accept_s=60.0, growth=0.5, aim_s=5.0)
_HOUR_S = 3600
# Of the variance of a face's doubt, this share is common to all faces around.
_SHARED_DOUBT = 0.5
ORDINARY = 0


@dataclass(frozen=True, eq=False)
class Change:
    curb: Curb  # the area and its surroundings
    inside: Bools  # (spaces,)
    nearby: Bools  # (spaces,) the area's included
    occupancy: Floats  # (faces,)
    doubt: Floats  # (faces,) its standard error
    # Each (kinds of user, spaces): the longest legal stay, or 0. The first kind is the ordinary driver.
    before_s: Floats
    after_s: Floats
    mean_stay_s: float


class Hour(NamedTuple):
    """One run's figures. Cars are those there at a time, on average. NaN: there is nothing to measure."""

    occupancy_nearby: float  # of the spaces outside the area that an ordinary driver may use
    occupancy_inside: float
    wanting: float  # cars, in all the surroundings
    parked: float
    displaced: float  # cars whose own space they may no longer use
    no_place: float
    search_s: float
    search_m: float
    walk_s: float
    beyond_door_s: float
    gave_up: float


class Runs(NamedTuple):
    figures: Floats  # (runs, before and after, the fields of `Hour`)
    held: Floats  # (before and after, spaces) the share of the time, over all runs


def compare(
    change: Change, runs: int, drivers: int, progress: Callable[[float], None] = lambda done: None
) -> Runs:
    """Both halves of a run have the same cars, with the same wishes, and the same drivers."""
    curb, settling = change.curb, Settling(change.curb.xy)
    figures, held = np.empty((runs, 2, len(Hour._fields))), np.zeros((2, len(curb)))
    for run in range(runs):
        progress(run / runs)
        rng = np.random.default_rng([0, run])
        levels = _within_doubt(change, (run + 0.5) / runs, rng)[curb.face]
        end_s = _HOUR_S + errands.PATIENCE_S
        cars = parked_cars.draw(levels, change.before_s, change.mean_stay_s, end_s, rng)
        ordinary = np.flatnonzero(change.nearby[cars.space] & (cars.user == ORDINARY))
        followed = rng.choice(ordinary, drivers) if len(ordinary) else ordinary
        present = cars.present(_HOUR_S)
        for half, limit_s in enumerate((change.before_s, change.after_s)):
            places = settling.places(cars, limit_s)
            placed, open_to_all = places != NO_SPACE, limit_s[ORDINARY] > 0
            share = np.bincount(places[placed], present[placed], len(curb))
            held[half] += share / runs
            figures[run, half] = Hour(
                _mean(share[change.nearby & ~change.inside & open_to_all]),
                _mean(share[change.inside & open_to_all]),
                *(present.sum(), share.sum()),
                *(present[~parked_cars.may_stay(cars, limit_s)].sum(), present[~placed].sum()),
                *_search(curb, cars, places, followed, limit_s, np.random.default_rng([1, run])),
            )
    return Runs(figures, held)


def _within_doubt(change: Change, quantile: float, rng: np.random.Generator) -> Floats:
    """(faces,) from beta distributions. The runs step evenly through the part of the error that is shared."""
    mean = change.occupancy.clip(0.001, 0.999)
    weight = (mean * (1 - mean) / np.maximum(change.doubt, 1e-3) ** 2 - 1).clip(min=0.5)
    error = np.sqrt(_SHARED_DOUBT) * ndtri(quantile) + rng.normal(0, np.sqrt(1 - _SHARED_DOUBT), len(mean))
    return betaincinv(mean * weight, (1 - mean) * weight, ndtr(error))


def _search(
    curb: Curb, cars: Cars, places: Ints, followed: Ints, limit_s: Floats, rng: np.random.Generator
) -> Costs:
    """Drivers with the doors and stays of some of the cars. They leave at once, so as to add no demand."""
    if not len(followed):
        return Costs(*[np.nan] * len(Costs._fields))
    scenario = Scenario(arrival_minutes=_HOUR_S / 60, adoption=0)
    place, day = errands.stage(curb, cars.space[followed], cars.standing_in(places), scenario, rng)
    place = replace(place, forbidden=limit_s[ORDINARY] < cars.stay_s[followed, None])
    day = replace(day, stay_s=np.zeros(len(day)))
    street, engine = Street(day.others, len(curb)), FreeFlow(place.drive)
    world = World(place, day, street, engine, None, lambda number: _local(place, day, number))
    return errands.costs(place, day, world.run())


def _local(place: Surroundings, day: Day, number: int) -> Cruiser:
    """Knows of the change, and does not circle in the hope of a space that is gone."""
    shortest_s = place.walk_s[number].min()
    allowance_s = 0 if shortest_s > _HOUR_S else shortest_s
    return Cruiser(place, day, number, replace(HABITS, accept_s=HABITS.accept_s + allowance_s))


def _mean(values: Floats) -> float:
    return float(values.mean()) if len(values) else np.nan
