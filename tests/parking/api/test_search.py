"""The search route, as a phone meets it. Blocks are 120 m, and the door is on Street 1."""

from itertools import groupby

import numpy as np
import pytest
import shapely
from django.db import connection
from django.test.utils import CaptureQueriesContext

from allocator.network.search import Search
from parking import tasks
from parking.api import rate_limits
from parking.curb import editing
from parking.models import Observation, Passing, Request, Space, State
from parking.trips import courses, cycle, server_load
from tests.support import maps
from tests.support.api import signed_up
from tests.support.drives import along, line_m, lined_grid, listed
from tests.support.maps import point

DOOR = point(300, 110)


@pytest.fixture(autouse=True)
def clock(time_machine, monkeypatch):
    monkeypatch.setattr(server_load, "stretch", lambda: 1)
    monkeypatch.setattr(rate_limits, "DRIVER_CALLS_A_SECOND", 1000)
    time_machine.move_to("2026-06-05 10:00Z", tick=False)
    return time_machine


@pytest.fixture
def town(load):
    return load(lined_grid(), settings={"first_guess": "full"})


class Car:
    def __init__(self, region, clock, start=(20, 120), heading=90, door=DOOR, **wishes):
        self._client, self._region, self._clock = signed_up(), region, clock
        ends = {"position": point(*start)._asdict(), "destination": door._asdict()}
        self._url = f"/api/v1/requests/{self._client.post('/api/v1/requests/', ends | wishes).json()['id']}/"
        self.call("position", **point(*start)._asdict(), heading=heading)
        self.wait()

    def call(self, name, **body):
        response = self._client.post(f"{self._url}{name}/", body)
        assert response.status_code == 200, response.content
        self.told = response.json()
        return self.told

    def wait(self):
        cycle.run(self._region.pk)
        self.told = self._client.get(self._url).json()
        return self.told

    def drive(self, metres, seconds=None, error_m=(0, 0)):
        self._clock.shift(seconds or metres / 10)
        place = along(self.told["search"], metres)
        place |= point(*maps.metres(place["lat"], place["lon"]) + error_m)._asdict()
        self.call("position", **place, accuracy_m=10)
        return self.wait()


def passed():
    return {space for passing in Passing.objects.all() for space in passing.space_ids.tolist()}


def test_a_search_leads_from_the_car_past_its_stretches_until_a_space_is_almost_sure(town, clock):
    told = Car(town, clock).told
    search, route = told["search"], shapely.LineString(line_m(told["search"]))
    assert line_m(search)[0] == pytest.approx((20, 120), abs=1)
    assert search["chance"] > 0.9
    assert search["chance"] == pytest.approx(
        1 - np.prod([1 - each["chance"] for each in search["stretches"]]), abs=0.01
    )
    assert [each["from_m"] for each in search["stretches"]] == sorted(
        each["from_m"] for each in search["stretches"]
    )
    assert told["space"]["id"] in listed(told) if told["space"] else told["target"]
    for stretch in search["stretches"]:
        spaces = Space.objects.filter(pk__in=stretch["spaces"])
        assert {space.face.street for space in spaces} == {stretch["street"]}
        assert all(
            shapely.LineString(line_m(stretch)).distance(shapely.Point(maps.metres(*each.point))) < 1
            for each in spaces
        )
        here, ahead = (np.array(route.interpolate(stretch["from_m"] + more).coords[0]) for more in (1, 2))
        (east, north), (x, y) = ahead - here, line_m(stretch)[0] - here
        assert stretch["side"] == ("left" if east * y - north * x > 0 else "right")
        assert stretch["side"] == "right" or stretch["street"] == "Street 2"


@pytest.mark.parametrize(("heading", "sign"), [(90, 1), (270, -1)])
def test_it_starts_the_way_that_the_car_is_heading_and_never_turns_round_or_against_a_one_way(
    town, clock, heading, sign
):
    car = Car(town, clock, (180, 120), heading)
    assert sign * (line_m(car.told["search"])[1, 0] - 180) > 0
    for _ in range(25):
        xy = line_m(car.drive(50)["search"])
        assert "u_turn" not in [step["turn"] for step in car.told["search"]["steps"]]
        assert not ((abs(xy[1:, 1] - 240) < 1) & (abs(xy[:-1, 1] - 240) < 1) & (np.diff(xy[:, 0]) < -1)).any()


def test_it_turns_round_where_the_street_ends(load, clock):
    town = maps.grid()
    town.street([(200, 200), (300, 300)], {"name": "Close"} | maps.parking("both", capacity=2))
    search = Car(load(town), clock, (20, 200), door=point(300, 300)).told["search"]
    assert ("u_turn", "Close") in [(step["turn"], step["street"]) for step in search["steps"]]


def test_it_does_not_turn_round_in_a_street_that_the_map_has_cut_off(load, clock):
    town = lined_grid()
    town.street([(480, 120), (492, 120)], {"name": "Street 1"})
    car = Car(load(town, settings={"first_guess": "full"}), clock, (260, 120), door=point(440, 120))
    assert "u_turn" not in [step["turn"] for step in car.told["search"]["steps"]]


def test_a_car_that_drives_beside_a_one_way_street_the_other_way_has_left_its_route(town, clock):
    car = Car(town, clock, (200, 240), door=point(400, 240))
    clock.shift(3)
    assert car.call("position", **point(178, 250)._asdict(), heading=270)["search"] is None


def test_a_stretch_covers_no_space_that_the_driver_may_not_use(town, clock):
    car = Car(town, clock)
    spaces = max(car.told["search"]["stretches"], key=lambda stretch: len(stretch["spaces"]))["spaces"]
    closed, bay = Space.objects.filter(pk__in=[spaces[3], spaces[-4]])
    editing.change([closed], closed=True)
    editing.change([bay], kind="disabled")
    assert {closed.pk, bay.pk}.isdisjoint(listed(car.wait()))
    lines = shapely.MultiLineString([line_m(stretch) for stretch in car.told["search"]["stretches"]])
    assert all(lines.distance(shapely.Point(maps.metres(*space.point))) > 2 for space in (closed, bay))


def test_on_a_full_curb_the_search_goes_on_widens_and_never_expires(town, clock):
    car, holds, walks_m = Car(town, clock), [], []
    for _ in range(130):
        told = car.drive(60)
        tasks.sweep()
        assert told["state"] in (State.READY, State.ASSIGNED)
        assert told["search"]["distance_m"] > 200
        holds += [told["space"]["id"]] if told["space"] else []
        walks_m.append(max(stretch["walk_m"] for stretch in told["search"]["stretches"]))
    assert len(set(holds)) > 15
    assert not any(
        holds[at] in holds[at + 2 : at + 20] for at in range(len(holds) - 2) if holds[at] != holds[at + 1]
    )
    assert walks_m[-1] > walks_m[0]


def test_a_passed_hold_is_released_and_its_driver_may_still_call_it_taken(town, clock):
    car = Car(town, clock, (200, 120))
    held = car.told["space"]["id"]
    car.drive(car.told["route"]["distance_m"] + 15)
    assert car.told["space"]["id"] == held
    assert car.drive(25)["space"]["id"] != held
    assert (held in passed(), car.told["notice"], Observation.objects.exists()) == (True, None, False)
    following = Car(town, clock, (200, 120))
    assert following.told["space"]["id"] != held

    other = car.wait()["space"]["id"]
    assert [car.call("taken", space=held)["space"]["id"] for _ in range(2)] == [other] * 2
    assert list(Observation.objects.values_list("space_id", "source")) == [(held, "report")]


def test_noise_around_a_standing_car_passes_nothing_ahead_and_changes_no_route(town, clock):
    car, rng = Car(town, clock, (200, 120)), np.random.default_rng(1)
    before = car.told
    for _ in range(40):
        clock.shift(5)
        car.call("position", **point(*rng.normal((200, 120), 10))._asdict(), accuracy_m=10)
        car.wait()
    assert (passed(), car.told["space"]["id"]) == (set(), before["space"]["id"])
    assert [step["street"] for step in car.told["search"]["steps"][:2]] == [
        step["street"] for step in before["search"]["steps"][:2]
    ]


@pytest.mark.parametrize(("seconds", "counted"), [(30, True), (300, False)])
def test_a_gap_between_positions_counts_unless_the_car_could_have_been_anywhere(
    town, clock, seconds, counted
):
    car = Car(town, clock)
    behind = {
        space
        for each in car.told["search"]["stretches"]
        if each["from_m"] > 60 and each["to_m"] < 350
        for space in each["spaces"]
    }
    car.drive(390, seconds, error_m=(0, 10))
    assert len(behind) > 10
    assert (behind <= passed()) if counted else not passed()


@pytest.mark.parametrize(("seconds", "counted"), [(20, True), (2, False)])
def test_passing_at_an_impossible_speed_says_nothing(town, clock, seconds, counted):
    car = Car(town, clock)
    car.drive(200, seconds)
    assert not Request.objects.get().off_course
    assert bool(passed()) == counted


def test_a_driver_who_keeps_passing_likely_spaces_is_no_longer_believed_but_still_led_on(load, clock):
    car, holds, reports = Car(load(lined_grid(), settings={"first_guess": "quiet"}), clock), [], []
    for _ in range(20):
        told = car.drive(60)
        assert listed(told) and told["notice"] is None
        holds += [told["space"]["id"]] if told["space"] else []
        reports.append(Passing.objects.count())
    request = Request.objects.get()
    assert request.credit == 0 and reports[-1] == reports[9] > 0
    assert len(request.avoided) > len(passed())
    assert len(set(holds)) == len(list(groupby(holds))) > 2

    car.call("parked", space=holds[-1])
    assert Observation.objects.get().source == Observation.Source.PARKED_UNASKED
    assert Request.objects.get().avoided == []


def test_a_driver_who_is_not_believed_is_sent_round_again_when_no_other_curb_is_left(load, clock):
    car = Car(load(maps.grid({(240, 120): maps.parking(capacity=4)}, 5, 120)), clock)
    Request.objects.update(credit=0)
    for _ in range(25):
        told = car.drive(60)
        assert listed(told) and told["notice"] is None
    assert not passed()


def test_no_turn_changes_within_five_seconds_whatever_the_news(town, clock):
    car = Car(town, clock)
    for _ in range(12):
        clock.shift(5)
        before = car.call("position", **along(car.told["search"], 50))
        editing.change(list(Space.objects.filter(pk__in=listed(before)[:15])), closed=True)
        near_m = 10 * (before["poll_after_s"] + 5)
        assert along(car.wait()["search"], near_m) == pytest.approx(along(before["search"], near_m), abs=1e-4)


def test_a_car_that_leaves_the_route_gets_a_new_one_from_where_it_is(town, clock):
    car = Car(town, clock)
    clock.shift(20)
    told = car.call("position", **point(120, 40)._asdict(), heading=180)
    assert (told["search"], told["poll_after_s"]) == (None, 2)
    assert line_m(told["route"])[:2] == pytest.approx(np.array([(120, 40), (120, 0)]), abs=1)
    assert line_m(car.wait()["search"])[:2] == pytest.approx(np.array([(120, 40), (120, 0)]), abs=1)


def test_parking_anywhere_on_the_route_is_success_and_tells_of_the_spaces_before(town, clock):
    car = Car(town, clock)
    order = listed(car.told)
    space = Space.objects.get(pk=order[9])
    car.drive(200)
    assert car.call("parked", position=space.point._asdict())["space"]["id"] == space.pk
    assert (car.told["search"], car.told["notice"]) == (None, None)
    assert list(Observation.objects.values_list("space_id", "source")) == [(space.pk, "parked")]
    assert set(order[:9]) <= passed() and space.pk not in passed()


@pytest.mark.parametrize(("accuracy_m", "on_the_route"), [(10, True), (0, False)])
def test_a_vague_position_across_the_street_means_the_side_that_the_route_passes(
    town, clock, accuracy_m, on_the_route
):
    car = Car(town, clock, (200, 120))
    space = Space.objects.get(pk=listed(car.told)[2])
    position = point(*np.add(maps.metres(*space.point), (0, 6)))._asdict()
    found = Space.objects.get(pk=car.call("parked", position=position, accuracy_m=accuracy_m)["space"]["id"])
    assert (found.face == space.face) == on_the_route


def test_two_drivers_are_not_sent_after_one_likely_space(load, clock):
    town = load(lined_grid(), settings={"first_guess": "quiet"})
    cars = [Car(town, clock, (200, 120)) for _ in range(4)]
    for car in cars * 2:
        car.wait()
    for car in cars:
        others = {other.told["space"]["id"] for other in cars if other is not car}
        assert (
            len(others) == 3
            and others.isdisjoint(listed(car.told)[:1])
            and car.told["space"]["id"] not in others
        )
    assert {car.told["space"]["id"] for car in cars[:3]}.isdisjoint(listed(cars[3].told))


def test_answering_a_position_is_a_read_and_a_write_and_no_search(town, clock, monkeypatch):
    car = Car(town, clock, (0, 360), 180)
    car.drive(20)
    monkeypatch.setattr(Search, "costs", None)
    with CaptureQueriesContext(connection) as queries:
        assert car.call("position", **along(car.told["search"], 120))["search"]
    # PostgreSQL's prepared statements go round Django's log.
    assert [query["sql"].split()[0] for query in queries] == (
        ["SELECT", "UPDATE"] if connection.vendor == "sqlite" else []
    )


def test_the_stored_course_keeps_no_track(town, clock):
    car = Car(town, clock)
    for _ in range(20):
        car.drive(60)
    request = Request.objects.get()
    assert request.progress_m < 300 and courses.of(request).car_m < 200


def test_the_papers_policies_give_no_search(load, clock):
    told = Car(load(lined_grid(), settings={"policy": "fpa1"}), clock, (280, 120)).told
    assert (told["state"], told["search"], told["target"]) == (State.ASSIGNED, None, None)
