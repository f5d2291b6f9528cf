import json
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from parking.rules import cds_policies, wording
from parking.rules.rule import NO_FEE, SCHOOL_DAYS
from tests.support.feeds import NO_PARKING, PARKING, knowing, may, policy, rules_of

FRIDAY, SUNDAY, WHIT_MONDAY = "2026-06-05", "2026-06-07", "2026-05-25"
BY_DAY = {"time_of_day_start": "08:00", "time_of_day_end": "18:00"}
EXCEPT = {"designated_period_except": True}
OTHERWISE = policy(9, PARKING)


def at_noon(rules, *days, **wishes):
    return [may(rules, f"{day} 12:00", **wishes) for day in days]


def test_the_lowest_priority_number_wins_and_a_policy_for_others_does_not_apply():
    rules = rules_of(
        policy(3, {"activity": "no_stopping"}),
        policy(1, PARKING, user_classes=["rideshare", "electric"]),
        policy("2", {"activity": "Parking"}, BY_DAY, max_stay=1, max_stay_unit="hour", rate=[{"rate": 5}]),
    )
    noon = f"{FRIDAY} 12:00"
    assert [may(rules, noon, 60), may(rules, noon, 61), may(rules, noon, pays=False)] == [True, False, False]
    assert not may(rules, f"{FRIDAY} 23:00", needs=["charging"])


def test_a_loading_zone_is_no_general_parking_and_weeks_of_the_month_hold():
    mondays = {"days_of_week": ["'mon'"], "weeks_of_month": [2], "months": [6]}
    rules = rules_of(policy(1, {"activity": "loading"}, mondays))
    assert at_noon(rules, "2026-06-08", "2026-06-15", "2026-07-13") == [False, True, True]


def test_in_1_1_an_exception_takes_its_whole_span_out_of_the_policy():
    lunch = {"days_of_week": ["fri"], "time_of_day_start": "11:30", "time_of_day_end": "13:00"}
    rules = rules_of(policy(1, NO_PARKING, BY_DAY, lunch | EXCEPT), OTHERWISE)
    hours = ("07:00", "10:00", "12:00", "14:00", "19:00")
    assert [may(rules, f"{FRIDAY} {hour}") for hour in hours] == [True, False, True, False, True]
    assert at_noon(rules, SUNDAY) == [False]


def test_an_exception_from_a_permission_uncovers_the_ban_below():
    rules = rules_of(policy(1, PARKING, {"days_of_week": ["sun"]} | EXCEPT), policy(2, NO_PARKING))
    assert at_noon(rules, FRIDAY, SUNDAY) == [True, False]


@pytest.mark.parametrize(
    ("version", "free"),
    [("1.0", [False, True, True]), ("1.0.1", [False, True, True]), (1.1, [False, True, False])],
)
def test_each_version_keeps_its_own_meaning_of_an_excepted_period(version, free):
    weekdays = {"days_of_week": ["mon", "fri"], "designated_period": "holidays"} | EXCEPT
    rules = rules_of(policy(1, NO_PARKING, weekdays), OTHERWISE, version=version)
    assert at_noon(rules, FRIDAY, WHIT_MONDAY, SUNDAY) == free


@pytest.mark.parametrize(("version", "period"), [("1.0", None), (None, "holidays")])
def test_an_exception_that_could_mean_either_holds_the_zone_back(version, period):
    span = {"days_of_week": ["sun"], "designated_period": period} | EXCEPT
    assert "an exception" in rules_of(policy(1, NO_PARKING, span), OTHERWISE, version=version).unreadable


def test_a_permission_on_holiday_mondays_is_not_one_on_all_holidays():
    span = {"days_of_week": ["mon"], "designated_period": "Public Holidays"}
    rules = rules_of(policy(1, PARKING, span, max_stay=60), policy(2, NO_PARKING))
    assert at_noon(rules, WHIT_MONDAY, "2026-05-01", "2026-06-01") == [True, False, False]


@pytest.mark.parametrize(
    ("name", "periods"),
    [
        ("School_Days", (SCHOOL_DAYS, "")),
        ("Schultage", (SCHOOL_DAYS, "")),
        ("school holidays", ("", SCHOOL_DAYS)),
        ("Snow  Emergency", ("snow emergency", "")),
    ],
)
def test_a_ban_in_a_named_period_holds_until_its_dates_are_known(name, periods):
    rules = rules_of(policy(1, NO_PARKING, BY_DAY | {"designated_period": name}), OTHERWISE)
    assert (rules.rules[0].during, rules.rules[0].except_during) == periods
    assert [may(rules, f"{FRIDAY} 12:00"), may(rules, f"{FRIDAY} 19:00")] == [False, True]


def test_a_ban_for_all_of_a_period_leaves_the_curb_in_use_outside_it():
    rules = rules_of(policy(1, NO_PARKING, {"designated_period": "game days"}), OTHERWISE)
    assert at_noon(rules, FRIDAY, SUNDAY, clock=knowing(game_days=((SUNDAY, SUNDAY),))) == [True, False]


def test_whoever_is_exempt_from_one_policy_meets_the_lower_ones():
    rules = rules_of(
        policy(1, NO_PARKING, BY_DAY, user_classes_except=["accessible"]),
        policy(2, {"activity": "no stopping"}, {"days_of_week": ["fri"]}),
        policy(3, PARKING, max_stay=60),
    )
    assert at_noon(rules, FRIDAY, SUNDAY, needs=["disabled"]) == [False, True]
    assert at_noon(rules, SUNDAY, needs=["disabled"], minutes=90) == at_noon(rules, SUNDAY) == [False]


CLASSES = {"accessible": "disabled", "electric": "charging"}
classes, days = st.sets(st.sampled_from(sorted(CLASSES))), st.sets(st.sampled_from(["fri", "sun"]))


@given(st.lists(st.tuples(st.booleans(), classes, classes, days), max_size=5), classes)
def test_the_first_policy_that_applies_to_a_driver_decides(drawn, driver):
    policies = [
        policy(
            rank,
            PARKING if allowed else NO_PARKING,
            {"days_of_week": sorted(on)},
            user_classes=sorted(users),
            user_classes_except=sorted(exempt),
        )
        for rank, (allowed, users, exempt, on) in enumerate(drawn)
    ]
    rules = rules_of(*policies, OTHERWISE)
    for name, day in (("fri", FRIDAY), ("sun", SUNDAY)):
        fitting = (
            allowed
            for allowed, users, exempt, on in drawn
            if users <= driver and not exempt & driver and (name in on or not on)
        )
        needs = {CLASSES[each] for each in driver}
        bay = rules and "charging" in needs and "charging" not in rules.set_aside_for
        if not bay:  # who needs a charger is sent only to one
            assert bool(rules and at_noon(rules, day, needs=needs)[0]) == next(fitting, True)


def test_at_one_priority_every_restriction_holds_in_any_order():
    tied = [
        policy(1, PARKING, max_stay=60),
        policy(1, PARKING, rate=[{"rate": 100, "rate_unit": "hour"}]),
        policy(1, NO_PARKING, {"days_of_week": ["sun"]}),
    ]
    (rules,) = {rules_of(*order) for order in permutations(tied)}
    assert at_noon(rules, FRIDAY, SUNDAY) == [True, False]
    assert at_noon(rules, FRIDAY, pays=False) == at_noon(rules, FRIDAY, minutes=90) == [False]


@pytest.mark.parametrize(
    ("odd", "cause"),
    [
        (policy(1, {"activity": "street fair"}), "the activity street fair"),
        (policy(1, NO_PARKING, {"time_of_day_start": "dusk"}), "the time dusk"),
        (policy(1, NO_PARKING, {"days_of_week": ["mon-fri"]}), "the day mon-fri"),
        (policy(1, NO_PARKING, {"months": [13]}), "the month 13"),
        (policy(1, NO_PARKING, {"start_date": "soon"}), "the date soon"),
        (policy(1, PARKING, {"lunar_phase": "full"}), "lunar_phase: full"),
        (policy(1, PARKING, paid=True), "paid: True"),
        (policy(1, PARKING, max_stay=2, max_stay_unit="shifts"), "the unit shifts"),
        (policy(1, PARKING, rate=[{"rate": "varies", "rate_unit": "hour"}]), "the rate varies"),
        (policy(1, NO_PARKING, BY_DAY, user_classes=["out-of-towners"]), "no parking for out of towners"),
        ({"priority": 1, "rules": None}, "no rules"),
    ],
)
def test_what_is_not_understood_holds_the_zone_back_and_is_named(odd, cause):
    (text,) = rules_of(odd, OTHERWISE).unread
    assert cause in text
    assert rules_of(OTHERWISE, odd | {"published_date": 5}).unread == [text]


def test_ids_names_empty_fields_and_bans_for_lorries_hold_nothing_back():
    ban = policy(1, NO_PARKING, {"time_span_id": "t", "months": None}, rule_id="r", user_classes=["truck"])
    assert at_noon(rules_of(ban | {"policy_color": {"primary_color": "FF0000"}}, OTHERWISE), FRIDAY) == [True]


def test_a_ban_for_non_residents_is_one_for_our_drivers():
    rules = rules_of(policy(1, NO_PARKING, BY_DAY, user_classes=["non-resident"]), OTHERWISE)
    assert (at_noon(rules, FRIDAY), rules.unread) == ([False], [])


def test_only_a_rate_of_nothing_at_all_times_says_that_there_is_no_fee():
    free = [{"rate": 0, "rate_unit": "hour"}]
    found = (policy(1, PARKING, rate=free), policy(1, PARKING, BY_DAY, rate=free), OTHERWISE)
    assert [NO_FEE in rules_of(each).rules for each in found] == [True, False, False]


ODD = st.sampled_from(
    [None, True, -1, 0, 3, 1.5, 1e300, "", "x", "9" * 30, "23:00", "sun", [], [2], [[]], {"a": 1}]
)


def jumble(names, **usual):
    return st.dictionaries(st.sampled_from(names.split()), ODD, max_size=2).map(lambda odd: usual | odd)


@given(
    jumble("activity max_stay max_stay_unit no_return user_classes user_classes_except purposes", **PARKING),
    jumble(
        "rate rate_unit increment_duration increment_amount start_duration maximum_fee",
        rate=5,
        rate_unit="hour",
    ),
    jumble(
        "start_date end_date days_of_week months time_of_day_end designated_period designated_period_except"
    ),
)
def test_any_values_give_rules_that_can_be_stored_shown_and_exported(rule, rate, span):
    rules = rules_of(policy(1, rule, span, rate=[rate]), OTHERWISE)
    assert all(wording.describe(rules))
    assert json.dumps([rules.as_json(), *cds_policies.of(rules, "UTC", None).values()], allow_nan=False)
