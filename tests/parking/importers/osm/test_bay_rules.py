import pytest

from tests.support.osm_rules import draw, new, on_offer

BAY = {"amenity": "parking", "parking": "street_side"}
SPACE = {"amenity": "parking_space"}
SEPARATE = {"parking:right": "separate"}


@pytest.mark.parametrize("on_bay", [{"access": "yes"}, {"fee": "no"}, {"maxstay": "2 hours"}, {"hgv": "no"}])
@pytest.mark.parametrize(
    "on_street",
    [
        {"parking:both:restriction:conditional": "no_stopping @ We"},
        {
            "parking:right:restriction": "no_parking",
            "parking:right:restriction:conditional": "no_stopping @ We",
        },
        {"parking:condition:right": "no_parking", "parking:condition:right:time_interval": "We"},
        {"motor_vehicle:conditional": "no @ We"},
    ],
)
def test_no_tag_of_a_bay_hides_its_streets_timed_ban(read, street, on_street, on_bay):
    found = read(draw(street(SEPARATE | on_street), 20, 46, BAY | on_bay))
    assert (on_offer(found, "Tu 10:00 30"), on_offer(found, "We 10:00 30")) == (5, 0)


def test_a_bay_keeps_its_streets_fee_and_limit_unless_it_denies_them(read, street):
    curb = SEPARATE | {"parking:right:fee": "yes", "parking:right:maxstay": "1 hour"}
    found = read(draw(street(curb), 20, 46, BAY | {"maxstay:conditional": "30 minutes @ Mo"}))
    stays = ("Tu 10:00 60 pays", "Tu 10:00 60", "Tu 10:00 61 pays", "Mo 10:00 31 pays")
    assert [on_offer(found, stay) for stay in stays] == [5, 0, 0, 0]
    assert (
        on_offer(read(draw(street(curb), 20, 46, BAY | {"fee": "no", "maxstay": "no"})), "Tu 10:00 90") == 5
    )


def test_a_bay_in_the_lane_gives_way_to_a_timed_bus_lane(read, street):
    curb = SEPARATE | {"busway:right:conditional": "lane @ Mo"}
    found = read(draw(street(curb), 20, 46, BAY | {"parking": "lane"}))
    assert (on_offer(found, "Tu 10:00 30"), on_offer(found, "Mo 10:00 30")) == (5, 0)


@pytest.mark.parametrize(
    ("on_street", "on_bay", "cars"),
    [
        ({}, {"coach": "designated"}, 0),
        ({}, {"motorhome": "designated", "access": "yes"}, 0),
        ({}, {"motorcar": "no", "bicycle": "yes"}, 0),
        ({}, {"capacity:motorcycle": "12"}, 0),
        ({}, {"parking_space": "disabled"}, 0),
        ({}, {"wheelchair": "designated"}, 0),
        ({}, {"residents": "only"}, 0),
        ({}, {"reservation": "required"}, 0),
        ({}, {"opening_hours": "Sa,Su"}, 0),
        ({}, {"charge": "1 EUR/hour"}, 0),
        ({}, {"parking:right:restriction": "no_parking"}, 0),
        ({}, {"capacity": "5", "capacity:car_sharing": "2"}, 3),
        ({}, {"capacity": "5", "capacity:disabled": "1", "disabled": "designated"}, 4),
        ({}, {"name": "Market", "smoothness": "good", "park_ride": "no", "wheelchair": "yes"}, 5),
        ({"parking:right:access": "private"}, {"fee": "no"}, 0),
        ({"access": "destination"}, {"access": "yes"}, 0),
    ],
)
def test_a_bay_offers_only_what_an_ordinary_car_may_use(read, street, on_street, on_bay, cars):
    assert on_offer(read(draw(street(SEPARATE | on_street), 20, 46, BAY | on_bay)), "Mo 10:00 30") == cars


@pytest.mark.parametrize(
    ("road", "tags", "cars"),
    [
        ([(100, 0), (100, -15), (0, -15)], {"access": "private"}, 0),
        ([(100, 0), (100, -15), (0, -15)], {"motor_vehicle": "customers"}, 0),
        ([(100, 0), (100, -15), (0, -15)], {"service": "driveway"}, 0),
        ([(100, 0), (100, -15), (0, -15)], {}, 5),
        ([(100, 0), (100, -40), (0, -40)], {"access": "private"}, 5),
    ],
)
def test_a_bay_on_a_private_road_is_not_given_to_the_street_next_to_it(read, street, road, tags, cars):
    town = draw(street(), 20, 46, BAY, south_m=17)
    town.way(road, {"highway": "service"} | tags)
    assert len(read(town).spaces) == cars


def test_a_driveway_at_the_end_of_a_bay_leaves_it_public(read, street):
    town = draw(street(), 21, 26.5, BAY)
    town.way([(20, 0), (20, -30)], {"highway": "service", "access": "private"})
    assert len(read(town).spaces) == 1


@pytest.mark.parametrize(
    ("tags", "general", "disabled"),
    [
        ({"parking_space": "disabled"}, 4, 1),
        ({"access": "no", "disabled": "designated"}, 4, 1),
        ({"capacity:disabled": "1", "access": "no"}, 4, 1),
        ({"parking_space": "disabled", "disabled": "private"}, 4, 0),
        ({"parking_space": "charging"}, 4, 0),
        ({"parking_space": "taxi"}, 4, 0),
        ({"parking_space": "mayor"}, 4, 0),
        ({"access": "private"}, 4, 0),
        ({"parking_space": "normal"}, 5, 0),
    ],
)
def test_a_space_that_is_drawn_in_a_bay_has_its_own_rules_too(read, street, tags, general, disabled):
    found = read(draw(draw(street(), 20, 46, BAY), 25.2, 30.4, SPACE | tags))
    assert (on_offer(found, "Mo 10:00 30"), on_offer(found, "Mo 10:00 30 disabled_bay")) == (
        general,
        disabled,
    )


@pytest.mark.parametrize(
    ("xy", "tags", "cars"),
    [
        ((50, -4), SPACE | {"parking_space": "disabled"}, 18),
        ((50, -4), {"amenity": "taxi", "capacity": "3"}, 16),
        ((50, -4), {"amenity": "car_sharing"}, 18),
        ((50, -6), {"amenity": "charging_station", "capacity": "2"}, 17),
        ((50, -4), {"amenity": "motorcycle_parking", "capacity": "6"}, 17),
        ((50, -4), {"amenity": "bicycle_parking", "bicycle_parking:position": "lane"}, 18),
        ((50, -6), {"amenity": "bicycle_parking"}, 19),
        ((50, 4), SPACE | {"parking_space": "disabled"}, 19),
        ((50, -15), SPACE | {"parking_space": "disabled"}, 19),
    ],
)
def test_a_point_on_a_tagged_curb_takes_the_spaces_at_it(read, street, xy, tags, cars):
    town = street(new())
    town.node(xy, tags)
    assert on_offer(read(town), "Mo 10:00 30") == cars


def test_reserved_spaces_side_by_side_take_one_space_each(read, street):
    town = street(new())
    for from_m in (42.4, 46.2):
        draw(town, from_m, from_m + 3.8, SPACE | {"parking_space": "disabled"})
    assert on_offer(read(town), "Mo 10:00 30 disabled_bay") == 2


def test_a_reserved_space_in_a_car_park_leaves_the_curb_alone(read, street):
    town = draw(street(new()), 30, 70, {"amenity": "parking", "parking": "surface"}, south_m=5.5, depth_m=20)
    town.node((50, -7), SPACE | {"parking_space": "disabled"})
    assert on_offer(read(town), "Mo 10:00 30") == 19


def test_a_reserved_space_on_a_curb_with_no_spaces_is_kept_as_a_ban(read, street):
    found = read(draw(street(), 40, 45, SPACE | {"parking_space": "disabled"}))
    assert [(ban.rules.kind, round(ban.from_m), round(ban.to_m)) for ban in found.curb_bans] == [
        ("disabled", 40, 45)
    ]


def test_a_sides_count_of_reserved_spaces_is_taken_once_for_the_whole_way(read, street):
    town = street(new(capacity=8, capacity__disabled="2"))
    town.street([(50, 0), (50, 80)])
    found = read(town)
    assert (on_offer(found, "Mo 10:00 30"), on_offer(found, "Mo 10:00 30 disabled_bay")) == (6, 2)
