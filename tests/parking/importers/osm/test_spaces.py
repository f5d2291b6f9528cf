import numpy as np
import pytest
from scipy.spatial.distance import pdist

from parking.rules.curb_lengths import CurbSettings
from tests.support import maps


@pytest.mark.parametrize(("orientation", "cars"), [("parallel", 19), ("diagonal", 32), ("perpendicular", 40)])
def test_the_orientation_sets_the_curb_for_each_car_in_both_schemes(read, street, orientation, cars):
    assert len(read(street(maps.parking(orientation=orientation))).spaces) == cars
    assert len(read(street({"parking:lane:right": orientation})).spaces) == cars


@pytest.mark.parametrize(
    ("tags", "south", "north"),
    [
        ({"parking:right": "lane"}, 19, 0),
        ({"parking:left": "half_on_kerb"}, 0, 19),
        ({"parking:both": "lane", "parking:left": "no"}, 19, 0),
        ({"parking:both": "separate"}, 0, 0),
        ({"parking:lane:both": "parallel", "parking:lane:right": "no_stopping"}, 0, 19),
        ({"parking:lane:both": "parallel", "parking:right": "no"}, 0, 19),
        ({"parking:lane:both": "no_parking", "parking:right": "lane"}, 0, 0),
        ({"parking:both": "lane", "parking:both:staggered": "yes"}, 19, 0),
        ({"parking:left": "lane", "parking:both:staggered": "yes"}, 0, 19),
    ],
)
def test_each_side_follows_its_most_specific_tag_in_both_schemes(read, street, places, tags, south, north):
    y = places(read(street(tags)))[:, 1]
    assert ((y < 0).sum(), (y > 0).sum()) == (south, north)


def test_left_and_right_follow_each_way_where_a_street_is_drawn_from_both_ends(read, places):
    town = maps.Map()
    town.street([(0, 0), (100, 0)], maps.parking())
    town.street([(200, 0), (100, 0)], maps.parking())
    x, y = places(read(town)).T
    assert len(x) == 38
    assert np.array_equal(x > 100, y > 0)


def test_both_curbs_of_a_one_way_street_are_reached_from_its_one_direction(read):
    found = read(maps.grid({(200, 200): maps.parking("both", capacity=2) | {"oneway": "yes"}}))
    assert (found.in_service.sum(), found.spaces.on_left.sum(), len(set(found.edge))) == (4, 2, 1)


def test_lengths_and_clearances_are_settings(read, street):
    town = street(maps.parking())
    town.node((50, -5), {"emergency": "fire_hydrant"})
    assert len(read(town, settings=CurbSettings(parallel_length_m=9, hydrant_clearance_m=20)).spaces) == 6


def test_cars_keep_five_metres_from_the_corner_of_a_junction(read, places):
    found = read(maps.grid({(200, 200): maps.parking()}), settings=CurbSettings(parallel_length_m=4.59))
    x = places(found)[:, 0]
    assert (x[0] - 2.3, x[-1] + 2.3) == pytest.approx((208, 392), abs=0.3)  # the avenues are 6 m wide


def gaps_m(xy, at_x):
    """From a point on the street to the nearest bumper, on the south and on the north."""
    return [np.abs(xy[side, 0] - at_x).min() - 2.6 for side in (xy[:, 1] < 0, xy[:, 1] > 0)]


@pytest.mark.parametrize(
    ("draw", "clear_m", "both_sides"),
    [
        (lambda town: town.node((50, 0), {"highway": "crossing"}), 5, True),
        (
            lambda town: town.way(
                [(50, -8), (50, 0), (50, 8)], {"highway": "footway", "footway": "crossing"}
            ),
            5,
            True,
        ),
        (
            lambda town: town.way([(50, 0), (50, -20)], {"highway": "service", "service": "driveway"}),
            3,
            False,
        ),
        (lambda town: town.node((50, -7), {"highway": "bus_stop"}), 15, False),
        (lambda town: town.node((50, -6), {"emergency": "fire_hydrant"}), 3, False),
    ],
    ids=["crossing node", "crossing way", "driveway", "bus stop", "hydrant"],
)
def test_cars_keep_clear_on_the_side_that_matters(read, street, places, draw, clear_m, both_sides):
    town = street(maps.parking("both"))
    draw(town)
    south_m, north_m = gaps_m(places(read(town)), 50)
    assert clear_m <= south_m < clear_m + 2.6
    assert north_m >= clear_m if both_sides else north_m < 0


@pytest.mark.parametrize("second", [[(100, 0), (200, 0)], [(200, 0), (100, 0)]])
@pytest.mark.parametrize("stop_x", [98, 102])
def test_a_clearance_goes_on_where_the_street_changes_its_name(read, street, places, second, stop_x):
    town = street(maps.parking("both"))
    town.street(second, maps.parking("both") | {"name": "Low"})
    town.node((stop_x, -7), {"highway": "bus_stop"})
    south_m, north_m = gaps_m(places(read(town)), stop_x)
    assert north_m < 3 < 15 <= south_m


@pytest.mark.parametrize("second_name", ["High", "Low"])
def test_cars_stay_out_of_each_other_and_the_roadway_inside_a_corner(read, street, places, second_name):
    tags = maps.parking("left", orientation="perpendicular")
    town = street(tags)
    town.street([(100, 0), (100, 100)], tags | {"name": second_name})
    xy = places(read(town))
    assert len(xy) > 60
    assert pdist(xy).min() > 2.4
    assert np.minimum(100 - xy[:, 0], xy[:, 1]).min() > 2.9


def test_a_tagged_capacity_wins_and_is_not_doubled_by_a_driveway(read, street, places):
    town = street(maps.parking(capacity=6))
    town.way([(50, 0), (50, -20)], {"highway": "service"})
    x = places(read(town))[:, 0]
    assert ((x < 47).sum(), (x > 53).sum(), len(x)) == (3, 3, 6)


def test_a_tagged_capacity_is_for_the_whole_way_across_its_junctions(read, street):
    town = street({"parking:lane:right": "parallel", "parking:lane:right:capacity": "7"})
    town.street([(50, 0), (50, -80)])
    assert len(read(town).spaces) == 7


def test_a_capacity_that_cannot_fit_is_ignored_and_reported(read, street):
    found = read(street(maps.parking(capacity=500)))
    assert (len(found.spaces), found.warnings) == (19, ["Capacities that cannot fit were ignored (way 1)"])


@pytest.mark.parametrize(("length_m", "cars"), [(5, 0), (7, 1), (10.3, 1), (10.5, 2)])
def test_a_stretch_of_curb_is_never_rounded_up(read, street, length_m, cars):
    assert len(read(street(maps.parking(), length_m)).spaces) == cars


def bay(town, length_m, tags=None, depth_m=2):
    corners = [(20, -3), (20 + length_m, -3), (20 + length_m, -3 - depth_m), (20, -3 - depth_m), (20, -3)]
    town.way(corners, {"amenity": "parking", "parking": "street_side"} | (tags or {}))
    return town


@pytest.mark.parametrize(
    ("length_m", "depth_m", "tags", "cars"),
    [
        (7, 2, {}, 1),
        (26, 2, {}, 5),
        (26, 2, {"capacity": "4"}, 4),
        (25, 5, {}, 10),
        (31, 5, {"orientation": "diagonal"}, 10),
        (26, 2, {"access": "private"}, 0),
        (26, 2, {"access": "private", "capacity:disabled": "1"}, 0),
        (26, 2, {"parking": "surface"}, 0),
    ],
)
def test_a_bay_holds_its_capacity_or_the_whole_cars_that_fit(
    read, street, places, length_m, depth_m, tags, cars
):
    xy = places(read(bay(street(), length_m, tags, depth_m)))
    assert xy[:, 1].tolist() == pytest.approx([-3 - depth_m / 2] * cars, abs=0.05)


@pytest.mark.parametrize(("length_m", "cars"), [(3.2, 1), (4.6, 1), (6.3, 2), (31.1, 10)])
def test_the_slanted_ends_of_a_bay_add_no_cars(read, street, length_m, cars):
    town, corners = street(), [(20, -3), (20 + length_m, -3), (24 + length_m, -8), (24, -8), (20, -3)]
    town.way(corners, {"amenity": "parking", "parking": "street_side", "orientation": "diagonal"})
    assert len(read(town).spaces) == cars


def test_a_bay_that_is_drawn_twice_and_tagged_on_its_street_is_counted_once(read, street):
    town = bay(bay(street(maps.parking(capacity=5)), 26), 25.9)
    town.node((30, -4), {"amenity": "parking", "parking": "street_side", "capacity": "5"})
    assert len(read(town).spaces) == 5


def test_a_bay_replaces_the_tagged_curb_beside_it(read, street, places):
    xy = places(read(bay(street(maps.parking()), 26)))
    assert (len(xy), pdist(xy).min() > 5.1) == (3 + 5 + 10, True)


def test_a_bay_whose_outline_has_collapsed_to_a_point_is_one_space(read, street):
    assert len(read(bay(street(), 0, depth_m=0)).spaces) == 1


def test_reserved_spaces_in_a_bay_keep_its_terms(read, street):
    found = read(bay(street(), 26, {"access": "no", "capacity:disabled": "2", "fee": "yes"}))
    assert [(found.rules[i].kind, found.rules[i].paid) for i in found.spaces.rules] == [
        ("disabled", True)
    ] * 2


@pytest.mark.parametrize(
    ("on_street", "on_bay", "paid"),
    [
        ({"parking:right:fee": "yes"}, {}, True),
        ({"parking:right:fee": "yes"}, {"fee": "no"}, False),
        ({"parking:left:fee": "yes"}, {}, False),
        ({"parking:right:restriction": "no_stopping"}, {}, False),
        ({}, {"parking:condition:area": "ticket", "access": "yes"}, True),
    ],
)
def test_a_bay_has_its_own_rules_or_else_those_of_its_curb(read, street, on_street, on_bay, paid):
    found = read(bay(street({"parking:right": "separate"} | on_street), 7, on_bay))
    assert [found.rules[i].paid for i in found.spaces.rules] == [paid]
