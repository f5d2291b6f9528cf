"""Street 1 has a fee and is full; Street 2 has the same fee and is empty. It is Friday noon in Berlin."""

import csv
import io
import json
import re
from datetime import date, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from django.contrib.admin.models import LogEntry
from django.contrib.auth.models import User

from parking.curb import zoning
from parking.curb.inventory import inventory_of
from parking.models import PriceChange, PricePolicy, RuleSet, StaffScope
from parking.occupancy import activity, estimate
from parking.occupancy.evidence import Hours
from parking.rules import prices
from parking.rules.legality import Parker, periods
from parking.rules.prices import Pricing
from parking.rules.rule import Rule, Rules
from parking.rules.tariff import Step, Tariff
from tests.support import maps
from tests.support.console import STREET_1, signed_in

THURSDAY, MONDAY = date(2026, 6, 4), date(2026, 6, 8)
PAGE, FEE = "/admin/curb/prices/", {"fee": "yes", "charge": "2 EUR/hour", "maxstay": "2 hours"}
RUSH = {"restriction__conditional": "no_parking @ (Mo-Fr 15:00-18:00)"}


def streets(first=FEE | RUSH):
    blocks = {(200, 200): maps.parking(capacity=10, **first), (200, 400): maps.parking(capacity=10, **FEE)}
    return maps.grid(blocks)


def face(region, street="Street 1"):
    return region.spaces.in_service().filter(face__street=street).first().face_id


def record(region, day, first, hours=slice(8, 18)):
    cars = np.full((2, 24), np.nan)
    cars[:, hours] = np.broadcast_to(first, 24)[hours], np.ones(24)[hours]
    ids = np.array([face(region), face(region, "Street 2")])
    activity.add_hours(region, "stays", [Hours(day, np.sort(ids), cars[ids.argsort()], np.full(2, 10.0))])
    estimate.refit(region)


@pytest.fixture
def town(load, time_machine):
    time_machine.move_to(datetime(2026, 6, 5, 12, tzinfo=ZoneInfo("Europe/Berlin")))

    def town(cars=10, **tags):
        region = load(streets(**tags), settings={"currency": "EUR"})
        record(region, THURSDAY, cars)
        return region

    return town


@pytest.fixture
def operator(town):
    return signed_in("Operator")


def advice(client):
    rows = csv.DictReader(io.StringIO(client.get(f"{PAGE}town.csv").content.decode("utf-8-sig")))
    return {(row["street"][:8], row["days"], int(row["from_hour"])): row for row in rows}


def said(row):
    return row["advice"], *(row[name] and float(row[name]) for name in ("price_per_hour", "advised_per_hour"))


def confirmation(client, **choice):
    page = client.post(f"{PAGE}town/apply/", choice).text
    return dict(re.findall(r'type="hidden" name="(row|all|digest|key)" value="([^"]*)"', page))


def apply(client, **choice):
    return client.post(f"{PAGE}town/apply/", confirmation(client, **choice), follow=True)


def monday_s(hour):
    return datetime(2026, 6, 8, tzinfo=ZoneInfo("Europe/Berlin")).timestamp() + 3600 * hour


def quotes(region, street="Street 1", hour=10, needs=()):
    return {
        prices.of_stay(
            space.rule_set.rules,
            region.clock,
            Parker(frozenset(needs)),
            monday_s(hour),
            3600,
            Pricing.of(region),
        ).amount
        for space in region.spaces.in_service().filter(face__street=street)
    }


def terms(region):
    rules = region.spaces.filter(face=face(region)).first().rule_set.rules
    met = (periods(rules, region.clock, Parker(), monday_s(half / 2))[0] for half in range(7 * 48))
    return [(period.allowed, period.paid, period.max_stay_s) for period in met]


def test_advice_follows_the_evidence_and_looking_changes_nothing(town, operator):
    region = town()
    rows, page = advice(operator), operator.get(PAGE).text
    assert said(rows["Street 1", "weekdays", 8]) == ("up", 2, 2.25)
    assert said(rows["Street 2", "weekdays", 8]) == ("down_two", 2, 1.5)
    assert said(rows["Street 1", "weekdays", 18]) == said(rows["Street 1", "weekend", 8]) == ("thin", 2, "")
    assert ("Street 1", "weekdays", 15) not in rows
    assert "€2.25 per hour" in page and "Evidence too thin" in page
    assert len(confirmation(operator, all="1")) == 3 and quotes(region) == {2}


@pytest.mark.parametrize(
    "tags",
    [
        FEE | {"restriction__conditional": "no_parking @ (Mo-Fr 08:00-09:30)"},
        FEE | {"fee": "no", "fee__conditional": "yes @ (Mo-Fr 10:00-18:00)"},
    ],
)
def test_banned_hours_and_free_hours_do_not_count(town, operator, tags):
    region = town(cars=np.where(np.arange(24) < 10, 0, 10), first=tags)
    at = inventory_of(region).face_ids.searchsorted(face(region))
    mean = np.mean([estimate.of(region, day).occupancy[at, 10:12] for day in range(5)])
    assert float(advice(operator)["Street 1", "weekdays", 8]["occupancy"]) == pytest.approx(mean, abs=0.03)


@pytest.mark.parametrize(
    ("tags", "words"),
    [
        ({"fee": "no"}, "Full enough to consider a fee"),
        ({"fee": "yes"}, "Paid, rate not known"),
    ],
)
def test_a_block_with_no_known_price_gets_only_the_direction(town, operator, tags, words):
    region = town(first=tags)
    assert said(advice(operator)["Street 1", "weekdays", 8]) == ("up", "", "")
    assert words in operator.get(PAGE).text
    assert confirmation(operator, row=f"{face(region)}-0-8-12") == {}


def test_applying_changes_that_price_for_drivers_and_in_cds_and_nothing_else(town, operator):
    region = town()
    before = terms(region)
    assert "1 new price is in force." in apply(operator, row=f"{face(region)}-0-8-12").text
    assert quotes(region) == quotes(region, hour=11) == {Decimal("2.25")}
    others = [quotes(region, hour=hour) for hour in (7, 12, 5 * 24 + 10)]
    assert [*others, quotes(region, "Street 2")] == [{2}] * 4 and terms(region) == before
    dearer = [
        (span["days_of_week"], span["time_of_day_start"], span["time_of_day_end"], rule["max_stay"])
        for policy in operator.get("/cds/curbs/policies").json()["data"]["policies"]
        for rule in policy["rules"]
        if rule.get("rate", [{}])[0].get("rate") == 225
        for span in policy["time_spans"]
    ]
    assert dearer == [(["mon", "tue", "wed", "thu", "fri"], "08:00", "12:00", 120)]
    assert "€2.00 per hour → €2.25 per hour" in LogEntry.objects.get().change_message


@pytest.mark.parametrize(("starts", "warned"), [("09:00", True), ("12:00", False)])
def test_a_zones_new_price_says_where_an_applied_one_comes_first(town, operator, starts, warned):
    region = town()
    apply(operator, row=f"{face(region)}-0-8-12")
    line = {"days": "Mo", "starts": starts, "ends": "14:00", "amount": 5, "per_minutes": 60}
    form = {f"tariff_lines-0-{name}": value for name, value in (line | {"increment_minutes": 1}).items()}
    form |= {"tariff_lines-TOTAL_FORMS": 1, "tariff_lines-INITIAL_FORMS": 0}
    form |= {"region": region.pk, "name": "Centre", "area": json.dumps(STREET_1)}
    page = operator.post("/admin/parking/zone/add/", form, follow=True).text
    assert (quotes(region), quotes(region, hour=12)) == ({Decimal("2.25")}, {5})
    assert ("comes first, in some of these hours: 10." in page) == warned


def test_a_permits_own_price_stays(town, operator):
    region = town()
    tariffs = (Tariff((Step(Decimal(amount)),)) for amount in ("0.5", 2))
    rules = tuple(Rule("fee", users=who, paid=True, tariff=next(tariffs)) for who in (("permit:a",), ()))
    region.spaces.update(imported_rule_set=RuleSet.objects.holding(Rules(rules)), layered_rule_set=None)
    zoning.apply(region)
    apply(operator, all="1")
    assert (quotes(region), quotes(region, needs=["permit:a"])) == ({Decimal("2.25")}, {Decimal("0.5")})


def test_a_price_outlasts_an_import_that_splits_its_street(town, operator, load):
    apply(operator, row=f"{face(town())}-0-8-12")
    assert quotes(load(streets())) == {Decimal("2.25")}
    split = streets()
    nodes = next(nodes for nodes, tags in split.ways if "parking:right:restriction:conditional" in tags)
    nodes.insert(1, split.node((300, 200)))
    split.street([(300, 200), (300, 300), (400, 400)], {"name": "New Lane"})
    region = load(split)
    assert quotes(region) == {Decimal("2.25")}
    assert advice(operator)["Street 1", "weekdays", 8]["advice"] == "waiting"
    operator.post(f"{PAGE}town/{PriceChange.objects.get().pk}/undo/")
    assert quotes(region) == {2}


def test_a_confirmation_counts_once_even_after_it_is_taken_back(town, operator):
    region = town()
    before, form = set(region.spaces.values_list("id", "rule_set")), confirmation(operator, all="1")
    for _ in range(2):
        operator.post(f"{PAGE}town/apply/", form)
    assert (quotes(region), quotes(region, "Street 2")) == ({Decimal("2.25")}, {Decimal("1.5")})
    change = f"{PAGE}town/{PriceChange.objects.get().pk}/"
    assert "€1.50 per hour" in operator.get(change).text
    operator.post(f"{change}undo/")
    assert "taken back already" in operator.post(f"{change}undo/", follow=True).text
    assert "confirmed before" in operator.post(f"{PAGE}town/apply/", form, follow=True).text
    assert set(region.spaces.values_list("id", "rule_set")) == before
    assert said(advice(operator)["Street 1", "weekdays", 8]) == ("up", 2, 2.25)


def test_a_confirmation_of_advice_that_has_changed_applies_nothing(town, operator):
    region = town()
    form = confirmation(operator, all="1")
    PricePolicy.objects.create(region=region, step=1)
    assert "nothing was applied" in operator.post(f"{PAGE}town/apply/", form, follow=True).text
    assert quotes(region) == {2}


def test_a_second_step_needs_records_from_after_the_first(town, operator, time_machine):
    region = town()
    apply(operator, all="1")
    record(region, THURSDAY - timedelta(1), 10)
    PricePolicy.objects.create(region=region, step="0.25", weekday_bands="9-11, 12-15")
    assert said(advice(operator)["Street 1", "weekdays", 9]) == ("waiting", 2.25, "")
    assert confirmation(operator, all="1") == {}

    time_machine.shift(timedelta(4))
    operator.force_login(User.objects.get())
    record(region, MONDAY, 7, slice(8, 12))
    rows = advice(operator)
    assert said(rows["Street 1", "weekdays", 9]) == ("keep", 2.25, 2.25)
    assert rows["Street 1", "weekdays", 12]["advice"] == "waiting"
    apply(operator, all="1")
    assert [quotes(region, "Street 2", hour) for hour in (8, 9)] == [{Decimal("1.5")}, {1}]


SETTINGS = {"raise_from": 80, "keep_from": 60, "lower_from": 30, "step": "0.5", "floor": "1.25"}
SETTINGS |= {"weekday_bands": "9:00-13:00", "weekend_bands": ""}


def test_staffs_settings_shape_the_advice(town, operator):
    town()
    operator.post(f"{PAGE}town/settings/", SETTINGS)
    assert {key: said(row) for key, row in advice(operator).items()} == {
        ("Street 1", "weekdays", 9): ("up", 2, 2.5),
        ("Street 2", "weekdays", 9): ("down_two", 2, 1.25),
    }


def test_unsound_settings_are_refused_with_the_cause(region, operator):
    for name, value, words in [
        ("keep_from", 80, "lower than the one before"),
        ("raise_from", 101, "less than or equal to 100"),
        ("lower_from", "", "required"),
        ("step", 0, "more than 0"),
        ("step", "NaN", "Enter a number"),
        ("step", "0.001", "a multiple of"),
        ("floor", -1, "greater than or equal to 0"),
        ("weekday_bands", "9-12, 11-13", "may not overlap"),
        ("weekday_bands", "22-2", "is not a band"),
        ("weekday_bands", " , ", "at least one band"),
    ]:
        assert words in operator.post(f"{PAGE}town/settings/", SETTINGS | {name: value}).text
    assert not PricePolicy.objects.exists()


def test_only_the_regions_own_operators_change_prices(town, operator):
    town()
    apply(operator, all="1")
    viewer, pk = signed_in("Viewer"), PriceChange.objects.get().pk
    StaffScope.objects.create(user=User.objects.get(username="operator"))
    for path in ("apply", "settings", f"{pk}/undo"):
        statuses = [client.post(f"{PAGE}town/{path}/").status_code for client in (viewer, operator)]
        assert statuses == [403, 404]
    assert "checkbox" not in viewer.get(PAGE).text.partition('id="advice"')[2]


@pytest.mark.parametrize("path", ["prices", "counting"])
def test_the_pages_speak_with_no_region_no_spaces_and_no_evidence(load, operator, path):
    assert operator.get(f"/admin/curb/{path}/").status_code == 200
    load(maps.grid())
    assert "nothing to" in operator.get(f"/admin/curb/{path}/").text
    load(streets())
    page = operator.get(f"/admin/curb/{path}/", {"page": "x"}).text
    assert {"prices": "too thin for any advice", "counting": "first guess"}[path] in page
