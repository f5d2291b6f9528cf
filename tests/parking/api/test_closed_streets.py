"""Closed streets, as a phone meets them. Blocks are 120 m, and it is Friday noon by the region's clock."""

from datetime import time, timedelta

import pytest
import shapely
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from hypothesis import given, settings
from hypothesis import strategies as st

from allocator.policies import POLICIES
from parking.api import rate_limits
from parking.curb import closed_streets, zoning
from parking.models import Closure, CurbBan, Region, RuleSet, Space
from parking.rules.rule import Rule, Rules
from parking.trips import cycle, server_load
from tests.support import maps
from tests.support.api import signed_up
from tests.support.console import square
from tests.support.drives import along, line_m, lined_grid, listed
from tests.support.maps import point

NOON = "2026-06-05 10:00Z"
# The second block of Street 1, which lies between the car and the door.
BLOCK, START, DOOR = ((120, 120), (240, 120)), (20, 120), (420, 110)
every_policy = pytest.mark.parametrize("policy", POLICIES)


@pytest.fixture(autouse=True)
def clock(time_machine, monkeypatch):
    monkeypatch.setattr(server_load, "stretch", lambda: 1)
    monkeypatch.setattr(rate_limits, "DRIVER_CALLS_A_SECOND", 1000)
    time_machine.move_to(NOON, tick=False)
    return time_machine


@pytest.fixture
def policy():
    return "fpa2"


@pytest.fixture
def town(load, policy):
    return load(lined_grid(), settings={"first_guess": "full", "policy": policy})


def close(region, block=BLOCK, in_minutes=0, minutes=60, margin_m=12, **fields):
    (west, south), (east, north) = block
    starts_at = timezone.now() + timedelta(minutes=in_minutes)
    closure = Closure.objects.create(
        region=region,
        reason="Works",
        starts_at=starts_at,
        ends_at=starts_at + timedelta(minutes=minutes),
        area=square(west - margin_m, south - margin_m, east + margin_m, north + margin_m),
        **{"closes_street": True} | fields,
    )
    zoning.apply(region)
    region.refresh_from_db()
    return closure


def metres_on(told, block=BLOCK):
    """The most that the route or the search drives along a block."""
    street = shapely.LineString(block).buffer(0.5, cap_style="flat")
    ways = [shapely.LineString(line_m(told[name])) for name in ("route", "search") if told[name]]
    assert ways
    return max(round(way.intersection(street).length / 5) * 5 for way in ways)


def spaces_on(block):
    street = shapely.LineString(block).buffer(10, cap_style="flat")
    return {s.pk for s in Space.objects.all() if street.contains(shapely.Point(maps.metres(s.lat, s.lon)))}


def offered(told):
    return {*(listed(told) if told["search"] else ()), *([told["space"]["id"]] if told["space"] else ())}


class Car:
    def __init__(self, region, start=START, door=DOOR, **wishes):
        self._client, self._region = signed_up(), region
        ends = {"position": point(*start)._asdict(), "destination": point(*door)._asdict()}
        self.told = self._client.post("/api/v1/requests/", ends | wishes).json()
        self._url = f"/api/v1/requests/{self.told['id']}/"

    def call(self, name, **body):
        response = self._client.post(f"{self._url}{name}/", body)
        assert response.status_code == 200, response.content
        self.told = response.json()
        return self.told

    def look(self):
        self.told = self._client.get(self._url).json()
        return self.told

    def wait(self):
        cycle.run(self._region.pk)
        return self.look()

    def answers(self, clock, moves):
        """Each that it gets while it drives as it is told."""
        yield self.told
        for _ in range(moves):
            yield self.wait()
            clock.shift(5)
            yield self.call("position", **along(self.told["search"] or self.told["route"], 50))


@every_policy
def test_no_answer_from_the_first_to_the_last_leads_through_a_closed_street(town, clock):
    assert metres_on(Car(town).told) == 120
    close(town)
    car = Car(town)
    assert {metres_on(told) for told in car.answers(clock, 14)} == {0}
    assert offered(car.wait())


@every_policy
def test_a_driver_on_the_way_is_sent_round_at_once_and_straight_on_when_it_is_over(town, clock):
    car = Car(town)
    car.call("assign-now")
    assert metres_on(car.wait()) == 120
    close(town, minutes=2)
    assert metres_on(car.look()) == 0
    assert metres_on(car.wait()) == 0 and car.told["space"] and not car.told["provisional"]
    clock.shift(120)
    later = Car(town)
    assert metres_on(later.told) == metres_on(later.wait()) == 120


@every_policy
def test_a_street_is_avoided_from_when_a_car_could_arrive_to_find_it_closed(town, clock):
    close(town, in_minutes=15)
    car = Car(town)
    assert metres_on(car.wait()) == 120
    clock.shift(600)
    assert metres_on(car.look()) == metres_on(car.wait()) == 0


def test_a_closure_of_parking_alone_leaves_the_street_open(town):
    close(town, closes_street=False)
    assert metres_on(Car(town).wait()) == 120


@pytest.mark.parametrize(
    ("at", "metres"),
    [
        ("05 19:00", 120),
        ("05 21:00", 0),
        ("06 02:59", 0),
        ("06 03:00", 120),
        ("06 21:00", 120),
        ("12 21:00", 0),
    ],
)
def test_works_on_friday_nights_close_the_street_only_then(town, clock, at, metres):
    close(town, minutes=30 * 1440, days=["Fr"], daily_start=time(22), daily_end=time(5))
    clock.move_to(f"2026-06-{at}Z", tick=False)
    assert metres_on(Car(town).wait()) == metres


@every_policy
@pytest.mark.parametrize(("hours", "metres"), [("Mo-Fr 11:30-12:30", 0), ("Mo-Fr 07:30-08:30", 120)])
def test_a_street_that_the_map_closes_at_this_hour_is_avoided(town, hours, metres):
    CurbBan.objects.create(
        region=town,
        face=Space.objects.get(pk=min(spaces_on(BLOCK))).face,
        from_m=0,
        to_m=120,
        rule_set=RuleSet.objects.holding(Rules((Rule("access", hours, allowed=False),))),
        closes_street=True,
    )
    Region.objects.renew_inventory()
    car = Car(town)
    assert metres_on(car.told) == metres_on(car.wait()) == metres


def test_a_school_street_comes_from_the_map_with_its_hours(load, clock):
    region = load(maps.grid({BLOCK[0]: {"motor_vehicle:conditional": "no @ (Mo-Fr 11:45-12:15)"}}, 5, 120))
    assert metres_on(Car(region).told) == 0
    clock.shift(15 * 60)
    assert metres_on(Car(region).told) == 120


@every_policy
def test_a_driver_bound_for_a_closed_street_parks_outside_and_walks(town):
    close(town, ((170, 120), (190, 120)))
    car = Car(town, door=(180, 110))
    assert metres_on(car.told) == 0
    car.call("assign-now")
    told = car.wait()
    assert metres_on(told) == 0 and told["space"] and told["walk"]["distance_m"] < 200
    assert offered(told).isdisjoint(spaces_on(BLOCK))


@every_policy
def test_a_space_that_is_held_behind_the_barrier_is_exchanged(town):
    car = Car(town, door=(215, 110))
    car.call("assign-now")
    assert car.wait()["space"]["id"] in spaces_on(BLOCK)
    close(town, ((150, 120), (151, 120)), margin_m=2)
    assert metres_on(car.look()) == metres_on(car.wait()) == 0
    assert car.told["space"] and offered(car.told).isdisjoint(spaces_on(BLOCK))


@every_policy
def test_a_car_inside_is_led_out_by_the_nearer_end(town):
    close(town)
    car = Car(town, start=(160, 120))
    for told in (car.told, car.wait()):
        assert line_m(told["route"])[0] == pytest.approx((160, 120), abs=1) and metres_on(told) == 40
    assert not car.told["provisional"]


def test_an_area_that_touches_a_junction_leaves_the_cross_street_open(town):
    close(town, margin_m=18)
    assert len(closed_streets.closed_at(town, timezone.now().timestamp())) == 1
    assert Car(town, (120, 20), (120, 220)).told["route"]["distance_m"] == 200


def test_an_area_on_a_junction_alone_closes_the_streets_that_meet_there(town):
    close(town, ((120, 120), (120, 120)))
    assert len(closed_streets.closed_at(town, timezone.now().timestamp())) == 4


def test_the_outlook_counts_no_space_that_is_cut_off_at_the_arrival(load):
    town = maps.grid()
    town.street([(200, 200), (260, 260)], {"name": "Lane"})
    town.street([(260, 260), (340, 260)], {"name": "Yard"} | maps.parking(capacity=4))
    close(load(town), ((230, 230), (231, 231)), in_minutes=120, margin_m=3)

    def spaces(at):
        body = {"destination": point(300, 255)._asdict(), "stay_minutes": 15, "arrival": f"2026-06-05T{at}"}
        return signed_up().post("/api/v1/outlook/", body).json()["spaces"]

    assert [spaces(at) for at in ("12:00", "14:30", "15:00")] == [4, 0, 4]


@every_policy
def test_with_every_street_closed_there_is_no_route_until_they_open(town, clock):
    close(town, ((0, 0), (480, 480)), minutes=5)
    car = Car(town)
    for told in (car.told, car.call("assign-now"), car.wait(), car.wait()):
        assert (told["route"], told["search"], told["space"]) == (None, None, None)
        assert told["notice"]["code"] == "no_space_in_reach"
    clock.shift(300)
    assert car.wait()["route"] and car.told["space"]


def test_a_position_makes_no_more_queries_while_a_street_is_closed(town):
    def queries():
        car = Car(town)
        place = along(car.wait()["search"], 30)
        with CaptureQueriesContext(connection) as made:
            assert car.call("position", **place)["search"]
        return len(made)

    before = queries()
    close(town)
    assert queries() == before


BLOCKS = [
    block
    for across in range(0, 481, 120)
    for at in range(0, 480, 120)
    for block in (((at, across), (at + 120, across)), ((across, at), (across, at + 120)))
]


def test_whichever_streets_are_closed_no_answer_uses_one(town, clock):
    @settings(max_examples=25)
    @given(
        blocks=st.lists(st.sampled_from(BLOCKS), min_size=3, max_size=12, unique=True),
        door=st.tuples(st.integers(0, 480), st.integers(0, 480)),
        policy=st.sampled_from(["fpa2", *POLICIES]),
        on_the_way=st.booleans(),
    )
    def check(blocks, door, policy, on_the_way):
        with transaction.atomic():
            Region.objects.update(policy=policy)
            Region.objects.renew_inventory()
            (start, end), *closed = blocks
            car = Car(town, [(a + b) / 2 for a, b in zip(start, end, strict=True)], door)
            if on_the_way:
                car.wait()
            for block in closed:
                close(town, block)
            car.look()
            shut = set().union(*map(spaces_on, (block for block in closed if block[0][1] == block[1][1])))
            for told in car.answers(clock, 6):
                assert not any(metres_on(told, block) for block in closed)
            assert offered(car.wait()).isdisjoint(shut)
            transaction.set_rollback(True)

    check()
