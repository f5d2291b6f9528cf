"""One run's drivers and other cars, drawn before any policy sees them so that all meet the same."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from allocator.arrays import Bools, Floats, Ints
from allocator.network.drive import Spots
from allocator.simulation.district import ORIGINS_WITHIN_M, District, random_spots
from allocator.simulation.scenario import PATIENCE_S, Scenario

# At a destination's door, the odds that another car holds a space are e to this power times those far away.
_DOOR_LOG_ODDS = 2.0
_DOOR_PULL_S = 180.0


@dataclass(frozen=True)
class OtherCars:
    """Stays of cars that the simulation does not drive."""

    space: Ints  # (stays,)
    from_s: Floats
    until_s: Floats


@dataclass(frozen=True)
class Day:
    """Each array has an entry for each driver."""

    start_s: Ints  # ascending
    origin: Spots
    destination: Ints
    stay_s: Floats
    uses_app: Bools
    ignores_advice: Bools
    others: OtherCars
    lies: Bools
    taps: Bools
    hands_off: Bools
    seed: int  # for what happens on the way
    patience_s: float = PATIENCE_S

    def __len__(self) -> int:
        return len(self.start_s)


def draw(district: District, scenario: Scenario, rng: np.random.Generator) -> Day:
    count = scenario.drivers
    if scenario.arrival_minutes is None:
        start_s = np.repeat(np.arange(count), rng.integers(1, 6, count))[:count]
    else:
        start_s = np.sort(rng.random(count) * 60 * scenario.arrival_minutes).astype(np.int64)
    origin = random_spots(district.drive, district.centre_xy, ORIGINS_WITHIN_M, count, rng)
    destination = rng.integers(scenario.destinations, size=count)
    end_s = float(start_s[-1] + PATIENCE_S)
    return peopled(
        scenario, start_s, origin, destination, lambda: _other_cars(district, scenario, end_s, rng), rng
    )


def peopled(
    scenario: Scenario,
    start_s: Ints,
    origin: Spots,
    destination: Ints,
    others: Callable[[], OtherCars],
    rng: np.random.Generator,
) -> Day:
    """Draws how each driver behaves. A new draw goes last, so that a seed keeps its day."""
    count = scenario.drivers
    return Day(
        start_s=start_s,
        origin=origin,
        destination=destination,
        stay_s=scenario.stay_s * (1 + rng.exponential(size=count)) / 2,
        uses_app=rng.permutation(count) < np.ceil(scenario.adoption * count - 1e-9),
        ignores_advice=rng.random(count) < scenario.ignoring,
        seed=int(rng.integers(2**62)),
        others=others(),
        lies=rng.permutation(count) < round(scenario.lying * count),
        taps=rng.permutation(count) < round(scenario.tapping * count),
        hands_off=rng.permutation(count) < round(scenario.handing_off * count),
    )


def _other_cars(district: District, scenario: Scenario, end_s: float, rng: np.random.Generator) -> OtherCars:
    to_door_s = district.walk_s.min(axis=0)
    near = np.argsort(to_door_s, kind="stable")[: max(scenario.drivers, 2 * scenario.hidden)]
    hidden = rng.choice(near, scenario.hidden, replace=False)
    stays = [(hidden, np.zeros(len(hidden)), rng.exponential(scenario.stay_s, len(hidden)))]
    if scenario.occupancy:
        pull = _DOOR_LOG_ODDS * np.exp(-to_door_s / _DOOR_PULL_S)
        usual = 1 - expit(pull + brentq(lambda base: expit(pull + base).mean() - scenario.occupancy, -60, 60))
        spaces = np.setdiff1d(np.arange(len(usual)), hidden)
        gap_s = scenario.stay_s * usual / np.maximum(1 - usual, 1e-9)
        from_s = np.where(rng.random(len(spaces)) < usual[spaces], rng.exponential(gap_s[spaces]), 0)
        while len(spaces):
            until_s = from_s + rng.exponential(scenario.stay_s, len(spaces))
            stays.append((spaces, from_s, until_s))
            from_s = until_s + rng.exponential(gap_s[spaces])
            spaces, from_s = spaces[from_s < end_s], from_s[from_s < end_s]
    return OtherCars(*map(np.concatenate, zip(*stays, strict=True)))
