"""Prices on a zone's page. It is Friday noon in Berlin."""

import json

import pytest

from parking.models import Zone
from parking.models.tariff_line import TariffLine
from parking.rules import prices
from parking.rules.legality import Parker, may_stay
from parking.rules.prices import Pricing
from tests.support import maps
from tests.support.console import STREET_1, signed_in, zone

NOON_S = 1780653600
LINE = {"days": ["Mo", "Fr"], "starts": "09:00", "ends": "18:00", "amount": "2.50"}
LINE |= {"per_minutes": 60, "increment_minutes": 1}


@pytest.fixture
def town(load):
    def town(**tags):
        return load(maps.grid({(200, 200): maps.parking(capacity=4, **tags)}), settings={"currency": "EUR"})

    return town


@pytest.fixture
def save(db):
    client = signed_in("Operator")

    def save(region, *lines):
        made = Zone.objects.first()
        form = {"region": region.pk, "name": "Centre", "area": json.dumps(STREET_1)}
        form["tariff_lines-TOTAL_FORMS"] = len(lines)
        form["tariff_lines-INITIAL_FORMS"] = sum("id" in line for line in lines)
        for number, line in enumerate(lines):
            form |= {f"tariff_lines-{number}-{name}": value for name, value in (LINE | line).items()}
        return client.post(
            f"/admin/parking/zone/{f'{made.pk}/change' if made else 'add'}/", form, follow=True
        )

    save.client = client
    return save


def rules_in(region):
    return region.spaces.first().rule_set.rules


def cost(region, minutes=60, needs=()):
    parker = Parker(frozenset(needs))
    return prices.of_stay(
        rules_in(region), region.clock, parker, NOON_S, 60 * minutes, Pricing.of(region)
    ).amount


def test_a_new_zones_price_reaches_its_paid_spaces_with_its_steps_and_cap(town, save):
    region = town(fee="yes")
    page = save(region, {"amount": "0", "after_1": 30, "amount_1": "3", "cap": "9"})
    assert "The prices apply to 4 of the zone&#x27;s 4 spaces" in page.text
    assert [cost(region, minutes) for minutes in (30, 90, 300)] == [0, 3, 9]
    form = save.client.get(f"/admin/parking/zone/{Zone.objects.get().pk}/change/").text
    assert 'name="tariff_lines-0-amount_1" value="3"' in form
    assert "2 hours: €4.50" in form


def test_a_price_can_be_changed_and_removed(town, save):
    region = town(fee="yes")
    save(region, {})
    line = {"id": TariffLine.objects.get().pk}
    save(region, line | {"amount": "4"})
    assert cost(region) == 4
    assert "price: 2.5" in save.client.get(f"/admin/parking/zone/{Zone.objects.get().pk}/history/").text
    save(region, line | {"DELETE": "on"})
    assert cost(region) is None


def test_free_spaces_stay_free_unless_the_manager_says_otherwise(town, save):
    region = town(fee="no")
    assert "nobody pays these prices" in save(region, {}).text
    assert cost(region) == 0
    save(region, {"id": TariffLine.objects.get().pk, "charges_free_spaces": "on"})
    assert cost(region) == 2.5
    assert not may_stay(rules_in(region), region.clock, Parker(), NOON_S, 3600)


def test_a_permit_stays_exempt(town, save):
    region = town(fee="no")
    made = zone(region, paid=True, permit_zone="A")
    made.tariff_lines.create(days=["Fr"], amount=2)
    zone(region, "Other")
    assert (cost(region), cost(region, needs=["permit:a"])) == (2, 0)


@pytest.mark.parametrize("line", [{}, {"charges_free_spaces": "on"}])
@pytest.mark.parametrize(
    "tags", [{"restriction__conditional": "no_stopping @ (Fr 12:00-13:00)"}, {"maxstay": "30 minutes"}]
)
def test_a_price_lifts_no_ban_or_limit(town, save, tags, line):
    region = town(fee="yes", **tags)
    save(region, line)
    assert any(rule.tariff for rule in rules_in(region).rules)
    assert not may_stay(rules_in(region), region.clock, Parker(allow_paid=True), NOON_S, 3600)


@pytest.mark.parametrize(
    ("lines", "error"),
    [
        ([{"days": []}], "Tick at least one day"),
        ([{"ends": ""}], "Give two different times"),
        ([{"amount": "-1"}], "greater than or equal to 0"),
        ([{"amount": "NaN"}], "Enter a number"),
        ([{"amount": ""}], "is required"),
        ([{"per_minutes": 0}], "greater than or equal to 1"),
        ([{"cap": "0"}], "leave this empty for no cap"),
        ([{"after_1": 30}], "Give the price after 30 minutes"),
        ([{"amount_2": "1"}], "Say after how many minutes"),
        ([{"after_1": 60, "amount_1": "1", "after_2": 30, "amount_2": "2"}], "more than the 60 minutes"),
        ([{"amount": "0", "charges_free_spaces": "on"}], "A price of 0 charges nothing"),
        ([{}, {"days": ["Su"], "starts": "22:00", "ends": "09:30"}], "and 2 (Su 22:00-09:30) overlap"),
    ],
)
def test_a_wrong_line_is_refused_with_its_cause(town, save, lines, error):
    assert error in save(town(fee="yes"), *lines).text
    assert not Zone.objects.exists()


def test_a_wrong_change_keeps_the_saved_price(town, save):
    region = town(fee="yes")
    save(region, {})
    assert "is required" in save(region, {"id": TariffLine.objects.get().pk, "amount": ""}).text
    assert cost(region) == 2.5


def test_a_viewer_reads_the_prices_and_cannot_change_them(town, save):
    save(town(fee="yes"), {"cap": "12"})
    viewer, url = signed_in("Viewer"), f"/admin/parking/zone/{Zone.objects.get().pk}/change/"
    page = viewer.get(url).text
    assert "Mon, Fri 9:00–18:00: €2.50 per hour, at most €12.00 per day" in page
    assert "tariff_lines-0-amount" not in page
    assert viewer.post(url, {}).status_code == 403
