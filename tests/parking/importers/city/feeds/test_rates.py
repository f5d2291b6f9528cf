from decimal import Decimal

import pytest

from parking.importers.city.feeds import rates


def hourly(rate, **more):
    return {"rate": rate, "rate_unit": "hour"} | more


@pytest.mark.parametrize(
    ("given", "currency", "costs"),
    [
        ([hourly(250)], "USD", {30: "1.25", 120: "5"}),
        ([hourly(300)], "JPY", {60: "300"}),
        ([hourly(1500)], "KWD", {60: "1.5"}),
        ([hourly(200, increment_duration=1)], "EUR", {61: "4"}),
        ([hourly(200, increment_amount=50)], "EUR", {1: "0.5", 16: "1", 60: "2"}),
        ([{"rate": 5, "rate_unit": "minutes", "increment_duration": 15}], "EUR", {16: "1.5"}),
        ([hourly(300, start_duration=1), hourly(100, end_duration=1)], "EUR", {60: "1", 150: "5.5"}),
        ([hourly(100, start_duration=2)], "EUR", {120: "0", 180: "1"}),
        ([hourly(200, maximum_fee=900)], "EUR", {240: "8", 600: "9", 3000: "9"}),
        ([{"rate": 3000, "rate_unit": "day", "rate_unit_period": "calendar"}], "USD", {10: "30"}),
        ([{"rate": 1, "rate_unit": "second"}], "USD", {2: "1.2"}),
    ],
)
def test_cds_rates_cost_what_the_spec_says(given, currency, costs):
    paid, tariff = rates.of_cds({"rate": given}, currency, None)
    assert (paid, tariff.currency) == (True, currency)
    assert {minutes: tariff.cost(minutes) for minutes in costs} == {m: Decimal(c) for m, c in costs.items()}


def test_each_curblr_fee_buys_its_duration_and_the_last_repeats():
    tariff = rates.of_curblr({"fees": [0.1, 0.25, 1], "durations": [5, 10, 30]}, "USD").tariff
    assert [float(tariff.cost(minutes)) for minutes in (1, 6, 15, 16, 46)] == [0.1, 0.35, 0.35, 1.35, 2.35]


def test_rates_that_give_no_one_price_are_a_fee_of_unknown_size():
    overlapping = [hourly(200), {"rate": 1500, "rate_unit": "day"}]
    assert rates.of_cds({"rate": overlapping}, "USD", None) == (True, None)
    assert rates.of_curblr({"fees": [1, 2], "durations": [60]}, "USD") == (True, None)
