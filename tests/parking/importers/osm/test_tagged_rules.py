from decimal import Decimal

import pytest

from parking.rules.legality import Parker, periods
from tests.support.osm_rules import BERLIN, allows, new, offered, old, on_offer, rules_of

MONDAY_S = 1_780_264_800  # 1 June 2026, 00:00 in Berlin
DAY = "Mo-Fr 08:00-18:00"


@pytest.mark.parametrize(
    ("tags", "legal", "illegal"),
    [
        (old("no_stopping", time_interval=DAY) | new(fee="no"), "Mo 19:00 30", "Mo 10:00 30 pays"),
        (old("ticket") | new(access="yes"), "Mo 10:00 30 pays", "Mo 10:00 30"),
        (old("disabled") | new(fee="no"), "Mo 10:00 30 disabled", "Mo 10:00 30 pays"),
        (old("free") | new(restriction__conditional=f"no_parking @ ({DAY})"), "Sa 10:00 30", "Mo 10:00 30"),
        (old("", maxstay__conditional="1 h @ Mo") | new(maxstay="3 hours"), "Tu 10:00 180", "Mo 10:00 61"),
        (old("ticket") | new(zone="A"), "Mo 10:00 30 pays", "Mo 10:00 30"),
    ],
)
def test_a_driver_obeys_both_schemes(tags, legal, illegal):
    assert (offered(tags, legal), offered(tags, illegal)) == (True, False)


@pytest.mark.parametrize(
    "tags",
    [
        {"parking:restriction:conditional": "no_parking @ Mo"},
        {"parking:both:restriction:conditional": "no_parking @ Mo"},
        {"parking:restriction:right:conditional": "no_parking @ Mo"},
        {"parking:right:restriction:motorcar:conditional": "No_Parking @ Mo"},
        {"parking:right:conditional": "no @ Mo"},
        {"parking:lane:both:conditional": "no_stopping @ Mo"},
        {"parking:condition:both:conditional": "no_parking @ Mo"},
        {"parking:condition:2:right": "no_parking", "parking:condition:2:right:time_interval": "Mo"},
        {"parking:lane:right": "no_parking", "parking:condition:right:time_interval": "Mo"},
        {"parking:right:access:conditional": "no @ Mo", "parking:right:motorcar": "designated"},
        {"parking:right:coach:conditional": "designated @ Mo", "parking:right:access": "yes"},
        {
            "parking:both:restriction:conditional": "no_parking @ Mo",
            "parking:right:restriction:conditional": "no_parking @ We",
        },
    ],
)
def test_a_ban_is_found_wherever_its_key_puts_the_side(tags):
    assert (offered(new() | tags, "Tu 10:00 30"), offered(new() | tags, "Mo 10:00 30")) == (True, False)


def test_a_sides_own_ban_does_not_take_the_hours_of_the_shared_fee():
    shared = {"parking:condition:both": "ticket", "parking:condition:both:time_interval": DAY}
    assert rules_of(shared | old("no_stopping")).closed_to_all


@pytest.mark.parametrize(
    "tags",
    [
        old("free", time_interval="10:00-16:00"),
        old("free", time_interval="24/7; 07:00-09:00 off"),
        old("ticket", time_interval="06:00-20:00; Mo-Fr 07:00-09:00 off"),
        old("ticket", time_interval="Mo-Su 00:00-24:00, Mo-Fr 07:00-09:00 off"),
        old("", conditional="free @ (10:00-16:00)"),
        new(access__conditional="yes @ (10:00-16:00)"),
        new(motorcar__conditional="yes @ (10:00-16:00)", access="yes"),
        new(restriction__conditional="none @ (10:00-16:00)"),
        new(opening_hours="10:00-16:00"),
        {"parking:right": "no", "parking:right:conditional": "lane @ (10:00-16:00)"},
        {"parking:lane:right": "no_stopping", "parking:lane:right:conditional": "parallel @ (10:00-16:00)"},
    ],
)
def test_parking_that_is_allowed_at_some_times_is_not_at_the_others(read, street, tags):
    found = read(street(tags))
    assert (on_offer(found, "Mo 11:00 30 pays"), on_offer(found, "Mo 08:00 30 pays")) == (19, 0)


def test_hours_of_a_limit_leave_the_other_hours_free():
    assert offered(old("free", time_interval=DAY, maxstay="1 h"), "Mo 19:00 300")


@pytest.mark.parametrize(
    "tags",
    [
        old("", conditional=f"ticket @ ({DAY})", maxstay="1 h"),
        old("ticket", time_interval=DAY, _2="disc", _2__maxstay="1 h", _2__time_interval="09:00-12:00"),
        new(maxstay="1 h", maxstay__times="Mo-Fr 8-18"),
        new() | {"parking:lane:right:maxstay": "60 minutes"},
    ],
)
def test_a_limit_is_not_hidden_by_a_fee(tags):
    assert (offered(tags, "Mo 10:00 60 pays"), offered(tags, "Mo 10:00 61 pays")) == (True, False)


@pytest.mark.parametrize(
    "tags",
    [
        new(fee="ticket"),
        new(fee="2 EUR/hour"),
        new(charge="2 EUR/hour"),
        new(charge="see the machine"),
        new(charge="2 EUR/hour", fee="no"),
        new(charge__conditional="2 EUR/hour @ (when busy)"),
        new(charge__conditional="0 EUR @ Su"),
        new(fee__conditional="no @ Su"),
        new(fee__conditional="no @ (stay < 30 minutes)"),
        new(authentication__ticket="yes"),
        new(payment__coins="yes"),
        new() | {"parking:ticket:zone": "2"},
        old("", ticket__zone="2"),
        old("", conditional="ticket;residents @ Mo"),
    ],
)
def test_every_sign_of_a_fee_makes_a_curb_paid(tags):
    assert (offered(tags, "Mo 10:00 30 pays"), offered(tags, "Mo 10:00 30")) == (True, False)


@pytest.mark.parametrize(
    "tags",
    [old("ticket", time_interval=DAY), old("free"), new(fee="no"), new(fee__conditional=f"yes @ ({DAY})")],
)
def test_a_ticket_zone_leaves_free_what_the_side_says_is_free(tags):
    assert offered(tags | {"parking:ticket:zone": "1"}, "Su 10:00 30")


def hourly(tags, day, hour):
    """What an hour costs then: None if it is free, "unknown" if it has no tariff."""
    period = periods(rules_of(tags), BERLIN, Parker(), MONDAY_S + 3600 * (24 * day + hour))[0]
    return (period.tariff.cost(60) if period.tariff else "unknown") if period.paid else None


@pytest.mark.parametrize(
    ("tags", "monday", "sunday"),
    [
        (new(charge="0.50 EUR/15 minutes"), 2, 2),
        (new(charge="1.20 EUR/hour", fee__conditional=f"yes @ ({DAY})"), Decimal("1.2"), None),
        (old("ticket", time_interval=DAY, charge="3 EUR/hour"), 3, None),
        (new(charge="1 EUR/hour", charge__conditional=f"4 EUR/hour @ ({DAY})"), 4, 1),
        (new(charge__conditional=f"4 EUR/hour @ ({DAY})"), 4, None),
        (new(fee="yes", charge__conditional=f"4 EUR/hour @ ({DAY})"), 4, "unknown"),
        (
            new(fee="yes", fee__conditional="no @ Su", charge__conditional="4 EUR/hour @ (08:00-18:00)"),
            4,
            None,
        ),
        (new(charge="1 EUR/hour", charge__conditional="4 EUR/hour @ (when busy)"), "unknown", "unknown"),
        (new(charge="a few coins"), "unknown", "unknown"),
        (new(charge="5 EUR"), "unknown", "unknown"),
        (new(charge=f"2 EUR/hour {DAY}"), 2, None),
    ],
)
def test_a_charge_is_the_tariff_of_the_paid_hours(tags, monday, sunday):
    assert (hourly(tags, 0, 10), hourly(tags, 6, 10)) == (monday, sunday)


@pytest.mark.parametrize(
    "tags",
    [
        new(coach="designated"),
        new(motorhome="designated", access="yes"),
        new(bicycle="only"),
        new(car_sharing="private"),
        new(access="private", motorcar="yes"),
        new(access="delivery;customers"),
        old("motorcycle"),
        old("ticket", vehicles="tourist_bus"),
    ],
)
def test_a_curb_for_other_vehicles_or_for_its_owners_is_closed(tags):
    assert rules_of(tags).closed_to_all


@pytest.mark.parametrize(
    "tags",
    [
        new(motorcar="designated", motorcycle="designated", access="no"),
        new(hgv="no", restriction__hgv="no_parking", maxweight="2.8", markings="yes", surface="sett"),
        new(restriction__conditional="no_parking @ (weight > 7.5 AND 00:00-24:00)"),
        old("no_parking", vehicles="hgv"),
    ],
)
def test_rules_for_other_vehicles_leave_cars_alone(tags):
    assert offered(tags, "Mo 10:00 30")


@pytest.mark.parametrize(
    ("tags", "text"),
    [
        (new(flood_warning="yes"), "flood_warning: yes"),
        (new(maxlength="4"), "maxlength: 4"),
        (new(taxi="mornings"), "taxi: mornings"),
        (new(authentication__disc="yes"), "authentication:disc: yes"),
        (new(maxstay__conditional="no @ Su"), "maxstay: no @ Su"),
        (new(restriction__reason="street_cleaning"), "restriction:reason: street_cleaning"),
        (new(restriction__taxi="none"), "restriction:taxi: none"),
        (new(traffic_sign="DE:314,1044-10"), "traffic_sign: DE:314,1044-10"),
        (new() | {"parking:condition:alternate-side": "yes"}, "parking:condition:alternate-side: yes"),
        (old("disc"), "parking:condition: disc, with no maximum stay"),
        (old("no_parking", vehicles="some"), "parking:condition: no_parking, vehicles some"),
        (old("", time_interval="Mo"), "parking:condition: not given, time_interval Mo"),
    ],
)
def test_a_restricting_tag_that_is_not_understood_holds_the_space_back(tags, text):
    assert rules_of(tags).unread == [text]


def test_the_other_rules_stand_once_an_unread_one_is_explained():
    rules = rules_of(new(fee="yes", restriction__conditional="no_parking @ Mo; no_stopping @ snow"))
    assert rules.unread == ["restriction: no_stopping @ snow"]
    explained = type(rules)(rules.rules)
    stays = ("Tu 10:00 30 pays", "Tu 10:00 30", "Mo 10:00 30 pays")
    assert [allows(explained, stay) for stay in stays] == [True, False, False]


def test_access_alone_does_not_make_the_rules_known():
    assert not rules_of(new(access="yes")).known


@pytest.mark.parametrize(
    "key",
    ["parking:condition:either_side_only", "parking:lane:both:either_side_only", "parking:both:staggered"],
)
def test_room_for_one_row_on_either_side_is_one_row(read, street, key):
    assert len(read(street({"parking:lane:both": "parallel", key: "yes"})).spaces) == 19
    assert len(read(street({"parking:lane:both": "parallel", key: "no"})).spaces) == 38
