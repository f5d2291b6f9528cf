from decimal import Decimal

import pytest

from parking.rules import cds_policies
from parking.rules.rule import Rule, Rules
from parking.rules.tariff import Step, Tariff


def policies(*rules, hourly_rate=None, currency="EUR"):
    return list(cds_policies.of(Rules(rules), "Europe/Berlin", hourly_rate, currency).values())


def test_the_ids_of_released_policies_stay():
    rules = (
        Rule("ban", "Fr 22:00-06:00", allowed=False),
        Rule("fee", "Mo-Fr 08:00-18:00", paid=True),
        Rule("limit", max_stay_minutes=120),
    )
    assert [str(pk)[:8] for pk in cds_policies.of(Rules(rules), "Europe/Berlin", 200, "EUR")] == [
        "34e6c906",
        "acaec1ff",
        "e6cdf828",
    ]


def test_an_exception_is_a_time_span_with_nothing_else_in_it():
    ban, _ = policies(Rule("ban", "Mo 08:00-18:00; PH off", allowed=False))
    assert ban["time_spans"] == [
        {"days_of_week": ["mon"], "time_of_day_start": "08:00", "time_of_day_end": "18:00"},
        {"designated_period": "holidays", "designated_period_except": True},
    ]


def test_a_dozen_layers_give_a_policy_for_each_outcome_not_for_each_combination():
    rules = [
        Rule(
            str(n),
            f"{n:02}:00-{n + 2:02}:30,13:{5 * n:02}-{14 + n % 9}:00",
            paid=n % 2 == 0,
            max_stay_minutes=30 * (1 + n % 3),
        )
        for n in range(12)
    ]
    assert len(policies(*rules)) <= 2 * 3 + 1


def test_a_dozen_classes_of_user_do_not_multiply():
    rules = [Rule(str(n), users=(f"permit:{n}",), max_stay_minutes=10 + n) for n in range(12)]
    assert len(policies(*rules)) == 13


@pytest.mark.parametrize(
    ("step", "rate"),
    [
        (Step(Decimal("2.5")), {"rate": 250, "rate_unit": "hour"}),
        (Step(Decimal(2), 60, 0, 60), {"rate": 200, "rate_unit": "hour", "increment_duration": 1}),
        (Step(Decimal("0.5"), 15, 0, 15), {"rate": 200, "rate_unit": "hour", "increment_amount": 50}),
        (Step(Decimal(12), 1440, 0, 1440), {"rate": 1200, "rate_unit": "day", "increment_duration": 1}),
        (Step(Decimal(1), 11), {"rate": 546, "rate_unit": "hour"}),
    ],
)
def test_a_tariff_is_published_in_whole_cents_and_never_too_low(step, rate):
    (policy,) = policies(Rule("fee", paid=True, tariff=Tariff((step,))), hourly_rate=999)
    assert policy["rules"][0]["rate"] == [rate]


def test_a_zones_price_counts_in_its_hours_and_the_regions_rate_otherwise():
    price = Rule("zone", "08:00-12:00", tariff=Tariff((Step(Decimal(300)),)))
    found = policies(Rule("fee", paid=True), price, hourly_rate=100, currency="JPY")
    assert [(each["rules"][0]["rate"][0]["rate"], "time_spans" in each) for each in found] == [
        (300, True),
        (100, False),
    ]


def test_a_price_in_another_currency_is_not_published_as_the_feeds():
    (policy,) = policies(Rule("fee", paid=True, tariff=Tariff((Step(Decimal(2)),), "CHF")), hourly_rate=100)
    assert policy["rules"] == [
        {"activity": "parking", "name": "paid", "description": "A fee is due, in CHF."}
    ]
