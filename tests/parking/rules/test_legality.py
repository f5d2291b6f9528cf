from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parking.rules.clock import Clock
from parking.rules.legality import Parker, costs, legal_until_s, may_stay
from parking.rules.rule import Rule, Rules
from parking.rules.wording import describe

BERLIN = Clock("Europe/Berlin", "DE", 52.5, 13.4)
ANYBODY = Parker()
DAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"]


def at(text):
    return datetime.fromisoformat(f"2026-{text}").timestamp()


def ban(when):
    return Rules((Rule("restriction", when, allowed=False),))


def only_for(user):
    return Rules((Rule("access", users=(user,)), Rule("access", allowed=False)))


@pytest.mark.parametrize(
    ("arrival", "minutes", "legal"),
    [
        ("06-05T03:00+02", 60, True),
        ("06-05T21:00+02", 60, True),
        ("06-05T21:00+02", 61, False),
        ("06-06T03:00+02", 60, False),
        ("06-06T03:00+02", 0, False),
        ("06-06T06:00+02", 60, True),
    ],
)
def test_a_friday_night_ban_holds_early_on_saturday_and_not_early_on_friday(arrival, minutes, legal):
    assert may_stay(ban("Fr 22:00-06:00"), BERLIN, ANYBODY, at(arrival), 60 * minutes) == legal


@pytest.mark.parametrize(("arrival", "hours"), [("03-29T00:00+01", 5), ("10-25T00:00+02", 7)])
def test_the_night_of_a_clock_change_is_an_hour_shorter_or_longer(arrival, hours):
    assert legal_until_s(ban("06:00-09:00"), BERLIN, ANYBODY, at(arrival)) == at(arrival) + 3600 * hours


def test_a_ban_in_the_skipped_hour_never_holds_and_one_in_the_repeated_hour_holds_twice():
    rules = ban("Su 02:00-02:30")
    assert may_stay(rules, BERLIN, ANYBODY, at("03-29T00:00+01"), 6 * 3600)
    assert legal_until_s(rules, BERLIN, ANYBODY, at("10-25T02:40+02")) == at("10-25T02:00+01")


def test_public_holidays_follow_the_country():
    rules, christmas = ban("Mo-Fr 08:00-18:00; PH off"), at("12-25T10:00+01")
    assert may_stay(rules, BERLIN, ANYBODY, christmas, 600)
    assert not may_stay(rules, BERLIN, ANYBODY, christmas - 7 * 86_400, 600)


def test_sunset_is_the_local_one():
    until_s = legal_until_s(ban("sunset-sunrise"), BERLIN, ANYBODY, at("06-21T12:00+02"))
    assert until_s == pytest.approx(at("06-21T21:33+02"), abs=600)


@pytest.mark.parametrize(
    ("arrival", "until"),
    [("06-01T10:00", "06-01T12:00"), ("06-01T06:00", "06-01T10:00"), ("06-01T16:00", "06-02T10:00")],
)
def test_a_maximum_stay_counts_only_while_it_is_in_force(arrival, until):
    rules = Rules((Rule("maxstay", "08:00-18:00", max_stay_minutes=120),))
    assert legal_until_s(rules, BERLIN, ANYBODY, at(f"{arrival}+02")) == at(f"{until}+02")


@pytest.mark.parametrize(("minutes", "paid"), [(60, False), (61, True)])
def test_a_stay_that_runs_into_paid_hours_is_only_for_drivers_who_pay(minutes, paid):
    rules, stay = Rules((Rule("fee", "09:00-18:00", paid=True),)), (at("06-01T08:00+02"), 60 * minutes)
    assert costs(rules, BERLIN, ANYBODY, *stay) == paid
    assert may_stay(rules, BERLIN, ANYBODY, *stay) != paid
    assert may_stay(rules, BERLIN, Parker(allow_paid=True), *stay)


@pytest.mark.parametrize(
    ("needs", "offered"),
    [
        ([], ["general"]),
        (["disabled"], ["general", "disabled"]),
        (["disabled_bay"], ["disabled"]),
        (["charging"], ["charging"]),
        (["permit:a"], ["general", "residents"]),
        (["permit:b"], ["general"]),
    ],
)
def test_needs_widen_or_narrow_the_choice(needs, offered):
    spaces = [Rules(), *map(only_for, ["disabled", "charging", "loading", "permit:a"])]
    parker = Parker(frozenset(needs))
    assert [
        rules.kind for rules in spaces if may_stay(rules, BERLIN, parker, at("06-01T10:00Z"), 60)
    ] == offered


def test_unreadable_rules_allow_nobody():
    assert not may_stay(Rules(unreadable="snow"), BERLIN, ANYBODY, at("06-01T10:00Z"), 60)


def test_rules_survive_being_stored_and_can_be_put_in_words():
    rules = Rules((Rule("fee", users=("permit:a",)), Rule("fee", "Mo-Fr", paid=True)), known=False)
    assert Rules.from_json(rules.as_json(), False, "") == rules
    assert describe(rules) == ["Permit A: free", "Paid Mo-Fr", "Check the signs"]


def covers(sign, local):
    days, start, length, _ = sign
    minute = 60 * local.hour + local.minute
    return any(
        (local.weekday() - ago) % 7 in days and 0 <= minute + 1440 * ago - start < length for ago in (0, 1)
    )


def as_rule(sign):
    days, start, length, term = sign
    hours = "-".join(f"{minute // 60 % 24:02}:{minute % 60:02}" for minute in (start, start + length))
    when = f"{','.join(DAYS[day] for day in sorted(days))} {hours}"
    limit = 90 if term == "limit" else None
    return Rule(term, when, allowed=term != "ban", paid=term == "fee", max_stay_minutes=limit)


def quarters(least, most):
    return st.integers(least, most).map(lambda count: 15 * count)


@settings(max_examples=300)
@given(
    signs=st.lists(
        st.tuples(
            st.sets(st.integers(0, 6), min_size=1),
            quarters(0, 95),
            quarters(1, 95),
            st.sampled_from(["ban", "fee", "limit"]),
        ),
        min_size=1,
        max_size=3,
    ),
    zone=st.sampled_from(["Europe/Berlin", "America/New_York", "Australia/Lord_Howe"]),
    eve=st.sampled_from(["03-07", "03-28", "04-04", "06-03", "10-03", "10-24", "10-31"]),
    after_minutes=st.integers(0, 2000),
    pays=st.booleans(),
)
def test_the_end_of_a_legal_stay_agrees_with_a_look_at_the_signs_each_minute(
    signs, zone, eve, after_minutes, pays
):
    arrival_s, limited, minute = at(f"{eve}T00:00Z") + 60 * after_minutes, 0, 0
    while minute < 1500:
        local = datetime.fromtimestamp(arrival_s + 60 * minute, ZoneInfo(zone))
        terms = {sign[-1] for sign in signs if covers(sign, local)}
        limited = limited + 1 if "limit" in terms else 0
        if "ban" in terms or ("fee" in terms and not pays) or limited > 90:
            break
        minute += 1
    rules, clock = Rules(tuple(map(as_rule, signs))), Clock(zone, "", 0, 0)
    until_s = legal_until_s(rules, clock, Parker(allow_paid=pays), arrival_s)
    assert min(until_s - arrival_s, 60 * 1500) == 60 * minute
