"""No text that cannot be read makes a space legal that was not."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from parking.importers.osm import highways
from parking.importers.osm.cross_section import cross_section
from parking.importers.osm.sides import Parking
from tests.support.osm_rules import BERLIN, allows, draw, on_offer

BARE = {
    "access": ["yes", "no", "private", "permit"],
    "access:conditional": ["no @ (Mo 07:00-12:00)", "yes @ (10:00-16:00)"],
    "motorcar": ["designated", "no"],
    "disabled": ["designated", "private"],
    "taxi": ["designated"],
    "bus:conditional": ["designated @ Mo"],
    "restriction": ["no_parking", "loading_only", "none"],
    "restriction:conditional": [
        "no_stopping @ (Mo-Fr 07:00-09:00; SH off)",
        "none @ Su",
        "no_parking @ 1-31/2",
    ],
    "fee": ["yes", "no", "Mo-Fr 09:00-18:00"],
    "fee:conditional": ["yes @ (Mo-Sa 08:00-20:00)", "no @ Su"],
    "charge": ["2 EUR/hour"],
    "charge:conditional": ["1 EUR/hour @ Mo"],
    "maxstay": ["1 hour", "no"],
    "maxstay:conditional": ["30 minutes @ Mo"],
    "zone": ["A"],
    "opening_hours": ["Mo-Fr 10:00-16:00"],
}
OLD = {
    "": ["free", "ticket", "no_stopping", "residents", "disabled"],
    ":time_interval": ["Mo-Fr 07:00-09:00", "24/7; Mo 07:00-09:00 off"],
    ":default": ["free", "no_parking", "ticket"],
    ":maxstay": ["1 h"],
    ":vehicles": ["bus", "car"],
    ":conditional": ["no_parking @ Su", "free @ (10:00-16:00)"],
    ":2": ["no_parking"],
}
ON_WAYS = (
    {f"parking:{side}:{key}": values for side in ("right", "both") for key, values in BARE.items()}
    | {f"parking:condition:right{key}": values for key, values in OLD.items()}
    | {
        "parking:lane:right": ["parallel", "no_stopping"],
        "parking:right:conditional": ["no @ Mo"],
        "parking:ticket:zone": ["1"],
        "motor_vehicle": ["destination", "yes"],
        "motor_vehicle:conditional": ["no @ (Mo 07:00-09:00)", "yes @ Su"],
        "bus:lanes:forward:conditional": ["|designated @ Mo"],
    }
)
ON_BAYS = BARE | {"capacity:disabled": ["1"], "parking_space": ["disabled"]}
STAYS = [
    f"{start} {minutes} {traits}"
    for start in ("Mo 08:00", "Mo 11:00", "Su 11:00")
    for minutes in (20, 90)
    for traits in ("", "pays", "pays disabled")
]
JUNK = st.sampled_from(
    ["qzx", "?", "außer Gäste", "nicht", "except", "@", "(", '"', '"qzx"', "; qzx", "AND qzx"]
)


@st.composite
def spoilt(draw, choices):
    """Some tags, and the same with junk put into one of them, in its place, or in one more."""
    keys = draw(st.lists(st.sampled_from(sorted(choices)), min_size=1, max_size=5, unique=True))
    tags = {key: draw(st.sampled_from(choices[key])) for key in keys}
    key, junk = draw(st.sampled_from(keys) | st.sampled_from(sorted(choices))), draw(JUNK)
    text = tags.get(key, "")
    at = draw(st.integers(0, len(text)))
    return tags, tags | {key: draw(st.sampled_from([junk, f"{text[:at]} {junk} {text[at:]}".strip()]))}


def legal_stays(tags):
    tags = {"highway": "residential", "parking:right": "lane"} | tags
    if not (road := highways.road(tags)):
        return set()
    side = cross_section(tags, road, False, BERLIN, infer=False).sides[0]
    return {stay for stay in STAYS if side.parking is Parking.YES and allows(side.rules, stay)}


@settings(max_examples=500)
@given(spoilt(ON_WAYS))
def test_junk_in_a_ways_tag_allows_no_new_stay(pair):
    clean, junked = map(legal_stays, pair)
    assert junked <= clean


@pytest.mark.slow
@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(pair=spoilt(ON_BAYS), curb=st.sampled_from([{}, {"parking:right:fee": "yes"}]))
def test_junk_in_a_bays_tag_allows_no_new_stay(read, street, pair, curb):
    bay = {"amenity": "parking", "parking": "street_side"}
    clean, junked = (read(draw(street(curb), 20, 31, bay | tags)) for tags in pair)
    assert [stay for stay in STAYS if on_offer(junked, stay) > on_offer(clean, stay)] == []
