from dataclasses import replace
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from opening_hours import OpeningHours, State

from parking.rules.clock import DAY_S, Clock
from parking.rules.legality import Parker, may_stay, periods
from parking.rules.named_periods import KnownDates
from parking.rules.rule import SCHOOL_DAYS, Rule, Rules

YORK = Clock("Europe/London", "GB", 53.96, -1.08)
DUNDEE = Clock("Europe/London", "GB", 56.46, -2.97)
DERRY = Clock("Europe/London", "GB", 55.0, -7.32)
GERMANY = Clock("Europe/Berlin", "DE", 50.0, 10.0)
OHIO = Clock("America/New_York", "US", 40.0, -83.0)
TERMS = ("2027-01-11", "2027-02-12"), ("2027-02-22", "2027-03-19")
SCHOOL = replace(YORK, dates=(KnownDates(SCHOOL_DAYS, "2027-01-11", "2027-03-19", TERMS),))
BAN = Rule("restriction", allowed=False)


def instant(clock, text):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(clock.time_zone)).timestamp()


def legal(clock, text, *rules, minutes=30):
    at_s = instant(clock, text if "T" in text else f"{text}T10:00")
    return may_stay(Rules(rules), clock, Parker(), at_s, 60 * minutes)


@pytest.mark.parametrize(
    ("clock", "day", "lifted", "imposed"),
    [
        (YORK, "2027-03-29", True, True),  # Easter Monday
        (YORK, "2027-08-30", True, True),
        (YORK, "2027-12-28", True, True),  # for Boxing Day, a Sunday
        (YORK, "2027-08-02", False, False),
        (DUNDEE, "2027-08-02", True, True),
        (DUNDEE, "2027-03-29", False, False),
        (DERRY, "2027-07-12", True, True),
        (replace(YORK, subdivision="SCT"), "2027-08-30", False, False),
        (OHIO, "2027-07-05", True, True),
        (GERMANY, "2027-05-06", True, True),
        (GERMANY, "2027-01-06", False, True),
        (replace(GERMANY, subdivision="BY"), "2027-01-06", True, True),
        (replace(GERMANY, subdivision="HH"), "2027-01-06", False, False),
        (Clock("Europe/Paris", "FR", 47.0, 2.0), "2027-05-27", False, False),  # Guadeloupe's
        (Clock("UTC", "", 0, 0), "2027-01-06", False, True),
    ],
)
def test_a_holiday_lifts_a_ban_only_where_it_is_sure_and_imposes_one_wherever_it_may_be(
    clock, day, lifted, imposed
):
    assert legal(clock, day, replace(BAN, when="Mo-Sa 08:00-18:00; PH off")) == lifted
    assert legal(clock, day, replace(BAN, when="PH 08:00-18:00")) != imposed


@pytest.mark.parametrize(
    ("when", "banned"),
    [
        ("PH -1 day", "2027-08-29T10:00"),
        ("PH +2 days 09:00-11:00", "2027-09-01T10:00"),
        ("PH 22:00-06:00", "2027-08-31T03:00"),
        ("su PH 09:00-11:00", "2027-08-30T10:00"),
        ("PH sunrise-sunset", "2027-08-30T10:00"),
        ("Aug Mo[-1] PH", "2027-08-30T10:00"),
        ("PH || off", "2027-08-30T10:00"),
        ("Aug PH", "2027-08-30T10:00"),
        ("Sa PH 09:00-11:00", "2027-08-30T10:00"),
        ('PH 09:00-11:00 "not SH"', "2027-08-30T10:00"),
    ],
)
def test_a_holiday_works_wherever_the_syntax_allows_one(when, banned):
    assert not legal(YORK, banned, replace(BAN, when=when))
    assert legal(
        YORK, str(datetime.fromisoformat(banned) - timedelta(7)).replace(" ", "T"), replace(BAN, when=when)
    )


_PARTS = st.tuples(
    st.sampled_from(["", "Dec ", "Apr 01-May 15 ", "week 01-20 "]),
    st.sampled_from(["PH", "Sa,PH", "PH,Su", "Mo-Fr", "PH +1 day", "PH -3 days", "Th[1],PH", "Fr PH"]),
    st.sampled_from(["", " off", " 08:00-12:00", " 22:00-06:00", " 10:00-11:00 off"]),
).map("".join)


@settings(max_examples=300)
@given(st.lists(_PARTS, min_size=1, max_size=3), st.sampled_from(["; ", " || "]), st.integers(0, 350))
def test_holidays_mean_what_they_do_in_the_library_where_its_calendar_is_the_same(parts, joint, day):
    when, start = joint.join(parts), datetime(2025, 1, 5) + timedelta(day)
    clock = Clock("UTC", "DE", 0, 0, "HE")
    if date(2025, 6, 5) < start.date() < date(2025, 6, 25):  # Corpus Christi is Hesse's own
        start -= timedelta(50)
    from_s = int(instant(clock, start.isoformat()))
    spans, theirs = clock.spans(when, from_s, from_s + 10 * DAY_S), OpeningHours(when, country="DE")
    open_hours = {
        hour
        for opens, closes, state, _ in theirs.intervals(start, start + timedelta(10))
        for hour in range(240)
        if state != State.CLOSED and opens <= start + timedelta(hours=hour) < closes
    }
    assert {h for h in range(240) if any(a <= from_s + 3600 * h < b for a, b in spans)} == open_hours


@pytest.mark.parametrize(
    ("clock", "day", "in_term", "in_holidays"),
    [
        (YORK, "2027-02-16", True, True),
        (SCHOOL, "2027-02-12", True, False),
        (SCHOOL, "2027-02-16", False, True),
        (SCHOOL, "2027-01-05", True, True),
        (SCHOOL, "2027-03-23", True, True),
    ],
)
def test_a_period_may_hold_on_any_day_outside_the_dates_that_staff_gave(clock, day, in_term, in_holidays):
    assert legal(clock, day, replace(BAN, during=SCHOOL_DAYS)) != in_term
    assert legal(clock, day, replace(BAN, when="Mo-Fr 08:00-16:00; SH off")) != in_term
    assert legal(clock, day, replace(BAN, except_during=SCHOOL_DAYS)) != in_holidays
    assert legal(clock, day, replace(BAN, when="SH Mo-Fr 08:00-16:00")) != in_holidays


def test_a_weekend_in_term_is_neither_a_school_day_nor_a_school_holiday():
    for permission in (Rule("restriction", during=SCHOOL_DAYS), Rule("restriction", when="SH")):
        assert not legal(SCHOOL, "2027-01-16", permission, BAN)


def test_a_permission_with_a_limit_does_not_hide_the_ban_below_it():
    rules = Rule("restriction", max_stay_minutes=60, during=SCHOOL_DAYS), BAN
    assert not legal(YORK, "2027-01-12", *rules)
    assert legal(SCHOOL, "2027-01-12", *rules)


def test_what_is_allowed_both_in_and_out_of_a_period_is_allowed_on_the_stricter_terms():
    rules = (
        Rule("restriction", max_stay_minutes=60, during="fair"),
        Rule("restriction", max_stay_minutes=120, except_during="fair"),
        BAN,
    )
    assert [legal(YORK, "2027-01-12", *rules, minutes=m) for m in (60, 61)] == [True, False]


def test_the_last_night_of_a_period_runs_into_the_morning():
    rule = replace(BAN, when="22:00-06:00", during=SCHOOL_DAYS)
    assert [legal(SCHOOL, f"2027-02-{day}T03:00", rule) for day in (13, 14)] == [False, True]


def test_a_great_many_periods_are_still_read_strictly():
    permissions = [Rule("restriction", max_stay_minutes=90 - n, during=f"match {n:02}") for n in range(40)]
    assert [legal(YORK, "2027-01-12", *permissions, minutes=m) for m in (51, 52)] == [True, False]
    assert not legal(YORK, "2027-01-12", *permissions, BAN)


_RULES = st.builds(
    Rule,
    layer=st.sampled_from("ab"),
    when=st.sampled_from(["", "Mo-Fr 08:00-16:00", "21:00-05:00", "SH", "07:00-19:00; SH off"]),
    allowed=st.booleans(),
    paid=st.booleans(),
    max_stay_minutes=st.sampled_from([None, 30, 120]),
    during=st.sampled_from(["", SCHOOL_DAYS, "fair"]),
    except_during=st.sampled_from(["", "", SCHOOL_DAYS, "fair"]),
)
_DAYS = st.sets(st.integers(10, 14).map(lambda day: (f"2027-01-{day}",) * 2)).map(tuple)


@settings(max_examples=200)
@given(st.lists(_RULES, max_size=4), _DAYS, _DAYS, st.integers(0, 47))
def test_no_dates_that_staff_could_give_are_stricter_than_having_none(rules, school, fair, hour):
    given_dates = (
        KnownDates(n, "2027-01-01", "2027-02-01", days) for n, days in [(SCHOOL_DAYS, school), ("fair", fair)]
    )
    at_s = instant(YORK, "2027-01-12T00:30") + 3600 * hour
    blind, dated = (
        periods(Rules(tuple(rules)), clock, Parker(), at_s)[0]
        for clock in (YORK, replace(YORK, dates=tuple(given_dates)))
    )
    assert blind.allowed <= dated.allowed
    assert blind.paid >= dated.paid
    assert blind.max_stay_s <= dated.max_stay_s
