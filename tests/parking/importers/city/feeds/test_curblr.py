import json

import pytest

from parking.importers.city import sources
from parking.importers.city.records import Choices
from parking.rules.legality import Parker, periods
from parking.rules.rule import NO_FEE
from tests.support.feeds import CLOCK, instant_s, knowing, line, may
from tests.support.maps import metres

MORNINGS, NOON = [{"timesOfDay": [{"from": "07:00", "to": "10:00"}]}], "2026-06-05 12:00"


def feature(from_x, to_x, activity, category, rule=None, location=None, y=-4, **regulation):
    place = {"shstRefId": "r", "sideOfStreet": "right", "shstLocationStart": from_x, "shstLocationEnd": to_x}
    regulation["rule"] = {"activity": activity, "priorityCategory": category} | (rule or {})
    properties = {"location": place | (location or {}), "regulations": [regulation]}
    return {"geometry": line(from_x, to_x, y), "properties": properties}


@pytest.fixture
def read(tmp_path):
    def read(*features):
        manifest = {"priorityHierarchy": ["high", "low"], "timeZone": "Europe/Berlin", "currency": "EUR"}
        (tmp_path / "feed.json").write_text(json.dumps({"manifest": manifest, "features": features}))
        return sources.check(tmp_path / "feed.json", Choices())

    return read


@pytest.fixture
def over_parking(read):
    def rules(*args, **regulation):
        return (
            read(feature(0, 52, "parking", "low"), feature(0, 52, *args, **regulation))
            .reading.pieces[0]
            .rules
        )

    return rules


def counts(result, *names):
    return [result.summary()[name] for name in ("spaces", *names)]


def test_a_curb_is_cut_where_a_higher_ban_lies_on_it_and_not_where_a_lower_one_does(read):
    cut = read(feature(0, 62, "parking", "low"), feature(26, 36, "no standing", "high"))
    assert (counts(cut), len(cut.reading.banned)) == ([10], 1)
    assert (
        read(feature(0, 62, "parking", "high"), feature(26, 36, "no standing", "low")).reading.forbidden == []
    )


@pytest.mark.parametrize(
    ("span", "banned", "allowed"),
    [
        (
            {"daysOfWeek": {"days": ["Fr"]}, "timesOfDay": [{"from": "22:00", "until": "06:00"}]},
            "2026-06-06 03:00",
            "2026-06-05 03:00",
        ),
        (
            {"daysOfWeek": {"days": ["tu"], "occurrences_in_month": ["2nd", "last"]}},
            "2026-06-30 12:00",
            "2026-06-23 12:00",
        ),
        (
            {"effectiveDates": [{"from": "12-01", "to": "03-31"}], "daysOfMonth": ["odd"]},
            "2027-01-03 12:00",
            "2026-06-03 12:00",
        ),
        (
            {"effectiveDates": [{"from": "2026-06-01", "to": "2026-06-03"}]},
            "2026-06-03 23:00",
            "2026-06-04 00:00",
        ),
        (
            {"designatedPeriods": [{"name": "holidays", "apply": "except_during"}]},
            "2026-12-22 12:00",
            "2026-12-25 12:00",
        ),
    ],
)
def test_time_spans(over_parking, span, banned, allowed):
    rules = over_parking("no parking", "high", timeSpans=[span])
    assert (may(rules, banned), may(rules, allowed)) == (False, True)


@pytest.mark.parametrize(("apply", "in_term"), [("only_during", False), ("Except During", True)])
def test_a_ban_that_names_school_days_keeps_its_hours_and_waits_for_their_dates(over_parking, apply, in_term):
    span = MORNINGS[0] | {"designatedPeriods": [{"name": "School Days", "apply": apply}]}
    rules, clock = (
        over_parking("no parking", "high", timeSpans=[span]),
        knowing(school_days=(("2026-06-01", "2026-06-30"),)),
    )
    assert [may(rules, "2026-06-05 08:00"), may(rules, NOON)] == [False, True]
    assert [may(rules, f"2026-{day} 08:00", clock=clock) for day in ("06-05", "07-10")] == [
        in_term,
        not in_term,
    ]


def test_parking_for_a_class_closes_the_curb_to_the_rest_and_keeps_its_longest_stay(over_parking):
    rules = over_parking("parking", "high", {"maxStay": 60}, userClasses=[{"classes": ["handicap"]}])
    assert [may(rules, NOON), *(may(rules, NOON, m, ["disabled"]) for m in (60, 61))] == [False, True, False]


def test_loading_for_everybody_rules_out_parking_of_the_same_priority(over_parking):
    rules = over_parking("loading", "low", timeSpans=MORNINGS)
    assert [may(rules, "2026-06-05 08:00"), may(rules, NOON)] == [False, True]


@pytest.mark.parametrize(
    "odd",
    [
        feature(0, 26, "no parking", "high", timeSpans=[{"timesOfDay": [{"from": "dusk"}]}]),
        feature(0, 26, "no parking", "high", timeSpans=[{"designatedPeriods": [{"name": "fairs"}]}]),
        feature(0, 26, "vending", "high"),
        feature(0, 26, "parking", "high", userClasses=[{"maxHeight": 6}]),
        feature(0, 26, "parking", "high", {"permitRequired": True}),
        feature(0, 26, "parking", "not listed"),
    ],
)
def test_a_regulation_that_is_not_understood_holds_back_its_part_of_the_curb(read, odd):
    found = read(feature(0, 52, "parking", "low"), odd)
    assert (counts(found, "held_back"), len(found.reading.unread)) == ([10, 5], 1)


def opposite(from_x, to_x, side, **more):
    location = {
        "shstRefId": "back",
        "sideOfStreet": side,
        "shstLocationStart": 100 - from_x,
        "shstLocationEnd": 100 - to_x,
    }
    return feature(from_x, to_x, "no parking", "high", location=location, timeSpans=MORNINGS, **more)


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        (opposite(52, 0, "left"), [10, 10]),
        (opposite(52, 26, "Left", y=-4.8), [10, 5]),
        (opposite(78, 26, "left"), [15, 10]),
        (opposite(52, 0, "right"), [20, 10]),  # the far side of a street that is drawn by its middle
        (opposite(52, 0, "left", y=4), [20, 10]),
        (feature(26, 52, "no parking", "high", location={"shstRefId": None}, timeSpans=MORNINGS), [10, 5]),
        (feature(26, 52, "no parking", "high", timeSpans=MORNINGS) | {"geometry": None}, [10, 5]),
    ],
)
def test_features_on_one_curb_lie_over_each_other_whatever_their_references(read, other, expected):
    parking = feature(0, 52, "parking", "low")
    assert counts(read(parking, other), "banned_at_times") == expected
    assert counts(read(other, parking), "banned_at_times") == expected


def test_a_rate_with_times_of_its_own_holds_then_and_the_other_rate_otherwise(over_parking):
    rates = [{"fees": [1], "durations": [60]}, {"fees": [3], "durations": [60], "timeSpans": MORNINGS}]
    rules = over_parking("parking", "high", {"payment": True}, payment={"rates": rates})
    tariffs = (
        periods(rules, CLOCK, Parker(), instant_s(f"2026-06-05 {at}"))[0].tariff for at in ("08:00", "12:00")
    )
    assert [(tariff.cost(20), tariff.currency) for tariff in tariffs] == [(3, "EUR"), (1, "EUR")]


def test_there_is_no_fee_only_where_the_feed_says_so(over_parking):
    said = [over_parking("parking", "high", rule) for rule in ({"payment": False}, {})]
    assert [NO_FEE in rules.rules for rules in said] == [True, False]


@pytest.mark.parametrize(("side", "north"), [("left", True), ("right", False)])
def test_a_ban_on_the_middle_of_the_street_is_for_the_side_that_it_names(read, side, north):
    (ban,) = read(feature(0, 52, "no parking", "high", location={"sideOfStreet": side}, y=0)).reading.banned
    across_m = metres(ban.centroid.y, ban.centroid.x)[1]
    assert (across_m > 0, abs(across_m) > 1.5) == (north, True)
