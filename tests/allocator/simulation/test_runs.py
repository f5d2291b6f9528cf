from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from allocator.policies import POLICIES, trust
from allocator.policies.snapshot import NO_SPACE
from allocator.simulation import baselines, runs, sumo
from allocator.simulation.day import OtherCars
from allocator.simulation.experiment import compare
from allocator.simulation.scenario import PATIENCE_S, Scenario
from allocator.simulation.searchers import Habits
from allocator.simulation.service import Service
from allocator.simulation.street import Street
from allocator.simulation.summary import summarise
from allocator.simulation.tuning import best_habits
from parking.importers import simulation_maps

SMALL = Scenario(spaces=150, drivers=30, destinations=2)
BUSY = replace(SMALL, occupancy=0.7)
SEED = (1, 0, 0)


@pytest.fixture(scope="module")
def curb():
    return simulation_maps.from_file(None, 1)[0]


def run(curb, scenario, name, seed=SEED):
    return runs.run(curb, scenario, name, seed, Habits())


@pytest.mark.parametrize("name", runs.NAMES)
def test_everybody_parks_in_a_space_of_their_own_and_nobody_beats_the_bound(curb, name):
    outcome, (district, day) = run(curb, SMALL, name), runs.stage(curb, SMALL, SEED)
    assert len(set(outcome.space) - {NO_SPACE}) == SMALL.drivers
    direct_s = district.drive.paired_times_s(day.origin, district.curb.spots[outcome.space])
    assert (outcome.drive_s >= direct_s - 0.01).all()
    assert outcome.travel_s.mean() >= run(curb, SMALL, "bound").travel_s.mean() - 0.01


def test_a_lone_driver_told_at_once_takes_exactly_the_shortest_time(curb):
    for seed in range(5):
        told, best = (run(curb, replace(SMALL, drivers=1), name, (seed,)) for name in ("instant", "bound"))
        assert (told.travel_s, told.distance_m) == (
            pytest.approx(best.travel_s, abs=0.01),
            pytest.approx(best.distance_m),
        )


def test_the_bound_equals_brute_force(curb):
    scenario = Scenario(spaces=6, drivers=4, destinations=2)
    district, day = runs.stage(curb, scenario, SEED)
    cost_s = district.drive.times_s(day.origin, district.curb.spots) + district.walk_s[day.destination]
    least_s = min(cost_s[range(4), spaces].sum() for spaces in permutations(range(6), 4))
    assert run(curb, scenario, "bound").travel_s.sum() == pytest.approx(least_s)


def test_a_seed_gives_the_same_figures_with_any_number_of_processes_and_another_seed_others(curb):
    sloppy = replace(BUSY, drivers=10, gps_noise_m=8, report_delay_s=5, missing_reports=0.3)
    first, again, other = (
        summarise(compare(curb, sloppy, ["fpa2"], seed, 2, jobs)) for seed, jobs in [(1, 1), (1, 2), (2, 1)]
    )
    assert first == again
    assert first["policies"] != other["policies"]


def test_other_cars_hold_their_share_at_all_times_and_more_of_it_near_destinations(curb):
    district, day = runs.stage(curb, Scenario(spaces=3000, occupancy=0.85), SEED)
    street, near, taken = Street(day.others, 3000), district.walk_s.min(axis=0) < 120, []
    for now_s in (0, 1800, 3600):
        street.advance(now_s)
        taken.append(~street.free)
        assert taken[-1].mean() == pytest.approx(0.85, abs=0.02)
        assert taken[-1][near].mean() > taken[-1][~near].mean() + 0.05
    assert (taken[0] != taken[1]).mean() > 0.15


def test_a_policy_starts_with_no_idea_of_the_other_cars(curb, monkeypatch):
    seen, policy = [], POLICIES["fpa2"]
    monkeypatch.setitem(POLICIES, "fpa2", lambda snapshot: seen.append(snapshot.spaces) or policy(snapshot))
    run(curb, BUSY, "fpa2")
    assert set(seen[0].chance) == {0.2}
    assert not seen[0].held.any()
    assert len(set(seen[-1].usual)) > 10


def test_drivers_who_never_park_are_counted_and_charged(curb):
    scenario = Scenario(spaces=2, drivers=5, destinations=1, stay_minutes=1000)
    for figures in summarise(compare(curb, scenario, ["naive", "fpa1", "bound"], count=1))[
        "policies"
    ].values():
        assert figures["unparked"] == 3
        assert figures["drive_s"] > 3 / 5 * PATIENCE_S


def test_app_users_leave_and_others_take_their_spaces(curb):
    assert (
        NO_SPACE not in run(curb, Scenario(spaces=2, drivers=5, destinations=1, stay_minutes=3), "fpa1").space
    )


def test_on_a_busy_street_fpa2_beats_the_papers_policy(curb):
    travel_s = {
        name: np.mean([run(curb, BUSY, name, (seed,)).travel_s for seed in range(3)])
        for name in ("fpa2", "fpa1", "bound")
    }
    assert travel_s["bound"] < travel_s["fpa2"] < travel_s["fpa1"]


@pytest.mark.parametrize("seed", range(4))
def test_nobody_beats_the_bound_where_drivers_reuse_each_others_spaces(curb, seed):
    scenario = Scenario(12, 40, 2, 0.4, adoption=0.5, arrival_minutes=30, stay_minutes=3)
    least = run(curb, scenario, "bound", (seed,))
    assert len(set(least.space)) < 13 and NO_SPACE not in least.space
    for name in ("cruising", "oracle"):
        outcome = run(curb, scenario, name, (seed,))
        for group in (outcome.uses_app, ~outcome.uses_app):
            assert outcome.travel_s[group].mean() >= least.travel_s[group].mean()


def test_the_bound_gives_one_long_gap_to_several_drivers_in_turn(curb):
    district, day = runs.stage(curb, Scenario(1, 3, 1), SEED)
    others = OtherCars(np.array([0, 0]), np.array([0.0, 9000]), np.array([10.0, 9999]))
    day = replace(day, others=others, start_s=np.array([0, 1000, 2000]), stay_s=np.full(3, 300.0))
    assert baselines.bound(district, day).drive_s == pytest.approx(
        district.drive.times_s(day.origin, district.curb.spots)[:, 0]
    )


@pytest.mark.slow
def test_sensors_help(curb):
    steady = replace(SMALL, spaces=600, occupancy=0.9, arrival_minutes=10)
    blind, sensing = (
        np.mean([run(curb, steady, name, (seed,)).travel_s for seed in range(2)])
        for name in ("fpa2", "oracle")
    )
    assert sensing < blind


def test_the_default_driver_never_taps_and_the_kinder_ones_and_those_who_hand_off_park_too(curb):
    changes = {}, {"tapping": 1}, {"handing_off": 1}, {"gps_noise_m": 0, "eager": True}
    default, tapping, *others = (run(curb, replace(BUSY, drivers=15, **change), "fpa2") for change in changes)
    assert (default.misses.any(), default.taps.any()) == (True, False)
    assert tapping.taps.tolist() == tapping.misses.tolist()
    assert all(NO_SPACE not in outcome.space for outcome in (default, tapping, *others))
    assert len({outcome.travel_s.sum() for outcome in (default, tapping, *others)}) == 4


def test_a_cruiser_who_aims_for_a_good_street_beats_one_who_aims_for_the_door(curb):
    rush = Scenario(spaces=400, drivers=80, occupancy=0.7)
    door, street = (
        runs.run(curb, rush, "cruising", SEED, Habits(420, aim_s=aim_s)).travel_s.mean() for aim_s in (0, 20)
    )
    assert street < door


@pytest.mark.slow
def test_with_partial_adoption_users_and_others_are_reported_apart(curb):
    found = compare(curb, replace(BUSY, drivers=10, adoption=0.3, ignoring=0.3), ["fpa1"], count=1)
    outcome, figures = found.outcomes["fpa1"][0], summarise(found)["policies"]["fpa1"]
    assert outcome.uses_app.sum() == 3
    assert 0.3 * figures["travel_s"] + 0.7 * figures["others_travel_s"] == pytest.approx(
        outcome.travel_s.mean(), abs=0.01
    )


def test_tuning_makes_the_cruisers_stronger(curb):
    def try_out(habits):
        return [runs.run(curb, BUSY, "cruising", SEED, habits)]

    assert try_out(best_habits(try_out))[0].travel_s.mean() < try_out(Habits())[0].travel_s.mean()


@pytest.mark.slow
class TestSumo:
    @pytest.fixture(autouse=True)
    def installed(self):
        pytest.importorskip("libsumo", reason="the sumo extra is not installed")

    @pytest.mark.parametrize("name", ["naive", "fpa", "fpa2"])
    def test_light_traffic_is_repeatable_and_near_free_flow(self, curb, name):
        first, again = (run(curb, replace(SMALL, engine="sumo"), name) for _ in range(2))
        assert first.travel_s.tolist() == again.travel_s.tolist()
        assert NO_SPACE not in first.space
        assert first.travel_s.mean() == pytest.approx(run(curb, SMALL, name).travel_s.mean(), rel=0.25)

    def test_teleported_cars_are_counted_and_still_park(self, curb, monkeypatch):
        monkeypatch.setattr(sumo, "_TELEPORT_AFTER_S", 2)
        outcome = run(curb, Scenario(spaces=400, drivers=120, destinations=1, engine="sumo"), "greedy")
        assert outcome.teleported.any()
        assert NO_SPACE not in outcome.space


def test_the_cap_on_reports_bounds_how_much_of_the_curb_liars_can_hide(curb, monkeypatch):
    def blocks_hidden():
        believed.clear()
        run(curb, replace(SMALL, spaces=600, lying=0.1, first_guess="quiet"), "fpa2")
        return believed.count("block_report")

    believed, observe = [], Service.observe
    monkeypatch.setattr(
        Service,
        "observe",
        lambda self, spaces, *how: believed.extend(how[:1] if spaces else []) or observe(self, spaces, *how),
    )
    monkeypatch.setattr(trust, "NEAR_M", 10**6)  # so that the credit is the only limit
    capped = blocks_hidden()
    monkeypatch.setattr(trust, "CREDIT", 10**6)
    monkeypatch.setattr(trust, "surprise", np.zeros_like)
    assert capped < blocks_hidden() / 2
