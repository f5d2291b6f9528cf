"""Rules of several sources and clauses on one space, as drivers and staff read them."""

from dataclasses import replace

import pytest
from django.utils import translation
from hypothesis import given, settings
from hypothesis import strategies as st

from parking.rules import gist, price_words
from parking.rules.legality import Parker, periods
from parking.rules.plain_words import sentences
from parking.rules.prices import Pricing
from parking.rules.rule import NO_FEE, NO_LIMIT, SCHOOL_DAYS, Rule, Rules
from parking.rules.wording import describe
from tests.parking.rules.test_plain_words import NOW_S, WEEKDAYS, any_rule
from tests.parking.rules.test_prices import BERLIN, EUROS, tariff

HOURS, ONE, TWO = "Mon–Fri 8:00–18:00", tariff(1), tariff(2)
HOLDERS = Rule("a", users=("permit:a",))


def said(*rules, pricing=EUROS, **facts):
    return sentences(Rules(rules, **facts), "Europe/Berlin", NOW_S, pricing)


@pytest.mark.parametrize(
    ("rate", "words"),
    [
        (TWO, "€2.00 per hour"),
        (tariff((0.035, 1)), "€0.035 per minute"),
        (tariff((0.5, 20, 0, 20)), "€0.50 per 20 minutes or part of it"),
        (tariff((2, 60, 0, 15)), "€2.00 per hour (sold as 15 minutes at a time)"),
        (tariff(0, (2, 60, 30), cap=12), "free for 30 minutes, then €2.00 per hour, at most €12.00 per day"),
        (tariff((3, 120, 0, 120), (1, 60, 120)), "€3.00 for 2 hours, then €1.00 per hour"),
        (tariff(300, currency="JPY"), "¥300 per hour"),
    ],
)
def test_a_tariff_reads_as_on_a_meter(rate, words):
    assert price_words.rate(rate, "EUR") == words


def test_money_is_written_in_the_drivers_way_and_bare_with_no_currency():
    with translation.override("de"):
        assert "1.200,50\xa0€" in price_words.rate(tariff(1200.5), "EUR")
    assert price_words.rate(TWO, "XXX") == "2.00 per hour"


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        (
            [Rule("a", WEEKDAYS, paid=True), Rule("b", "Mo-Sa", paid=True, tariff=TWO)],
            ["Paid Mon–Sat: €2.00 per hour"],
        ),
        (
            [Rule("a", WEEKDAYS, paid=True, tariff=ONE), Rule("b", tariff=TWO)],
            [f"Paid {HOURS}: €2.00 per hour"],
        ),
        (
            [Rule("a", paid=True, tariff=ONE), Rule("b", "Sa", tariff=TWO)],
            [
                "Paid: €1.00 per hour, unless another price is given",
                "Price in paid hours Sat: €2.00 per hour",
            ],
        ),
        ([Rule("a", WEEKDAYS, paid=True), Rule("b", "Sa", tariff=TWO)], [f"Paid {HOURS}"]),
        ([Rule("b", tariff=TWO)], ["Free, with no time limit"]),
        ([Rule("a", allowed=False), Rule("b", paid=True, tariff=TWO)], ["No parking"]),
        ([Rule("a", max_stay_minutes=120), Rule("b", max_stay_minutes=60)], ["At most 1 hour"]),
        ([Rule("a", "Mo", allowed=False), Rule("b", "Th", allowed=False)], ["No parking Mon, Thu"]),
        ([HOLDERS, Rule("a", paid=True), Rule("b", paid=True)], ["Paid"]),
        ([HOLDERS, Rule("a", "Mo", paid=True), Rule("b", "Sa", paid=True)], ["Paid Mon", "Paid Sat"]),
        (
            [Rule("a", "Mo-Fr"), Rule("a", allowed=False), Rule("b", "Tu", allowed=False)],
            ["No parking, except Mon–Fri", "No parking Tue"],
        ),
        ([Rule("a", WEEKDAYS, allowed=False, during=SCHOOL_DAYS)], [f"No parking {HOURS} on school days"]),
        (
            [Rule("a", during="fair"), Rule("a", paid=True, except_during=SCHOOL_DAYS)],
            ["Free during “fair”", "Paid except on school days"],
        ),
        ([Rule("a", allowed=False, awaits="when it snows")], ["No parking at certain times (see the signs)"]),
        (
            [Rule("a", WEEKDAYS, max_stay_minutes=60), Rule("b", WEEKDAYS, paid=True, tariff=TWO)],
            [f"Paid, at most 1 hour {HOURS}: €2.00 per hour"],
        ),
        (
            [Rule("a", "Mo; PH off", paid=True), Rule("a", "Sa; PH off", paid=True)],
            ["Paid Mon, Sat, except on public holidays"],
        ),
        ([Rule("a", "Mo-Sa", max_stay_minutes=60), Rule("a", "Sa", paid=True)], ["At most 1 hour Mon–Sat"]),
        (
            [HOLDERS, Rule("a", "Mo", allowed=False), replace(HOLDERS, layer="b"), Rule("b", allowed=False)],
            ["Only for holders of permit A"],
        ),
        ([NO_FEE, NO_LIMIT], ["Free, with no time limit"]),
        ([NO_FEE, NO_LIMIT, Rule("a", max_stay_minutes=60)], ["At most 1 hour", "Free"]),
        ([NO_FEE, NO_LIMIT, Rule("a", paid=True)], ["Paid", "No time limit"]),
        ([NO_FEE, Rule("a", allowed=False)], ["No parking"]),
    ],
)
def test_drivers_read_each_term_once_and_no_promise_that_another_layer_breaks(rules, words):
    assert said(*rules) == words


def test_a_fee_with_no_tariff_shows_the_regions_rate():
    assert said(Rule("a", paid=True), pricing=Pricing("USD", 175)) == ["Paid: $1.75 per hour"]


def test_a_repeating_closure_gives_its_hours():
    market = Rule("c", "Sa 06:00-14:00", allowed=False, from_s=1, until_s=NOW_S + 86400, reason="Market")
    assert said(market) == ["No parking Sat 6:00–14:00 until 6 June 12:00: Market"]
    assert describe(Rules((market,))) == ["Closed Sa 06:00-14:00 (on certain dates): Market"]


def test_staff_read_the_tariff_the_period_and_each_unread_text():
    fee = Rule("a", WEEKDAYS, paid=True, tariff=TWO, during=SCHOOL_DAYS)
    rules = Rules((HOLDERS, fee, NO_LIMIT)).holding_back(["Snow route", "Event rates"])
    assert describe(rules, EUROS) == [
        "Permit A: free",
        "Paid Mo-Fr 08:00-18:00 on school days: €2.00 per hour",
        "No time limit",
        "Could not be read: Snow route",
        "Could not be read: Event rates",
    ]


layered = st.lists(
    st.builds(replace, any_rule, layer=st.sampled_from("abc"), tariff=st.sampled_from([None, ONE, TWO])),
    max_size=5,
)


@given(layered)
def test_words_do_not_depend_on_the_names_of_layers(rules):
    renamed = [replace(rule, layer={"a": "maxstay", "b": "fee", "c": "0"}[rule.layer]) for rule in rules]
    assert said(*renamed) == said(*rules)
    assert describe(Rules(tuple(renamed))) == describe(Rules(tuple(rules)))


@settings(max_examples=300)
@given(layered, st.sampled_from([(), ("disabled",), ("permit:a",)]))
def test_what_is_left_unsaid_changes_nothing_for_any_driver(rules, needs):
    def terms(some):
        timeline = periods(Rules(tuple(some)), BERLIN, Parker(frozenset(needs)), NOW_S)
        hours = (next(p for p in timeline if p.end_s > NOW_S + 3600 * hour) for hour in range(168))
        return [each.allowed and (each.paid, each.max_stay_s) for each in hours]

    assert terms(rule for layer in gist.layers_of(rules) for rule in layer) == terms(rules)
