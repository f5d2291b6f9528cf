"""How long drivers search on a map at each level of occupancy, by cruising and under a policy."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

from allocator.arrays import Floats
from allocator.network.curb import Curb
from allocator.network.plane import norm
from allocator.policies.chances import FIRST_GUESSES
from allocator.simulation import errands, parked_cars, runs
from allocator.simulation.day import Day
from allocator.simulation.district import District
from allocator.simulation.errands import Costs
from allocator.simulation.outcome import Outcome
from allocator.simulation.scenario import Scenario
from allocator.simulation.searchers import Habits
from allocator.simulation.service import Memory
from allocator.simulation.tuning import best_habits

LEVELS = (0.3, 0.6, 0.8, 0.9, 0.95, 0.98)
# The share of arriving cars that are simulated, which are those that would use the app.
ADOPTION = 0.1
_DOORS_WITHIN_M, _SPACES_WITHIN_M, _LONGEST_RUN_S = 550.0, 800.0, 3600.0
# Block faces differ from their neighbourhood by this much, in log odds, as the policies also assume.
_FACE_SPREAD = 1.0
_PRACTICE_SITES = 5
# A few practice trips can favour a driver who never grows less choosy, and who then never parks on another.
_LEAST_GROWTH = 0.25


def measure(
    curb: Curb,
    scenario: Scenario,
    policy: str,
    sites: int,
    levels: Sequence[float] = LEVELS,
    progress: Callable[[float], None] = lambda done: None,
) -> Floats:
    """(levels, sites, cruising and the policy, the fields of `Costs`)

    A site is the curb around a space drawn at random. Both ways of searching make the same trips there:
    `scenario.drivers` at most, as often as that share of the cars would arrive.
    """
    rng = np.random.default_rng(1)
    parts = [_site(curb, curb.xy[space]) for space in rng.integers(len(curb), size=sites)]
    found = np.empty((len(levels), sites, 2, len(Costs._fields)))
    for row, level in enumerate(levels):
        guess = min(FIRST_GUESSES, key=lambda word: abs(1 - FIRST_GUESSES[word] - level))
        asked = replace(scenario, occupancy=level, first_guess=guess)
        progress(row / len(levels))
        habits = _practised(parts[:_PRACTICE_SITES], asked)
        for number, part in enumerate(parts):
            progress((row + (number + 1) / (sites + 1)) / len(levels))
            place, day = _stage(*part, asked, (0, number))
            for column, name in enumerate(("cruising", policy)):
                found[row, number, column] = errands.costs(place, day, _play(place, day, asked, name, habits))
    return found


def _site(curb: Curb, centre_xy: Floats) -> tuple[Curb, Floats]:
    return curb.part(np.flatnonzero(norm(curb.xy - centre_xy) <= _SPACES_WITHIN_M)), centre_xy


def _practised(sites: Sequence[tuple[Curb, Floats]], scenario: Scenario) -> Habits:
    days = [_stage(*site, scenario, (1, number)) for number, site in enumerate(sites)]
    best = best_habits(lambda habits: [_play(*day, scenario, "cruising", habits) for day in days])
    return replace(best, growth=max(best.growth, _LEAST_GROWTH))


def _stage(curb: Curb, centre_xy: Floats, scenario: Scenario, seed: runs.Seed) -> tuple[District, Day]:
    rng = np.random.default_rng(seed)
    odds = rng.normal(0, _FACE_SPREAD, curb.face.max() + 1)[curb.face]
    held = expit(odds + brentq(lambda base: expit(odds + base).mean() - scenario.occupancy, -60, 60))
    wanted = held * (norm(curb.xy - centre_xy) <= _DOORS_WITHIN_M)
    apart_s = scenario.stay_s / (ADOPTION * wanted.sum())
    drivers = int(np.clip(_LONGEST_RUN_S // apart_s, 1, scenario.drivers))
    window_s = min(drivers * apart_s, _LONGEST_RUN_S)
    doors = rng.choice(len(curb), drivers, p=wanted / wanted.sum())
    scenario, end_s = replace(scenario, arrival_minutes=window_s / 60), window_s + errands.PATIENCE_S
    cars = parked_cars.draw(held, np.full((1, len(curb)), np.inf), scenario.stay_s, end_s, rng)
    return errands.stage(curb, doors, cars.standing_in(cars.space), scenario, rng)


def _play(place: District, day: Day, scenario: Scenario, name: str, habits: Habits) -> Outcome:
    return runs.play(place, day, scenario, name, habits, Memory(place.curb))
