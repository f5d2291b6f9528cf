import re
import uuid

import pytest
from django.apps import apps
from django.db.models import Sum
from django.utils import timezone

from parking import tasks
from parking.curb.inventory import inventory_of
from parking.models import Driver, FaceTally, HourlyTotals, Observation, Request
from parking.occupancy import learning
from parking.reports.statistics import rollup
from parking.trips import lifecycle
from tests.support import services
from tests.support.maps import point
from tests.support.trips import FAR, NEAR, ask, fresh, parked, served

HOUR_S, DAY_S = 3600, 86_400


@pytest.fixture
def later(region, time_machine):
    def later(seconds):
        time_machine.shift(seconds)
        tasks.forget()

    time_machine.move_to("2026-06-05 10:00Z", tick=False)
    return later


def test_no_trace_of_the_origin_or_position_outlasts_a_trip(later):
    request = lifecycle.move(ask(FAR), FAR._replace(lon=FAR.lon + 0.01), facing=87.5)
    assert str(FAR.lon) not in str(Request.objects.values().get())
    assert served(lifecycle.assign_now(request)).course
    lifecycle.cancel(request)
    lat, lon, heading, course, progress_m = Request.objects.values_list(
        "lat", "lon", "heading", "course", "progress_m"
    ).get()
    assert (lat, lon, heading, bytes(course), progress_m) == (None, None, None, b"", 0)


@pytest.mark.parametrize("hours", [24, 2])
def test_a_finished_trip_is_unlinked_after_the_set_time_and_a_live_one_is_not(later, settings, hours):
    assert settings.FPS_UNLINK_HOURS == 24
    settings.FPS_UNLINK_HOURS = hours
    done, live = lifecycle.leave(parked(needs=frozenset({"disabled"}))), parked()
    later(hours * HOUR_S - 1)
    assert fresh(done).driver
    later(1)
    assert (fresh(done).driver, fresh(done).needs) == (None, [])
    assert fresh(live).driver


def test_old_trips_go_once_they_are_counted_and_then_idle_tokens(later, region):
    lifecycle.leave(parked())
    later(91 * DAY_S)
    assert Request.objects.exists()
    rollup.run(region)
    later(0)
    assert (Request.objects.count(), Driver.objects.count(), Observation.objects.count()) == (0, 1, 2)
    later(91 * DAY_S)
    assert not Driver.objects.exists()


def test_where_the_car_stood_is_kept_after_leaving_only_while_that_can_be_undone(later):
    car = point(12, 34)
    request = lifecycle.leave(lifecycle.park_at(ask(), car))
    later(15 * 60)
    assert (fresh(request).position, fresh(request).undo_car[:2]) == (None, list(car))
    later(1)
    assert str(car.lon) not in str(Request.objects.values().get())
    later(DAY_S)
    assert fresh(request).undo == {}


def test_the_position_before_parking_is_erased_by_an_undo_or_with_the_time_for_one(later):
    undone, kept = lifecycle.undo(parked()), parked()
    assert (fresh(undone).undo_car, fresh(kept).undo_car[:2]) == (None, list(NEAR))
    later(15 * 60 + 1)
    assert fresh(kept).undo_car is None


def test_more_trips_than_end_in_five_minutes_of_a_rush_go_in_one_run(later, region):
    lifecycle.leave(parked())
    rollup.run(region)
    values = Request.objects.values().get()
    Request.objects.bulk_create(Request(**values | {"id": uuid.uuid4()}) for _ in range(5500))
    later(91 * DAY_S)
    assert not Request.objects.exists()


def learn(region):
    learning.caught_up(region, inventory_of(region), timezone.now())


@pytest.mark.parametrize("readers", [(learn, rollup.run), (rollup.run, learn)], ids=["learnt", "counted"])
def test_observations_go_only_if_that_is_set_and_once_learnt_from_and_counted(
    later, region, settings, readers
):
    settings.FPS_KEEP_OBSERVATIONS_DAYS = 30
    for read in readers:
        read(region)
    lifecycle.leave(lifecycle.park_at(ask(), region.spaces.first().point))
    for read in readers:
        later(31 * DAY_S)
        assert Observation.objects.count() == 2
        read(region)
    before = list(FaceTally.objects.values()), list(HourlyTotals.objects.filter(looks__gt=0).values())
    recent = lifecycle.park_at(ask(), region.spaces.last().point)
    later(0)
    assert Observation.objects.get().space == recent.space
    assert before == (
        list(FaceTally.objects.values()),
        list(HourlyTotals.objects.filter(looks__gt=0).values()),
    )
    for read in readers:
        read(region)
    later(30 * DAY_S)
    assert Observation.objects.exists()
    later(1)
    assert not Observation.objects.exists()


def test_a_false_observation_and_the_row_that_takes_it_back_go_together(later, region, settings):
    settings.FPS_KEEP_OBSERVATIONS_DAYS = 30
    request = parked()
    learn(region), rollup.run(region)
    later(600)
    lifecycle.undo(request)
    later(30 * DAY_S - 300)
    assert Observation.objects.count() == 2  # the totals have yet to take it back
    learn(region), rollup.run(region)
    later(0)
    assert not Observation.objects.exists()
    assert not HourlyTotals.objects.exclude(looks=0).exists()


def test_every_table_has_a_stated_retention():
    text = (services.ROOT / "docs" / "retention.md").read_text(encoding="utf-8")
    rows = [row.split("|")[1:-1] for row in text.splitlines() if row.startswith("|")]
    stated = {name for row in rows if row[-1].strip() for name in re.findall(r"`([A-Z][a-z]\w+)`", row[0])}
    assert stated == {model.__name__ for model in apps.get_models()}


def test_an_unlinked_trip_keeps_what_was_counted_only_while_the_totals_must_take_it_back(later, region):
    done, undone = lifecycle.leave(parked()), parked()
    rollup.run(region)
    lifecycle.cancel(lifecycle.undo(undone))
    later(DAY_S)
    assert (fresh(done).counted, fresh(undone).driver) == ({}, None)
    rollup.run(region)
    assert HourlyTotals.objects.aggregate(Sum("parked"), Sum("cancelled")) == {
        "parked__sum": 1,
        "cancelled__sum": 1,
    }
