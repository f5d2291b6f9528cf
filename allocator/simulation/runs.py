"""One policy on one seed."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from allocator.network.curb import Curb
from allocator.policies import POLICIES
from allocator.policies.chances import Tallies
from allocator.simulation import baselines, day, district
from allocator.simulation.app_user import AppUser, Liar, Stubborn
from allocator.simulation.day import Day
from allocator.simulation.district import District
from allocator.simulation.driver import Driver
from allocator.simulation.engine import Engine, FreeFlow
from allocator.simulation.outcome import Outcome
from allocator.simulation.scenario import Scenario
from allocator.simulation.searchers import Cruiser, Habits, Naive
from allocator.simulation.service import Service
from allocator.simulation.street import Street
from allocator.simulation.sumo import Sumo
from allocator.simulation.world import World

NAMES = ("naive", "cruising", *POLICIES, "instant", "oracle", "bound")
ENGINES = ("builtin", "sumo")

# Before the day that counts, fpa2 learns on other days, in free flow, until it has seen this many trips.
_WARM_UP_TRIPS, _WARM_UP_DAYS, _WARM_UP_DRIVERS = 400, 8, 200

Seed = tuple[int, ...]


def stage(curb: Curb, scenario: Scenario, seed: Seed) -> tuple[District, Day]:
    place = district.draw(curb, scenario, np.random.default_rng([*seed, 1]))
    return place, day.draw(place, scenario, np.random.default_rng([*seed, 2]))


def run(curb: Curb, scenario: Scenario, name: str, seed: Seed, habits: Habits) -> Outcome:
    place, today = stage(curb, scenario, seed)
    if name == "bound":
        return baselines.bound(place, today)
    tallies = Tallies.empty(place.curb)
    if name == "fpa2":
        earlier = replace(scenario, engine="builtin", drivers=min(scenario.drivers, _WARM_UP_DRIVERS))
        days = np.ceil(_WARM_UP_TRIPS / max(1, earlier.drivers * earlier.adoption))
        for number in range(min(_WARM_UP_DAYS, int(days))):
            other_day = day.draw(place, earlier, np.random.default_rng([*seed, 3 + number]))
            play(place, other_day, earlier, name, habits, tallies)
    return play(place, today, scenario, name, habits, tallies)


def play(
    place: District, today: Day, scenario: Scenario, name: str, habits: Habits, tallies: Tallies
) -> Outcome:
    """What is learnt is added to `tallies`."""
    street = Street(today.others)
    service: Service | None = None
    if name == "oracle":
        service = baselines.Oracle(place, today, scenario, street)
    elif name not in ("naive", "cruising"):
        service = Service(place, today, scenario, (POLICIES | {"instant": baselines.instant})[name], tallies)

    def driver(number: int) -> Driver:
        if not today.uses_app[number] or name == "cruising":
            return Cruiser(place, today, number, habits)
        if service is None:
            return Naive(place, today, number)
        if today.ignores_advice[number]:
            return Stubborn(place, today, number, habits, service)
        return (Liar if today.lies[number] else AppUser)(place, today, number, service, street)

    engine: Engine = Sumo(place.drive, today.seed) if scenario.engine == "sumo" else FreeFlow(place.drive)
    with closing(engine):
        return World(place, today, street, engine, service).run(driver)
