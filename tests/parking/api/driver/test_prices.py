"""What drivers are told that a stay costs. It is Friday noon in Berlin."""

import pytest

from parking.api import rate_limits
from parking.curb import zoning
from parking.models import Region
from parking.models.rule_profile import DAYS
from parking.rules import prices
from parking.trips import lifecycle
from tests.support import maps
from tests.support.console import square, zone
from tests.support.maps import point
from tests.support.trips import DOOR, answer, ask, assigned, fresh, parked

PAID, FREE = {"fee": "yes"}, {"fee": "no"}


@pytest.fixture
def town(load, time_machine, monkeypatch):
    """The southern block costs 2.40 an hour, if it has a fee."""
    monkeypatch.setattr(rate_limits, "BURST_S", 1e9)
    time_machine.move_to("2026-06-05 10:00Z", tick=False)

    def town(south=PAID, north=None, **settings):
        blocks = {
            (200, y): maps.parking(capacity=4, **tags) for y, tags in ((200, south), (400, north)) if tags
        }
        region = load(maps.grid(blocks), settings={"first_guess": "quiet", "currency": "EUR"} | settings)
        priced(region, zone(region), "2.40")
        return region

    return town


def priced(region, made, amount):
    made.tariff_lines.create(days=DAYS, amount=amount)
    zoning.apply(region)


def outlook(client, **wishes):
    body = {"destination": DOOR._asdict(), "stay_minutes": 90, "allow_paid": True} | wishes
    return client.post("/api/v1/outlook/", body, "application/json").json().get("price")


@pytest.mark.parametrize(
    ("south", "north", "rate", "expected"),
    [
        (PAID, None, None, (3.6, 3.6, 0)),
        (PAID, FREE, None, (0, 3.6, 0)),
        (PAID, PAID, None, (3.6, 3.6, 4)),
        (PAID, PAID, 100, (1.5, 3.6, 0)),
        (FREE, PAID, None, (0, 0, 4)),
        (None, PAID, None, (None, None, 4)),
    ],
)
def test_the_forecast_gives_the_range_and_counts_the_unknown(town, client, south, north, rate, expected):
    town(south, north, hourly_rate=rate)
    keys = "min", "max", "unknown_spaces"
    assert outlook(client) == {"currency": "EUR", **dict(zip(keys, expected, strict=True))}


def test_the_forecast_prices_the_arrival_and_only_spaces_that_suit(town, client):
    town(FREE | {"fee__conditional": "yes @ (09:00-18:00)"})
    assert outlook(client, arrival="2026-06-05T17:30")["max"] == 1.2
    assert outlook(client, allow_paid=False) is None


def test_the_price_of_a_parked_car_follows_an_extension_and_a_new_tariff(town):
    region = town()
    request = parked(allow_paid=True, stay_minutes=30)
    assert answer(request)["price"] == {"amount": 1.2, "currency": "EUR"}
    assert answer(request)["space"]["rules"] == ["Paid: €2.40 per hour"]
    assert answer(lifecycle.extend(request, 60))["price"]["amount"] == 3.6
    priced(region, zone(region, "Newer"), "4")
    assert answer(fresh(request))["price"]["amount"] == 6


def test_no_more_is_priced_than_the_rules_allow(town):
    space = town(PAID | {"maxstay": "1 hour"}).spaces.first()
    assert answer(lifecycle.park_in(ask(space.point, stay_minutes=300), space.pk))["price"]["amount"] == 2.4


def test_an_unknown_price_and_a_missing_currency_are_null(town):
    town(None, PAID, currency="XXX")
    assert answer(parked(allow_paid=True))["price"] == {"amount": None, "currency": None}


def test_nothing_is_priced_on_the_way(town, monkeypatch):
    town()
    monkeypatch.delattr(prices, "of_stay")
    assert answer(assigned(allow_paid=True))["price"] is None


def test_a_price_is_not_sure_where_the_car_may_stand_on_dearer_curb(town, load):
    town()
    region = load(maps.grid({(200, 200): maps.parking(**PAID) | maps.parking("left", **PAID)}))
    space = min(region.spaces.current(), key=lambda each: each.point.distance_m(point(300, 190)))
    request = lifecycle.park_at(ask(allow_paid=True), space.point, accuracy_m=10)
    assert answer(fresh(request))["rules_sure"]
    priced(region, zone(region, "North side", square(150, 200, 450, 250)), "5")
    assert not answer(fresh(request))["rules_sure"]


def test_the_curb_map_gives_the_rate_and_the_price_of_paid_lines(town, client):
    town(PAID, PAID)
    query = {"bbox": ",".join(map(str, point(300, 300).box(400))), "stay_minutes": 30}

    def lines():
        found = client.get("/api/v1/curb/", query).json()["features"]
        return {each["properties"]["rules"][0]: each["properties"]["price"]["amount"] for each in found}

    assert lines() == {"Paid: €2.40 per hour": 1.2, "Paid": None}
    Region.objects.update(hourly_rate=100)
    assert lines() == {"Paid: €2.40 per hour": 1.2, "Paid: €1.00 per hour": 0.5}


def test_the_schema_has_the_prices(client, db):
    schemas = client.get("/api/schema/", {"format": "json"}).json()["components"]["schemas"]
    assert set(schemas["Request"]["properties"]["price"]["properties"]) == {"amount", "currency"}
    assert "unknown_spaces" in schemas["Outlook"]["properties"]["price"]["properties"]
