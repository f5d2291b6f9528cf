import json

import pytest
from django.urls import reverse

from parking.console.jobs import runner
from parking.curb.inventory import inventory_of
from parking.models import Job, Space
from parking.reports.curb import what_if, what_if_words
from parking.reports.curb.simulated_words import Shown, shown
from tests.support import maps
from tests.support.console import STREET_1, profile, signed_in, square, zone

PAGE = "/admin/curb/what-if/"
ASKED = {"area": json.dumps(STREET_1), "change": "remove", "day": 1, "hour": 10}


@pytest.fixture
def region(load):
    """Ten spaces on Street 1, and ten a block to the north, banned on Tuesdays from 16:00 to 18:00."""
    ban = {"restriction__conditional": "no_parking @ (Tu 16:00-18:00)"}
    blocks = {(200, 200): maps.parking(capacity=10), (200, 300): maps.parking(capacity=10, **ban)}
    return load(maps.grid(blocks, size=5, block_m=100), settings={"first_guess": "quiet"})


@pytest.fixture(autouse=True)
def _few_drivers(monkeypatch):
    monkeypatch.setattr(what_if.answer, "__defaults__", (6, 4, lambda done: None))


def figures(region, hour=10, **asked):
    found = what_if.answer(region, what_if.Question(STREET_1, 1, hour, **asked))
    return found | {name: each["after"] and each["after"][0] for name, each in found["figures"].items()}


def test_an_operator_asks_a_viewer_reads_the_answer_and_the_region_stays_as_it_was(region):
    operator, viewer, spaces = signed_in("Operator"), signed_in("Viewer"), list(Space.objects.values())
    started = operator.post(PAGE, ASKED | {"name": "Bus lane"})
    job = Job.objects.get()
    assert viewer.get(reverse("admin:what-if-job", args=[job.pk])).url == started.url
    runner.run_all()
    text = viewer.get(started.url, follow=True).text
    for words in ("Bus lane: Remove the spaces", "10 spaces", "rests on a guess", "10 before, 0 after"):
        assert words in text
    assert "Bus lane" in viewer.get(PAGE).text
    assert list(Space.objects.values()) == spaces
    assert inventory_of(region).version == region.inventory_version
    assert 'value="Bus lane"' in operator.get(f"{PAGE}?like={job.pk}").text
    assert viewer.post(PAGE, ASKED).status_code == 403


def test_displaced_cars_go_only_where_the_rules_of_that_hour_let_them(region):
    morning, rush = figures(region), figures(region, hour=16)
    assert morning["no_place"] < morning["displaced"] / 2
    assert morning["figures"]["occupancy_nearby"]["change"][0] > 0.1
    assert rush["no_place"] == rush["displaced"] > 1
    assert rush["occupancy_nearby"] is None


@pytest.mark.parametrize("change", ["loading", "permit"])
def test_a_reservation_displaces_ordinary_cars_as_a_removal_does(region, change):
    found = figures(region, change=change)
    assert (found["open_after"], found["displaced"]) == (0, figures(region)["displaced"])


def test_permit_holders_keep_their_spaces_under_permit_only_and_must_move_if_those_go(region):
    zone(region, who="permit", permit_zone="A")
    assert figures(region, change="permit")["displaced"] == 0
    assert figures(region)["displaced"] > 1


def test_todays_own_limit_changes_nothing_and_a_shorter_one_does(region):
    zone(region, max_stay_minutes=60)
    same = figures(region, change="limit", limit_minutes=60)
    assert all(each["change"] == [0, 0, 0] for each in same["figures"].values())
    assert figures(region, change="limit", limit_minutes=15)["displaced"] > 1


def test_a_zone_gets_a_profile_that_holds_only_on_its_days(region):
    asked = {"zone": zone(region).pk, "area": "", "change": "profile"}
    rules, client = profile("Market", who="nobody", days=["Sa"]), signed_in("Operator")
    client.post(PAGE, ASKED | asked | {"profile": rules.pk})
    client.post(PAGE, ASKED | asked | {"profile": rules.pk, "date": "2026-06-06"})
    rules.delete()
    runner.run_all()
    assert [job.result["open_after"] for job in Job.objects.order_by("id")] == [10, 0]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"area": ""}, "Draw an area"),
        ({"area": "{"}, "not GeoJSON"),
        ({"area": json.dumps(square(0, 0, 50, 50))}, "holds no space"),
        ({"change": "limit"}, "required"),
        ({"change": "profile"}, "required"),
        ({"hour": 24}, "valid choice"),
        ({"date": "0001-01-01"}, "not a day"),
    ],
)
def test_a_bad_question_is_refused_with_its_cause(region, given, message):
    assert message in signed_in("Operator").post(PAGE, ASKED | given).text
    assert not Job.objects.exists()


def test_the_spaces_are_counted_and_too_many_are_refused(region, monkeypatch):
    client, url = signed_in("Operator"), reverse("admin:what-if-count", args=[region.slug])
    assert client.post(url, ASKED).json()["text"] == "This area holds 10 spaces."
    monkeypatch.setattr(what_if, "MOST_SPACES", 9)
    assert "at most 9" in client.post(url, ASKED).json()["text"]


@pytest.mark.parametrize("page", [PAGE, "/admin/curb/cruising/"])
def test_with_no_region_or_no_spaces_the_pages_say_so(load, page):
    client = signed_in("Operator")
    assert client.get(page).status_code == 200
    load(maps.grid())
    assert "no space in service" in client.get(page).text
    assert not Job.objects.exists()


def test_figures_have_three_digits_at_most_and_no_negative_zero():
    assert shown([12_345.6, 0.04, 99_999]) == Shown("12,300", "0 to 100,000")
    assert shown([0.26, -0.01, 1], decimals=1, signed=True) == Shown("+0.3", "0.0 to +1.0")


@pytest.mark.parametrize(("change", "said"), [([-1, -4, 3], "no sure change"), ([-1, -2, -0.5], "48 to 47")])
def test_a_change_of_the_walk_is_only_claimed_beyond_its_interval(change, said):
    figure = {"before": [48, 43, 53], "after": [47, 43, 51], "change": change}
    names = "displaced", "no_place", "occupancy_nearby", "search_s", "walk_s"
    assert said in what_if_words.answer({"figures": dict.fromkeys(names, figure)})[-1]
