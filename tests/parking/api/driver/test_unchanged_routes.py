"""A phone that names the routes it holds. Blocks are 120 m, and the door is on Street 1."""

import json
import subprocess
from datetime import timedelta

import pytest
import shapely
from django.utils import timezone

from parking.api import rate_limits
from parking.curb import editing, zoning
from parking.models import Closure, Request, Space
from parking.trips import advice, cycle
from tests.support import services
from tests.support.api import signed_up
from tests.support.console import square
from tests.support.drives import along, line_m, lined_grid, listed
from tests.support.maps import point

ROUTES = "route", "search", "walk"
# The app's own code makes each answer whole, from the one that it made before.
SCRIPT = f"""
import {{ readFileSync }} from "node:fs";
import {{ withRoutes }} from "{(services.ROOT / "static/driver/navigation/unchanged.js").as_uri()}";
let held = null;
console.log(JSON.stringify(JSON.parse(readFileSync(0)).map((answer) => (held = withRoutes(answer, held)))));
"""


@pytest.fixture(autouse=True)
def clock(time_machine, monkeypatch):
    monkeypatch.setattr(rate_limits, "DRIVER_CALLS_A_SECOND", 1000)
    time_machine.move_to("2026-06-05 10:00Z", tick=False)
    return time_machine


@pytest.fixture
def town(load):
    return load(lined_grid(), settings={"first_guess": "full"})


class Car:
    def __init__(self, region, clock, start=(20, 120), door=(300, 110)):
        self.client, self._clock = signed_up(), clock
        ends = {"position": point(*start)._asdict(), "destination": point(*door)._asdict(), "heading": 90}
        self.first = self.client.post("/api/v1/requests/", ends).json()
        self.url = f"/api/v1/requests/{self.first['id']}/"
        cycle.run(region.pk)
        self.told = self.whole = self.client.get(self.url).json()

    def drive(self, metres, **body):
        self._clock.shift(metres / 10)
        body = along(self.whole["search"] or self.whole["route"], metres) | body
        response = self.client.post(f"{self.url}position/", {"route_key": self.told["route_key"]} | body)
        assert response.status_code == 200, response.content
        self.told, self.whole = response.json(), self.client.get(self.url).json()
        return self.told


def test_a_phone_that_holds_its_routes_gets_all_else_and_none_is_worked_out(town, clock, monkeypatch):
    car = Car(town, clock, start=(200, 120))
    assert all(car.whole[name] for name in ROUTES)
    told = car.drive(20)
    assert told["unchanged"]["ahead_m"] == pytest.approx(car.whole["search"]["distance_m"], abs=1)
    assert told == car.whole | dict.fromkeys(ROUTES) | {"unchanged": told["unchanged"]}
    for name in ("_drive", "_search", "_walk"):
        monkeypatch.delattr(advice, name)
    body = along(car.whole["search"], 5) | {"route_key": told["route_key"]}
    assert car.client.post(f"{car.url}position/", body).json()["unchanged"]


@pytest.mark.parametrize("key", [None, "", "0123456789abcdef", "ü"])
def test_with_no_key_or_an_unknown_one_the_answer_is_whole(town, clock, key):
    car = Car(town, clock)
    assert car.drive(20, route_key=key) == car.whole
    assert car.whole["search"]


@pytest.mark.parametrize("key", [["a"], "a" * 65, True])
def test_a_key_that_is_no_short_text_is_refused_by_name(town, clock, key):
    car = Car(town, clock)
    response = car.client.post(f"{car.url}position/", point(30, 120)._asdict() | {"route_key": key})
    assert (response.status_code, list(response.json()["errors"])) == (400, ["route_key"])


def _close_the_street(car, region):
    now, area = timezone.now(), square(108, 108, 252, 132)
    Closure.objects.create(
        region=region, starts_at=now, ends_at=now + timedelta(hours=1), area=area, closes_street=True
    )
    zoning.apply(region)


def _close_a_space(car, region):
    editing.change([Space.objects.get(pk=listed(car.whole)[3])], closed=True)
    cycle.run(region.pk)


def _hold_a_space(car, region):
    assert car.whole["space"] is None
    car.client.post(f"{car.url}assign-now/")
    cycle.run(region.pk)


def _hand_off(car, region):
    car.client.post(f"{car.url}hand-off/")


@pytest.mark.parametrize("news", [_close_the_street, _close_a_space, _hold_a_space, _hand_off])
def test_news_brings_the_routes_again(town, clock, news):
    car = Car(town, clock, door=(440, 350))
    assert car.drive(10)["unchanged"]
    news(car, town)
    assert car.drive(10) == car.whole
    assert car.whole["route"]


def test_so_does_a_lost_space_before_any_cycle(town, clock):
    car = Car(town, clock, start=(200, 120))
    lost = car.whole["space"]["id"]
    car.client.post(f"{car.url}taken/", {"space": lost})
    assert lost not in listed(car.drive(1))


def test_a_route_that_is_not_planned_yet_or_was_left_has_no_key(town, clock):
    car = Car(town, clock)
    assert (car.first["provisional"], car.first["route_key"]) == (True, None)
    told = car.drive(100, **point(0, 240)._asdict())
    assert (told["provisional"], told["route_key"], told["unchanged"]) == (True, None, None)


def test_a_key_outlasts_the_trimming_of_its_course(load, clock):
    town = load(lined_grid(10, 200), settings={"first_guess": "full"})
    car = Car(town, clock, start=(20, 200), door=(1700, 990))
    for _ in range(7):
        car.drive(100)
    before_m = Request.objects.get().progress_m
    cycle.run(town.pk)
    assert Request.objects.get().progress_m < before_m - 300
    assert car.drive(100)["unchanged"]


def test_a_phone_on_its_route_waits_longer_only_while_it_cannot_come_within_2_km(load, clock):
    town = load(lined_grid(8, 400), settings={"first_guess": "full"})
    car, waits_s = Car(town, clock, start=(20, 400), door=(2700, 2390)), []
    assert car.first["poll_after_s"] == 15
    for _ in range(15):
        wait_s = car.drive(200)["poll_after_s"]
        from_door_m = Request.objects.get().position.distance_m(point(2700, 2390))
        assert wait_s <= max(15, (from_door_m - 1990) / 25)
        waits_s.append(wait_s)
    assert waits_s[0] == 30


def test_what_the_app_keeps_is_what_it_would_have_been_sent(town, clock):
    car = Car(town, clock, door=(440, 350))
    told, whole = [car.told], [car.whole]
    for step in range(60):
        told.append(car.drive(23))
        whole.append(car.whole)
        if step % 3 == 2:
            cycle.run(town.pk)
    command = [services.program("node"), "--input-type=module", "-e", SCRIPT]
    kept = json.loads(subprocess.check_output(command, input=json.dumps(told), text=True))
    assert 30 < sum(bool(answer["unchanged"]) for answer in told) < 55
    for own, sent in zip(kept, whole, strict=True):
        assert own | {"route": None, "search": None} == sent | {"route": None, "search": None}
        for name in ("route", "search"):
            lines = [shapely.LineString(line_m(each[name])) for each in (own, sent)]
            assert shapely.frechet_distance(*lines, densify=0.01) < 3
            assert own[name]["distance_m"] == pytest.approx(sent[name]["distance_m"], abs=1.5)
        assert _coming(own) == [pytest.approx(each, abs=1.5) for each in _coming(sent)]


def _coming(answer):
    """The turns and the stretches that are not right at the car, where rounding decides."""
    search = answer["search"]
    turns = [(step["after_m"], step["turn"]) for step in search["steps"] if step["after_m"] > 2]
    return turns + [(each["to_m"], each["spaces"][-1]) for each in search["stretches"] if each["to_m"] > 2]
