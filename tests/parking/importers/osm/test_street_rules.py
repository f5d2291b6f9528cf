import pytest

from tests.support import maps
from tests.support.osm_rules import allows, new, on_offer


@pytest.mark.parametrize(
    "tags",
    [
        {"motor_vehicle:conditional": "no @ (Mo-Fr 07:30-08:30)"},
        {"motorcar:conditional": "destination @ (07:30-08:30))"},
        {"vehicle:conditional": "permit @ (Mo-Fr 07:30-08:30; SH off)", "motor_vehicle": "yes"},
        {"access:conditional": "yes @ (10:00-16:00)"},
        {"motor_vehicle": "no", "motor_vehicle:conditional": "yes @ (10:00-16:00)"},
        {"access": "destination", "access:conditional": "yes @ (10:00-16:00)"},
    ],
)
def test_a_street_that_closes_at_times_closes_both_sides_and_their_spaces(read, street, tags):
    found = read(street(new() | tags))
    assert (on_offer(found, "Mo 11:00 30"), on_offer(found, "Mo 08:00 10")) == (19, 0)
    closing = [ban for ban in found.curb_bans if ban.closes_street]
    assert [(ban.on_left, ban.from_m, round(ban.to_m)) for ban in closing] == [
        (False, 0, 100),
        (True, 0, 100),
    ]
    assert [allows(closing[0].rules, stay) for stay in ("Mo 11:00 1", "Mo 08:00 1")] == [True, False]


def test_a_closure_in_one_direction_takes_the_curb_that_is_reached_from_it(read, street):
    found = read(street(new("both") | {"motor_vehicle:backward:conditional": "no @ Mo"}))
    assert on_offer(found, "Mo 11:00 30") == 19
    assert [ban.on_left for ban in found.curb_bans if ban.closes_street] == [True]


@pytest.mark.parametrize(
    "tags",
    [{"motor_vehicle:conditional": "no @ (weight > 7.5)"}, {"hgv:conditional": "no @ Mo"}, {"access": "yes"}],
)
def test_a_street_that_closes_only_to_others_stays_open(read, street, tags):
    found = read(street(new() | tags))
    assert (on_offer(found, "Mo 11:00 30"), found.curb_bans) == (19, [])


def test_a_closure_that_cannot_be_read_holds_back_the_spaces_and_the_curb(read, street):
    found = read(street(new() | {"access:conditional": "no @ flood"}))
    assert (len(found.spaces), found.in_service.sum()) == (19, 0)
    assert {ban.rules.unreadable for ban in found.curb_bans} == {"access: no @ flood"}


@pytest.mark.parametrize("key", ["access", "vehicle", "motor_vehicle", "motorcar"])
@pytest.mark.parametrize("value", ["destination", "private", "customers", "permit", "delivery"])
def test_a_road_that_is_not_for_everybody_has_no_spaces(read, street, key, value):
    town = street({"parking:both": "no"})
    town.street([(100, 0), (100, 90)], new(access="yes") | {key: value, "name": "Close"})
    assert len(read(town, infer_spaces=True).spaces) == 0


def test_an_access_only_road_bans_its_curbs_but_is_not_closed(read, street):
    bans = read(street({"motor_vehicle": "destination"})).curb_bans
    assert [(ban.rules.closed_to_all, ban.closes_street) for ban in bans] == [(True, False)] * 2


ONE_WAY = {"oneway": "yes"}


@pytest.mark.parametrize(
    ("tags", "drives_on_left", "sides"),
    [
        (ONE_WAY | {"bus:lanes": "|designated"}, False, "north"),
        (ONE_WAY | {"psv:lanes": "designated|yes"}, False, "south"),
        (ONE_WAY | {"bus:lanes": "yes|designated|yes"}, False, "north south"),
        (ONE_WAY | {"motor_vehicle:lanes": "yes|no"}, False, "north"),
        (ONE_WAY | {"lanes:bus": "1"}, False, "north"),
        (ONE_WAY | {"lanes:bus": "1"}, True, "south"),
        (ONE_WAY | {"lanes:bus": "1", "bus:lanes": "designated|"}, False, "south"),
        (ONE_WAY | {"lanes:psv:backward": "1"}, False, "south"),
        (ONE_WAY | {"busway": "opposite_lane"}, False, "south"),
        (ONE_WAY | {"bicycle:lanes": "yes|designated"}, False, "north"),
        ({"bus:lanes:forward": "|designated"}, False, "north"),
        ({"bus:lanes:backward": "|designated"}, False, "south"),
        ({"bus:lanes:forward": "designated|"}, False, "north south"),
        ({"bus:lanes:forward": "designated|"}, True, "south"),
        ({"bus:lanes:forward:conditional": "|designated @ (07:00-10:00)"}, False, "north"),
        ({"busway:left": "lane"}, False, "south"),
        ({"cycleway": "share_busway"}, False, ""),
    ],
)
def test_no_space_is_estimated_in_a_bus_or_cycle_lane(read, places, tags, drives_on_left, sides):
    town = maps.Map()
    town.street([(0, 0), (100, 0)], {"name": "High"} | tags)
    town.street([(100, 0), (100, 90), (0, 90), (0, 0)], {"parking:both": "no"})
    y = places(read(town, infer_spaces=True, drives_on_left=drives_on_left))[:, 1]
    assert {"north" if each > 0 else "south" for each in y} == set(sides.split())


def test_tagged_parking_lies_beside_a_standing_bus_lane_and_in_a_timed_one(read, street):
    assert on_offer(read(street(new() | {"busway:right": "lane"})), "Mo 08:00 30") == 19
    timed = read(street(new() | {"lanes:bus:forward:conditional": "1 @ (Mo-Fr 07:00-10:00)"}))
    assert (on_offer(timed, "Mo 08:00 30"), on_offer(timed, "Mo 11:00 30")) == (0, 19)
