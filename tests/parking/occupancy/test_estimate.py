"""It is Friday noon in Berlin, hour 108 of the week."""

from datetime import date, timedelta

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from allocator.policies.chances import usual_levels
from parking.curb.inventory import inventory_of
from parking.models import Region, Zone
from parking.occupancy import activity, estimate, first_guess, learning, prior
from parking.occupancy.evidence import Basis
from tests.support.console import square, zone
from tests.support.drives import lined_grid
from tests.support.evidence import THURSDAY, stays, tally

FRIDAY, NOW = 4, 108
FRIDAYS = [date(2026, 5, 29) - timedelta(weeks=back) for back in range(8)][::-1]


@pytest.fixture
def town(load, time_machine):
    time_machine.move_to("2026-06-05 10:20Z", tick=False)
    return load(lined_grid(size=4, block_m=250))


def guidance(region):
    inventory = inventory_of(region)
    return learning.caught_up(region, inventory, timezone.now()).knowledge.usual[inventory.curb.face_sample]


def scatter_looks(region, seed):
    random = np.random.default_rng(seed)
    for face in random.choice(len(inventory_of(region).face_ids), 4, replace=False):
        for hour in {NOW, *random.integers(96, 130, 3).tolist()}:
            looks = random.uniform(1, 60)
            tally(region, face, hour, looks, looks * random.random())


@pytest.mark.parametrize("seed", range(3))
def test_with_only_looks_guidance_is_the_simulators_and_so_is_the_estimate(town, seed):
    scatter_looks(town, seed)
    inventory, found = inventory_of(town), estimate.of(town, FRIDAY)
    guess = first_guess.of_faces(town, inventory.curb)
    levels = [
        usual_levels(inventory.curb, guess, *learning.stored_tallies(town, inventory, 96 + hour))
        for hour in range(24)
    ]
    assert guidance(town).tolist() == levels[12].tolist()
    assert pytest.approx(1 - np.array(levels), abs=1e-6) == found.occupancy.T
    assert np.bincount(found.basis[:, 12]).tolist() == [0, len(guess) - 4, 4]


@pytest.mark.parametrize("seed", range(3))
def test_with_evidence_and_looks_every_way_of_reading_agrees(town, seed):
    scatter_looks(town, seed)
    stays(town, dict(enumerate(np.random.default_rng(seed).uniform(0.1, 0.9, (9, 24)))), FRIDAYS[-2:])
    estimate.refit(town)
    usual, day, some = estimate.of(town, FRIDAY), estimate.of(town, FRIDAYS[-1]), np.array([1, 5, 11])
    assert guidance(town) == pytest.approx((1 - usual.occupancy[:, 12]).clip(prior.LEAST_FREE), abs=1e-5)
    for found in (usual, day):
        assert (
            np.diff([0 * found.low, found.low, found.occupancy, found.high, 0 * found.low + 1], axis=0) >= 0
        ).all()
    for part, whole in zip(estimate.of(town, FRIDAYS[-1], some), day, strict=True):
        assert part.astype(float) == pytest.approx(whole[some].astype(float))
    mean, trend = (
        estimate.combined(day, some)[0],
        estimate.by_day(town, FRIDAYS[-1], THURSDAY, day.face_ids[some]),
    )
    assert estimate.hourly(town, [FRIDAYS[-1]], day.face_ids[some])[0] == pytest.approx(mean)
    assert [*trend.occupancy, *trend.all_day] == pytest.approx([mean[8:18].mean(), mean.mean()], abs=0.002)


@pytest.mark.parametrize("seed", range(3))
def test_with_only_looks_some_faces_alone_get_the_figures_that_they_have_among_all(town, seed):
    scatter_looks(town, seed)
    found = estimate.of(town, FRIDAY)
    for some in (np.arange(len(found.face_ids)), np.arange(1, len(found.face_ids), 3)):
        mean = estimate.combined(found, some)[0]
        assert estimate.hourly(town, [FRIDAY], found.face_ids[some])[0] == pytest.approx(mean)


def test_the_sample_of_a_large_region_weighs_each_face_by_its_spaces():
    random = np.random.default_rng(1)
    spaces = random.integers(1, 30, 100_000)
    occupancy = (spaces / 30 + random.normal(0, 0.1, len(spaces))).clip(0, 1)
    sample, weights = estimate._even_sample(spaces)
    assert len(sample) <= 5000
    whole = np.average(occupancy, weights=spaces)
    assert np.average(occupancy[sample], weights=weights) == pytest.approx(whole, abs=0.01)
    assert whole - occupancy.mean() > 0.1


@pytest.mark.parametrize(("looks", "least", "most"), [(3, 0.85, 0.9), (400, 0.1, 0.6)])
def test_a_few_looks_leave_firm_evidence_standing_and_many_tell(town, looks, least, most):
    stays(town, {0: 0.9}, FRIDAYS)
    tally(town, 0, NOW, looks, looks)
    estimate.refit(town)
    assert least < estimate.of(town, FRIDAY).occupancy[0, 12] < most
    assert estimate.of(town, FRIDAYS[-1]).occupancy[0, 12] == pytest.approx(0.9)


def test_looks_narrow_the_interval_and_make_their_own_hour_firm(town):
    before = estimate.of(town, FRIDAY)
    tally(town, 0, NOW, 200, 100)
    after = estimate.of(town, FRIDAY)
    assert (after.high - after.low)[0, 12] < (before.high - before.low)[0, 12]
    assert after.doubt[0, 12] < after.doubt[0, 3] < before.doubt[0, 3]
    assert (np.argwhere(after.firm).tolist(), after.basis[0, 12]) == ([[0, 12]], Basis.LOOKS)
    assert (estimate.recorded(town).tolist(), estimate.best_known_day(town)) == ([0], FRIDAY)


def test_a_face_that_is_always_full_still_turns_over(town):
    stays(town, {0: 1.0}, FRIDAYS)
    estimate.refit(town)
    assert estimate.of(town, FRIDAY).occupancy[0, 12] > 0.98
    assert guidance(town)[0] == prior.LEAST_FREE


def test_guidance_follows_a_refit_and_most_cycles_do_not_ask_for_one(town, time_machine):
    assert guidance(town)[0] == 0.2
    stays(town, {0: 0.3}, FRIDAYS)
    estimate.refit(town)
    with CaptureQueriesContext(connection) as queries:
        guidance(town)
    assert not any("occupancyfit" in query["sql"] for query in queries)
    time_machine.shift(10)
    assert guidance(town)[0] == pytest.approx(0.7, abs=0.03)


def test_a_guess_a_zone_and_a_closed_space_show_without_a_refit(town):
    stays(town, {0: 0.8})
    estimate.refit(town)
    before = estimate.of(town, FRIDAY)
    town.first_guess = "quiet"
    town.save()
    assert estimate.of(town, FRIDAY).occupancy[-1, 12] < before.occupancy[-1, 12] - 0.3
    Zone.objects.filter(pk=zone(town, area=square(-50, -50, 900, 900)).pk).update(first_guess="full")
    assert estimate.of(town, FRIDAY).occupancy[-1, 12] > before.occupancy[-1, 12]
    space = town.spaces.first()
    space.closed = True
    space.save()
    assert estimate.of(Region.objects.get(), FRIDAY).spaces.sum() == before.spaces.sum() - 1
    assert not estimate.pending(town)


def test_a_count_shows_on_its_day_before_the_next_refit(town):
    stays(town, {0: 0.8})
    estimate.refit(town)
    activity.record_count(town, int(inventory_of(town).face_ids[3]), timezone.now(), 0, "one")
    today = estimate.of(town, date(2026, 6, 5))
    assert (today.occupancy[3, 12], today.basis[3, 12], estimate.pending(town)) == (0, Basis.COUNTS, True)


def test_the_trend_has_only_days_that_are_over_and_recorded_on_those_faces(town):
    stays(town, {0: 0.5}, [FRIDAYS[-1], date(2026, 6, 5)])
    stays(town, {1: 0.5})
    estimate.refit(town)
    ids, year = inventory_of(town).face_ids, (date(2026, 1, 1), date(2026, 12, 31))
    assert estimate.days(town) == [FRIDAYS[-1], THURSDAY, date(2026, 6, 5)]
    assert estimate.by_day(town, *year).days == [FRIDAYS[-1], THURSDAY]
    assert [estimate.by_day(town, *year, ids[[face]]).days for face in (1, 2)] == [[THURSDAY], []]


def test_many_faces_together_have_a_narrower_interval_than_one(town):
    found = estimate.of(town, FRIDAY)
    assert np.array(estimate.combined(found, [2])) == pytest.approx(
        np.array([each[2] for each in found[2:5]])
    )
    assert found.low[0, 0] < estimate.combined(found)[1][0] < 0.8
    assert np.isnan(estimate.combined(found, found.spaces < 0)).all()


def test_a_region_with_no_space_in_service_has_an_empty_estimate(town):
    stays(town, {0: 0.5})
    town.spaces.update(closed=True)
    Region.objects.renew_inventory()
    estimate.refit(town := Region.objects.get())
    assert (estimate.of(town, THURSDAY).occupancy.shape, estimate.pending(town)) == ((0, 24), False)
    assert np.isnan(estimate.usual_days(town)).all()
