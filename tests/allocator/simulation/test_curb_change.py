from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocator.network.plane import norm
from allocator.policies.snapshot import NO_SPACE
from allocator.simulation import curb_change, parked_cars, search_curve
from allocator.simulation.curb_change import Change, Hour
from allocator.simulation.errands import Costs
from allocator.simulation.scenario import Scenario
from tests.support.drives import lined_grid
from tests.support.snapshots import curb_of


@pytest.fixture(scope="module")
def curb():
    return curb_of(lined_grid(capacity=8))


def removing(curb, count, occupancy=0.8, doubt=0.03):
    """The spaces nearest to the middle. What is nearby does not depend on how many."""
    away_m, faces = norm(curb.xy - curb.xy.mean(axis=0)), curb.face.max() + 1
    rank, before_s = away_m.argsort(kind="stable").argsort(), np.full((1, len(curb)), np.inf)
    levels = np.full(faces, occupancy), np.full(faces, doubt)
    return Change(curb, rank < 60, away_m < 250, *levels, before_s, np.where(rank < count, 0, before_s), 3600)


def means(change, runs=4, drivers=25):
    return [Hour(*half) for half in curb_change.compare(change, runs, drivers).figures.mean(axis=0)]


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.floats(0.05, 1))
def test_moved_cars_share_no_space_break_no_rule_and_are_refused_only_when_all_is_taken(seed, held):
    rng = np.random.default_rng(seed)
    xy, (before_s, after_s) = rng.random((30, 2)) * 200, rng.choice([0, 900, np.inf], (2, 2, 30))
    cars = parked_cars.draw(np.full(30, held), before_s, 1800, 3600, rng)
    settling = parked_cars.Settling(xy)
    assert (settling.places(cars, before_s) == cars.space).all()
    places, until_s = settling.places(cars, after_s), cars.from_s + cars.stay_s
    for car, space in enumerate(places):
        free = ~np.isin(np.arange(30), places[:car][until_s[:car] > cars.from_s[car]])
        fits = free & (after_s[cars.user[car]] >= cars.stay_s[car])
        assert not fits.any() if space == NO_SPACE else fits[space]


@pytest.mark.parametrize("limit_s", [900, np.inf])
@pytest.mark.parametrize("held", [0.2, 0.9])
def test_the_cars_fill_the_curb_as_the_estimate_says_whatever_its_limit(held, limit_s):
    rng = np.random.default_rng(1)
    cars = parked_cars.draw(np.full(4000, held), np.full((1, 4000), limit_s), 3600, 3600, rng)
    assert cars.present(3600).sum() / 4000 == pytest.approx(held, abs=0.015)
    assert cars.stay_s.max() <= limit_s


def test_no_change_makes_no_difference(curb):
    figures = curb_change.compare(removing(curb, 0), 3, 15).figures
    assert np.isfinite(figures).all()
    assert (figures[:, 0] == figures[:, 1]).all()


def test_removing_more_makes_nothing_better_and_loses_no_car(curb):
    steps = [means(removing(curb, count))[1] for count in (0, 30, 60)]
    for name in ("occupancy_nearby", "displaced", "search_s", "search_m", "walk_s"):
        few, more, most = (getattr(step, name) for step in steps)
        assert few < more < most, name
    assert steps[2].displaced == pytest.approx(60 * 0.8, rel=0.1)
    for step in steps:
        assert step.parked + step.no_place == pytest.approx(steps[0].wanting)


def test_with_no_space_left_every_car_is_refused_and_every_driver_gives_up(curb):
    before, after = means(removing(curb, len(curb)), runs=1, drivers=5)
    assert after.no_place == pytest.approx(before.parked)
    assert (before.gave_up, after.gave_up, after.parked) == (0, 1, 0)
    assert after.search_s > 600
    assert after.walk_s > before.walk_s


def test_a_time_limit_moves_only_those_who_stay_longer(curb):
    removal = removing(curb, 60, occupancy=0.5)
    before, after = means(
        replace(removal, after_s=np.where(removal.inside, 3600, removal.before_s)), drivers=5
    )
    # Stays over the mean make up 2 / e of the time parked.
    assert after.displaced == pytest.approx(60 * before.occupancy_inside * 2 / np.e, rel=0.2)
    assert 0 < after.occupancy_inside < before.occupancy_inside


def test_doubt_widens_the_spread_of_the_runs(curb):
    sure, unsure = (
        curb_change.compare(removing(curb, 30, 0.6, doubt), 8, 1).figures[:, 0, 0] for doubt in (0.01, 0.25)
    )
    assert unsure.std() > 3 * sure.std()
    assert unsure.mean() == pytest.approx(0.6, abs=0.05)


def test_the_search_grows_as_the_curb_fills_with_the_app_and_without(curb):
    found = search_curve.measure(curb, Scenario(drivers=6, stay_minutes=10), "fpa2", 2, [0.3, 0.97])
    quiet, full = found.mean(axis=1)[..., Costs._fields.index("search_s")]
    assert (full > quiet + 10).all()
    assert full[0] != full[1]
