"""The simulator's drivers, calling the real API."""

from collections import Counter

import numpy as np
import pytest

from allocator.policies import POLICIES
from allocator.simulation import day, district, runs
from allocator.simulation.engine import FreeFlow
from allocator.simulation.false_phones import Lurking
from allocator.simulation.phone import Phones
from allocator.simulation.scenario import Scenario
from allocator.simulation.searchers import Habits
from allocator.simulation.service import Memory, Service
from allocator.simulation.street import Street
from allocator.simulation.world import World
from parking.curb.inventory import inventory_of
from parking.importers.regions import import_streets
from parking.models import Region, Request, State
from parking.trips import server_load
from tests.support import services
from tests.support.drives import lined_grid, listed
from tests.support.served import EPOCH_S, HttpServer


@pytest.fixture(autouse=True)
def clock(time_machine, monkeypatch):
    monkeypatch.setattr(server_load, "stretch", lambda: 1)
    time_machine.move_to(EPOCH_S, tick=False)
    return time_machine


def play(curb, scenario, server, guided):
    rng = np.random.default_rng(4)
    place = district.draw(curb, scenario, rng)
    today = day.draw(place, scenario, rng)
    street, phones = Street(today.others, len(curb)), Phones(server, scenario)

    def driver(number):
        return runs.app_user(place, today, number, street, phones, guided, Habits())

    return World(place, today, street, FreeFlow(place.drive), phones, driver).run()


class Both:
    """Makes each call of the simulator's service and over HTTP, and compares what the drivers are told."""

    def __init__(self, simulated, real, ids):
        self._simulated, self._real, self._ids, self.calls = simulated, real, ids, Counter()

    def __getattr__(self, name):
        def call(*arguments):
            self.calls[name] += 1
            getattr(self._real, name)(*arguments)
            told = getattr(self._simulated, name)(*map(self._real.as_received, arguments))
            if name not in ("cycle", "read"):
                self._compare(self._simulated.read(arguments[0]), self._real.answers[arguments[0]])
            if told:
                assert told._replace(course=None, progress_m=0) == self._real.read(arguments[0])._replace(
                    course=None, progress_m=0
                )
            return told

        return call

    def _compare(self, told, answer):
        held = told.space is not None and told.state in (State.ASSIGNED, State.PARKED)
        assert (answer["state"], answer["space"] and answer["space"]["id"]) == (
            told.state,
            self._ids[told.space] if held else None,
        )
        assert answer["handed_off"] or answer["poll_after_s"] == told.poll_after_s
        if answer["search"]:
            self.calls["searches"] += 1
            ahead = self._ids[told.course.between(told.progress_m - 10.001, np.inf)["space"]].tolist()
            assert set(listed(answer)) <= set(ahead)
            assert len(set(ahead) - set(listed(answer))) <= 1  # a space just reported taken is left out
            assert answer["search"]["distance_m"] == pytest.approx(
                told.course.end_m - told.progress_m, abs=0.51
            )


@pytest.mark.parametrize("policy", ["fpa2", "fpa1"])
def test_the_simulator_and_the_api_give_the_same_trips_the_same_advice(load, clock, policy):
    region = load(lined_grid(), settings={"policy": policy, "default_stay_minutes": 5})
    inventory, guided = inventory_of(region), policy == "fpa2"
    behaviour = {"tapping": 0.3, "handing_off": 0.15, "stay_minutes": 5}
    scenario = Scenario(len(inventory.curb), 16 if guided else 5, 2, 0.9 if guided else 0.6, **behaviour)
    simulated = Service(scenario, POLICIES[policy], guided, Memory(inventory.curb), 800)
    both = Both(simulated, HttpServer(region, clock), inventory.ids)
    assert (play(inventory.curb, scenario, both, guided).space >= 0).all()
    assert {"position", "taken", "parked", *(["hand_off", "searches"] if guided else [])} <= set(both.calls)


def test_the_simulator_and_the_api_doubt_a_phone_that_never_parks_alike(load, clock):
    region = load(lined_grid(), settings={"default_stay_minutes": 30, "first_guess": "quiet"})
    inventory = inventory_of(region)
    scenario = Scenario(len(inventory.curb), 1, 1, first_guess="quiet")
    simulated = Service(scenario, POLICIES["fpa2"], True, Memory(inventory.curb), 800)
    both, rng = Both(simulated, HttpServer(region, clock), inventory.ids), np.random.default_rng(4)
    place = district.draw(inventory.curb, scenario, rng)
    phone, doubted = Lurking(place, day.draw(place, scenario, rng), 0, both), []
    for now_s in range(0, 280, 4):
        phone.call(4, now_s)
        both.cycle(now_s)
        doubted += Request.objects.driving().filter(credit=0).exclude(avoided=[]).values_list("pk", flat=True)
    assert len(set(doubted)) == Request.objects.count() == 2


@pytest.mark.slow
def test_drivers_who_never_tap_all_park_on_real_streets_that_are_nearly_full(db, clock):
    import_streets(services.sample("osm/berlin_borsigwalde.osm.pbf"), "town")
    inventory = inventory_of(region := Region.objects.get())
    scenario, server = Scenario(len(inventory.curb), 16, 4, 0.95), HttpServer(region, clock, allow_paid=True)
    outcome = play(inventory.curb, scenario, server, True)
    assert (outcome.space >= 0).all()
    assert not outcome.taps.any()
    assert Request.objects.count() == 16
    assert not Request.objects.filter(state=State.EXPIRED).exists()
