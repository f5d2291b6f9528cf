"""Closures in the console. It is Friday noon by the region's clock."""

import json
from datetime import UTC, datetime

import pytest
from django.utils import timezone

from parking.console.pages import map_data
from parking.curb import closed_spaces
from parking.models import Closure
from tests.support.console import signed_in, square, zone
from tests.support.trips import assigned

LIVE = "/admin/map/town/live/?bbox=13,52,14,53"
MIDDLE_BLOCK = square(190, 185, 410, 215)
MARKET = {"days": ["Sa"], "daily_start": "06:00", "daily_end": "14:00"}
NIGHTS = {"days": ["Fr", "Sa"], "daily_start": "22:00", "daily_end": "05:00"}


@pytest.fixture(autouse=True)
def clock(time_machine):
    time_machine.move_to("2026-06-05 10:00Z", tick=False)
    return time_machine


@pytest.fixture
def operator(db, settings):
    settings.SESSION_COOKIE_AGE = 365 * 86_400
    return signed_in("Operator")


@pytest.fixture
def close(region, operator):
    def close(url="add/", **fields):
        form = {"region": region.pk, "reason": "Market", "area": json.dumps(MIDDLE_BLOCK)}
        form |= {"starts_at": "2026-06-01T00:00", "ends_at": "2026-11-01T00:00"}
        return operator.post(f"/admin/parking/closure/{url}", form | fields, follow=True)

    return close


@pytest.mark.parametrize(
    ("repeat", "closed", "open_"),
    [
        ({}, ["06-05 10:00"], ["11-01 00:00"]),
        (
            MARKET,
            ["06-06 04:00", "06-13 11:59", "10-31 12:30"],
            ["06-06 03:59", "06-06 12:00", "10-31 04:30"],
        ),
        (MARKET, ["10-24 04:30"], ["05-30 08:00", "06-07 08:00", "11-07 08:00"]),
        (
            NIGHTS,
            ["06-05 20:00", "06-06 02:59", "06-07 02:59"],
            ["06-05 02:00", "06-06 03:00", "06-07 21:00"],
        ),
        ({"days": ["Su"]}, ["06-06 22:00", "06-07 21:59"], ["06-06 21:59", "06-07 22:00"]),
        ({"daily_start": "20:00", "daily_end": "00:00"}, ["06-09 21:59"], ["06-09 22:00"]),
    ],
)
def test_a_closure_takes_its_spaces_only_in_its_hours_by_the_regions_clock(
    close, region, repeat, closed, open_
):
    close(**repeat)
    closure = Closure.objects.get()
    for text in closed + open_:
        at = datetime.fromisoformat(f"2026-{text}Z").astimezone(UTC)
        period = closure.next_period(at)
        assert bool(period and period[0] <= at) == (text in closed), text
        assert closed_spaces.serving(region, at).count() == (4 if text in closed else 8), text


def test_no_space_is_given_for_a_stay_that_runs_into_the_next_market(close):
    close(**MARKET)
    streets = [assigned(stay_minutes=60 * hours).space.face.street for hours in (17, 19)]
    assert streets == ["Street 1", "Street 2"]


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"daily_start": "06:00"}, "Give two different times"),
        ({"daily_start": "06:00", "daily_end": "06:00"}, "Give two different times"),
        ({"days": ["Xy"]}, "Select a valid choice"),
        (MARKET | {"ends_at": "2026-06-06T06:00"}, "never come between"),
        (MARKET | {"ends_at": "2026-05-06T06:00"}, "The end must come after the start"),
        (MARKET | {"region": ""}, "This field is required"),
        ({"daily_start": "noon", "daily_end": "14:00"}, "Enter a valid time"),
    ],
)
def test_a_repeat_that_makes_no_sense_is_refused(close, fields, error):
    assert error in close(**fields).text and not Closure.objects.exists()


def test_the_message_the_list_and_the_form_say_what_it_takes(close, operator):
    effect = "It takes 4 spaces, and closes 1 block of 1 street (Street 1)."
    saved = close(**MARKET, closes_street="on").text
    for text in (effect, "4 spaces, 1 street", "Sa 06:00–14:00", "Scheduled, next on Sat 06 Jun 2026, 06:00"):
        assert text in saved
    form = f"/admin/parking/closure/{Closure.objects.get().pk}/change/"
    assert effect in operator.get(form).text and effect in signed_in("Viewer").get(form).text


def test_the_form_counts_before_it_is_saved(close, region):
    def effect(**fields):
        return close("effect/", **fields).json()["effect"]

    assert effect() == effect(area="", zone=zone(region).pk) == "It takes 4 spaces."
    barrier = json.dumps(square(300, 199, 302, 201))
    assert effect(area=barrier, closes_street="on").endswith("no car can reach or leave 4 more spaces.")
    assert "closes no street" in effect(area=json.dumps(square(250, 250, 350, 350)), closes_street="on")
    assert effect(area="{").startswith("Choose a zone") and not Closure.objects.exists()


def test_the_map_shows_a_closure_before_during_and_between_its_hours(close, operator, clock):
    def shown():
        live = operator.get(LIVE).json()
        streets = [len(live["streets"][state]) for state in ("coming", "closed")]
        closures = [(each["reason"], each["spaces"], each["in_force"]) for each in live["closures"]]
        return closures, streets, sum(space[3] == "closed" for space in live["spaces"])

    close(**MARKET, closes_street="on", ends_at="2026-06-14T00:00")
    assert shown() == ([("Market", 4, False)], [1, 0], 0)
    clock.move_to("2026-06-06 08:00Z", tick=False)
    assert shown() == ([("Market", 4, True)], [0, 1], 4)
    assert operator.get("/admin/map/town/live/?bbox=1,1,2,2").json()["closures"] == []
    clock.move_to("2026-06-06 12:00Z", tick=False)
    assert shown() == ([("Market", 4, False)], [1, 0], 0)
    clock.move_to("2026-06-13 12:00Z", tick=False)
    assert shown() == ([], [0, 0], 0) and Closure.objects.get().ends_at > timezone.now()


def test_spaces_behind_a_barrier_are_drawn_as_closed_at_every_scale(close, operator, monkeypatch):
    close(area=json.dumps(square(300, 199, 302, 201)), closes_street="on")
    assert sum(space[3] == "closed" for space in operator.get(LIVE).json()["spaces"]) == 4
    monkeypatch.setattr(map_data, "MOST_SPACES", 1)
    closed = map_data.STATUSES.index("closed")
    assert sorted(counts[closed] for _, _, counts in operator.get(LIVE).json()["faces"]) == [0, 4]
