import pytest

from tests.support import maps
from tests.support.osm_rules import draw, new

BAY = {"amenity": "parking", "parking": "street_side"}


def spans(found):
    return sorted((ban.on_left, round(ban.from_m), round(ban.to_m)) for ban in found.curb_bans)


@pytest.mark.parametrize(
    "tags",
    [
        {"parking:right": "no", "parking:right:restriction": "no_stopping"},
        {"parking:lane:right": "no_parking"},
        {"parking:right:restriction:conditional": "no_stopping @ Mo"},
        {"parking:right": "no", "parking:right:restriction:conditional": "no_stopping @ snow"},
        {"bus:lanes:forward": "|designated"},
        new(restriction="loading_only"),
    ],
)
def test_a_ban_is_recorded_whether_or_not_the_curb_has_spaces(read, street, tags):
    assert spans(read(street(tags))) == [(False, 0, 100)]


@pytest.mark.parametrize("tags", [{}, {"parking:both": "no"}, new(fee="yes", maxstay="1 hour")])
def test_a_curb_that_only_lacks_parking_or_charges_for_it_has_no_ban(read, street, tags):
    assert read(street(tags)).curb_bans == []


def test_a_ban_has_the_banning_layers_of_its_spaces_and_no_others(read, street):
    found = read(street(new(fee="yes", restriction__conditional="no_parking @ Mo")))
    banning = tuple(rule for rule in found.rules[found.spaces.rules[0]].rules if not rule.allowed)
    assert [ban.rules.rules for ban in found.curb_bans] == [banning]


def test_a_ban_covers_only_its_way_and_follows_that_ways_direction(read):
    town = maps.Map()
    town.street([(0, 0), (60, 0)])
    town.street([(100, 0), (60, 0)], {"parking:lane:right": "no_stopping"})
    assert spans(read(town)) == [(True, 60, 100)]


def test_the_roadways_ban_stops_at_a_bay_and_a_closed_bay_has_its_own(read, street):
    town = draw(street({"parking:right:restriction": "no_stopping"}), 20, 46, BAY)
    assert spans(read(town)) == [(False, 0, 20), (False, 46, 100)]
    assert spans(read(draw(street(), 20, 46, BAY | {"taxi": "designated"}))) == [(False, 20, 46)]
