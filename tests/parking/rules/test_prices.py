import math
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from parking.rules import money, prices
from parking.rules.clock import Clock
from parking.rules.legality import Parker
from parking.rules.prices import Pricing
from parking.rules.rule import NO_FEE, Rule, Rules
from parking.rules.tariff import Step, Tariff

BERLIN, EUROS = Clock("Europe/Berlin", "DE", 52.5, 13.4), Pricing("EUR")
DAYTIME, FRIDAY_NOON = "Mo-Sa 09:00-18:00", "06-05 12:00"


def tariff(*steps, cap=None, **more):
    steps = [step if isinstance(step, tuple) else (step,) for step in steps]
    return Tariff(
        tuple(Step(Decimal(str(amount)), *rest) for amount, *rest in steps), cap=cap and Decimal(cap), **more
    )


def fee(when, *steps, **more):
    return Rule("fee", when, paid=True, tariff=tariff(*steps, **more) if steps else None)


def price(rules, minutes, arrival=FRIDAY_NOON, pricing=EUROS, needs=(), **facts):
    at_s = datetime.fromisoformat(f"2026-{arrival}").replace(tzinfo=ZoneInfo("Europe/Berlin")).timestamp()
    return prices.of_stay(
        Rules(tuple(rules), **facts), BERLIN, Parker(frozenset(needs)), at_s, 60 * minutes, pricing
    )


def cost(*args, **kwargs):
    return price(*args, **kwargs).as_json()["amount"]


@pytest.mark.parametrize(
    ("arrival", "minutes", "euros"),
    [
        (FRIDAY_NOON, 90, 3),
        ("06-05 08:00", 60, 0),
        ("06-05 08:30", 60, 1),
        ("06-05 17:00", 17 * 60, 4),
        ("06-06 17:00", 41 * 60, 4),
        (FRIDAY_NOON, 14 * 1440, 12 * 18),
    ],
)
def test_only_the_paid_hours_of_a_stay_cost(arrival, minutes, euros):
    assert cost([fee(DAYTIME, 2)], minutes, arrival) == euros


def test_each_part_of_a_stay_has_the_tariff_of_its_hour():
    assert cost([fee("09:00-13:00", 2), fee("13:00-18:00", 5)], 90) == 4.5


def test_a_free_first_half_hour_is_given_once_across_a_change_of_tariff():
    rules = [fee("09:00-13:00", 0, (2, 60, 30)), fee("13:00-18:00", 0, (4, 60, 30))]
    assert [cost(rules, minutes) for minutes in (30, 60, 120)] == [0, 1, 5]


def test_a_lot_that_is_begun_is_paid_in_full_at_the_tariff_of_its_start():
    rules = [fee("09:00-12:30", (2, 60, 0, 60)), fee("12:30-18:00", (3, 60, 0, 60))]
    assert [cost(rules, minutes) for minutes in (1, 60, 61)] == [2, 2, 5]


def test_an_evening_ticket_is_bought_each_evening_and_is_no_good_in_the_morning():
    rules = [fee("09:00-18:00", 2), fee("18:00-24:00", (5, 360, 0, 360))]
    assert cost(rules, 120, "06-05 17:00") == 7
    assert cost(rules, 11 * 60, "06-05 23:00") == 7
    assert cost(rules, 20 * 60, "06-05 23:00") == 5 + 18 + 5


@pytest.mark.parametrize("rule", [fee(DAYTIME, 2, cap=10), fee(DAYTIME, (10, 1440, 0, 1440))])
def test_a_days_cap_or_ticket_runs_by_the_clock_and_not_by_paid_hours(rule):
    assert cost([rule], 3 * 1440, "06-08 09:00") == 30
    assert cost([rule], 1440) == 10


def test_tariffs_with_the_same_cap_share_it():
    assert cost([fee("09:00-14:00", 3, cap=8), fee("14:00-18:00", 2, cap=8)], 360) == 8


@pytest.mark.parametrize(("arrival", "hours"), [("03-28 12:00", 23), ("10-24 12:00", 25)])
def test_when_the_clocks_change_real_hours_are_paid_and_a_day_ends_at_the_same_time(arrival, hours):
    assert cost([fee("00:00-06:00", 1)], 60 * hours, arrival) == hours - 18
    assert [cost([fee("", 1, cap=5)], 60 * hours + more, arrival) for more in (0, 60)] == [5, 6]


def test_a_permit_holder_pays_the_permits_price_or_nothing():
    cheap = Rule("fee", users=("permit:b",), paid=True, tariff=tariff(0.5))
    rules = [Rule("fee", users=("permit:a",)), cheap, fee("", 2)]
    assert [cost(rules, 60, needs=[need]) for need in ("permit:a", "permit:b", "permit:c")] == [0, 0.5, 2]


def test_a_later_price_lies_on_top_and_charges_for_no_free_hour():
    assert cost([fee(DAYTIME, 2), Rule("zone", "17:00-22:00", tariff=tariff(5))], 240, "06-05 16:00") == 7


@pytest.mark.parametrize(("currency", "amount"), [("EUR", "0.17"), ("JPY", "0"), ("KWD", "0.167")])
def test_the_total_is_rounded_to_the_currencys_smallest_unit(currency, amount):
    assert price([fee("", 1, currency=currency)], 10) == (Decimal(amount), currency)


def test_rounding_comes_once_and_takes_a_half_up():
    assert cost([fee("12:00-12:01", 0.1), fee("12:01-12:03", 0.1, cap=9)], 3) == 0.01


@pytest.mark.parametrize(("pricing", "amount"), [(Pricing("EUR", 150), 3), (Pricing("JPY", 150), 300)])
def test_a_fee_with_no_tariff_has_the_regions_hourly_rate(pricing, amount):
    assert cost([fee(DAYTIME)], 120, pricing=pricing) == amount


def test_an_unknown_price_is_never_free():
    assert cost([fee(DAYTIME)], 60) is None
    assert cost([fee("09:00-13:00", 2), fee("13:00-18:00")], 61) is None
    assert cost([], 60, known=False) is None
    assert cost([fee("", 2)], 60, unreadable="Event rates") is None
    assert cost([fee("09:00-13:00", 2), fee("13:00-18:00", 2, currency="CHF")], 61) is None


@pytest.mark.parametrize(
    "odd",
    [tariff(), tariff(-1), tariff((1, 0)), tariff((1, 60, 0, 10**12)), tariff(1, cap=5, cap_minutes=0)],
)
def test_a_tariff_that_makes_no_sense_gives_no_price(odd):
    assert cost([Rule("fee", paid=True, tariff=odd)], 60) is None


def test_a_stay_that_is_known_to_have_no_fee_costs_nothing():
    assert cost([], 60) == cost([NO_FEE], 60, known=False) == cost([fee(DAYTIME)], 60, "06-05 19:00") == 0


@st.composite
def tariffs(draw):
    starts = [0, *sorted(draw(st.sets(st.integers(1, 600), max_size=2)))]
    amounts = st.decimals(0, 9, places=2)
    lengths = st.sampled_from([1, 15, 60, 90, 360, 1440])
    steps = tuple(Step(draw(amounts), draw(lengths), start, draw(lengths)) for start in starts)
    return Tariff(steps, "", draw(st.none() | amounts), draw(st.sampled_from([240, 1440])))


hours = st.sampled_from(["", DAYTIME, "22:00-06:00", "Sa,Su", "11:20-12:10,13:00-15:00"])
fees = st.lists(
    st.builds(Rule, st.sampled_from("ab"), hours, paid=st.booleans(), tariff=tariffs()), max_size=4
)
arrivals = st.sampled_from([FRIDAY_NOON, "06-06 17:43:21", "03-28 23:10", "10-24 08:00"])
stays = st.integers(0, 300) | st.integers(0, 7 * 1440)


@given(fees, arrivals, stays, stays)
def test_a_price_is_never_negative_and_never_falls_as_the_stay_grows(rules, arrival, minutes, more):
    assert 0 <= cost(rules, minutes, arrival) <= cost(rules, minutes + more, arrival)


@given(fees, stays, st.decimals(0, 30, places=2))
def test_no_day_costs_more_than_its_cap(rules, minutes, cap):
    capped = [replace(rule, tariff=replace(rule.tariff, cap=cap, cap_minutes=1440)) for rule in rules]
    assert price(capped, minutes).amount <= cap * math.ceil(minutes / 1440)


@given(tariffs(), stays)
def test_under_one_tariff_round_the_clock_a_stay_costs_what_the_tariff_says(one, minutes):
    expected = money.rounded(Fraction(round(one.cost(minutes), 12)), "EUR")
    assert price([Rule("fee", paid=True, tariff=one)], minutes).amount == expected
