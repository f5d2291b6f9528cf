import pytest

from tests.support import maps


def test_spaces_are_estimated_only_on_request_and_only_on_untagged_sides(read, street):
    town = street(maps.parking(capacity=3))
    assert not read(town).spaces.estimated.any()
    spaces = read(town, infer_spaces=True).spaces
    assert (len(spaces), spaces.estimated.tolist()) == (22, spaces.on_left.tolist())


def test_a_file_with_no_spaces_suggests_the_flag(read, street):
    assert "--infer-spaces" in read(street()).warnings[0]


@pytest.mark.parametrize(
    ("tags", "sides"),
    [
        ({}, 2),
        ({"width": "6"}, 1),
        ({"lanes": "1"}, 1),
        ({"name": ""}, 1),
        ({"cycleway:right": "lane"}, 1),
        ({"parking:left:restriction": "no_stopping"}, 1),
        ({"width": "4 m"}, 0),
        ({"narrow": "yes"}, 0),
        ({"surface": "dirt"}, 0),
        ({"maxspeed": "70"}, 0),
        ({"highway": "trunk"}, 0),
        ({"bridge": "yes"}, 0),
        ({"parking:both": "no"}, 0),
        ({"highway": "tertiary", "maxspeed": ""}, 0),
        ({"highway": "tertiary", "maxspeed": "", "sidewalk": "both"}, 2),
    ],
)
def test_only_plausible_sides_are_estimated(read, street, tags, sides):
    assert len(read(street(tags), infer_spaces=True).spaces) == 19 * sides


def test_a_main_road_gets_spaces_in_town_and_none_in_the_country(read, places):
    main = {"highway": "tertiary", "name": "Main", "maxspeed": ""}
    town = maps.grid({(200, 200): main}, size=6, block_m=100)
    town.street([(500, 0), (3000, 0)], main)
    x, y = places(read(town, infer_spaces=True)).T
    assert x.max() < 510
    assert ((abs(x - 250) < 40) & (abs(y - 200) < 10)).any()
