"""One policy on one seed."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from allocator.network.curb import Curb
from allocator.policies import GUIDING, POLICIES
from allocator.simulation import baselines, day, district
from allocator.simulation.app_user import AppUser, HandingOff, Liar, PhoneOwner, Stubborn
from allocator.simulation.day import Day
from allocator.simulation.district import MAX_WALK_M, District
from allocator.simulation.driver import Driver
from allocator.simulation.engine import Engine, FreeFlow
from allocator.simulation.outcome import Outcome
from allocator.simulation.phone import Phones
from allocator.simulation.replay import Replay
from allocator.simulation.scenario import Scenario
from allocator.simulation.searchers import Cruiser, Habits, Naive
from allocator.simulation.service import Memory, Service
from allocator.simulation.street import Street
from allocator.simulation.sumo import Sumo
from allocator.simulation.world import World

NAMES = ("naive", "cruising", *POLICIES, "instant", "oracle", "bound")
ENGINES = ("builtin", "sumo")

# A warm service has learnt on other days, in free flow, until it has seen this many trips.
_WARM_UP_TRIPS, _WARM_UP_DAYS, _WARM_UP_DRIVERS = 400, 8, 200

Seed = tuple[int, ...]
# The other cars on a bare curb are drawn, and those of a replay are real.
Ground = Curb | Replay


def stage(ground: Ground, scenario: Scenario, seed: Seed) -> tuple[District, Day]:
    if isinstance(ground, Replay):
        return ground.stage(scenario, np.random.default_rng([*seed, 1]))
    place = district.draw(ground, scenario, np.random.default_rng([*seed, 1]))
    return place, day.draw(place, scenario, np.random.default_rng([*seed, 2]))


def run(ground: Ground, scenario: Scenario, name: str, seed: Seed, habits: Habits) -> Outcome:
    place, today = stage(ground, scenario, seed)
    if name == "bound":
        return baselines.bound(place, today)
    memory = Memory(place.curb)
    if scenario.warm and name in GUIDING:
        earlier = replace(scenario, engine="builtin", drivers=min(scenario.drivers, _WARM_UP_DRIVERS))
        days = np.ceil(_WARM_UP_TRIPS / max(1, earlier.drivers * earlier.adoption))
        for number in range(min(_WARM_UP_DAYS, int(days))):
            other_day = day.draw(place, earlier, np.random.default_rng([*seed, 3 + number]))
            play(place, other_day, earlier, name, habits, memory)
    return play(place, today, scenario, name, habits, memory)


def play(
    place: District, today: Day, scenario: Scenario, name: str, habits: Habits, memory: Memory
) -> Outcome:
    """What is learnt is added to `memory`."""
    street, phones, guided = Street(today.others, len(place.curb)), None, name in (*GUIDING, "oracle")
    if name == "oracle":
        phones = Phones(baselines.Oracle(scenario, memory, street), scenario)
    elif name not in ("naive", "cruising"):
        policy = (POLICIES | {"instant": baselines.instant})[name]
        phones = Phones(Service(scenario, policy, guided, memory, MAX_WALK_M), scenario)

    def driver(number: int) -> Driver:
        if not today.uses_app[number] or name == "cruising":
            return Cruiser(place, today, number, habits)
        if phones is None:
            return Naive(place, today, number)
        return app_user(place, today, number, street, phones, guided, habits)

    engine: Engine = Sumo(place.drive, today.seed) if scenario.engine == "sumo" else FreeFlow(place.drive)
    with closing(engine):
        return World(place, today, street, engine, phones, driver).run()


def app_user(
    place: District, today: Day, number: int, street: Street, phones: Phones, guided: bool, habits: Habits
) -> PhoneOwner:
    user: PhoneOwner
    if today.ignores_advice[number]:
        user = Stubborn(place, today, number, habits)
    elif today.hands_off[number] and guided:
        user = HandingOff(place, today, number, habits)
    else:
        lies = today.lies[number] and not phones.scenario.false_phone
        user = (Liar if lies else AppUser)(place, today, number, street)
    user.connect(phones, today, guided)
    return user
