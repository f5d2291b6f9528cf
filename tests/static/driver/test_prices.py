"""What the app says that a stay costs."""

import json
import math

import pytest
from playwright.sync_api import expect

from parking.importers import generated_town
from tests.static.driver.test_planning import PIXEL_OF, middle
from tests.support.handsets import DOOR, TO_THE_DOOR
from tests.support.sites import Site

# Around the door, all parking costs 2.40 an hour at all times, up to 6 a day.
PRICED = f"""
from shapely import box
from parking.curb import zoning
from parking.models import Region
from parking.models.rule_profile import DAYS
Region.objects.update(currency="EUR")
region, (lat, lon) = Region.objects.get(), {DOOR}
area = box(lon - 0.004, lat - 0.0025, lon + 0.004, lat + 0.0025).__geo_interface__
zone = region.zones.create(name="Priced", area=area)
zone.tariff_lines.create(days=DAYS, amount="2.40", cap=6, charges_free_spaces=True)
zoning.apply(region)
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("prices")) as site:
        site.run("import_streets", generated_town.write(site.folder / "town.osm"), "--region", "town")
        site.run("shell", "-c", PRICED)
        site.start_embedded()
        yield site
        assert "ERROR" not in site.log("web")


@pytest.fixture
def payer(handset):
    def payer(max_walk_m=200, **options):
        phone = handset("/privacy/", service_workers="block", **options)
        wishes = {"stay_minutes": 60, "max_walk_m": max_walk_m, "allow_paid": True, "needs": []}
        phone.page.evaluate("(text) => localStorage['fps.wishes'] = text", json.dumps(wishes))
        phone.page.goto(phone.page.url.removesuffix("/privacy/") + TO_THE_DOOR)
        return phone

    return payer


def changing(page, pattern, change):
    def answer(route):
        body = route.fetch().json()
        change(body)
        route.fulfill(json=body)

    page.route(pattern, answer)


def test_the_price_is_told_before_setting_off_and_once_parked_and_follows_an_extension(payer):
    phone = payer()
    phone.sees("Price for 1 hr: €2.40.")
    phone.get_space_now()
    phone.tap("I've parked")
    phone.sees("This stay costs €2.40.")
    phone.sees("Paid at all hours")
    phone.tap("Stay longer")
    phone.tap("+ 2 hrs")
    phone.sees("This stay costs €6.00.")
    phone.is_accessible()


def test_where_spaces_differ_the_forecast_gives_a_range(payer):
    payer(max_walk_m=800).sees("Price for 1 hr: free to €2.40.")


def test_money_is_written_as_the_drivers_language_writes_it(payer):
    expect(payer(locale="de-DE").page.locator("#outlook-price")).to_contain_text("2,40 €")


def test_an_unknown_price_is_called_so(payer):
    phone = payer()
    phone.sees("€2.40")
    changing(phone.page, "**/outlook/", lambda body: body["price"].update(min=None, max=None))
    phone.page.get_by_role("combobox", name="Stay").select_option("120")
    phone.sees("The price is not known.")


def test_the_curb_dialog_gives_the_rate_and_says_once_to_check_the_signs(handset):
    def doubt(body):
        for feature in body["features"]:
            feature["properties"]["sure"] = False
            feature["properties"]["rules"].append("Check the signs")

    phone = handset("/privacy/", service_workers="block")
    page = phone.page
    page.context.set_geolocation(phone.NEAR)
    changing(page, "**/api/v1/curb/*", doubt)
    page.goto(page.url.removesuffix("privacy/"))
    with page.expect_response(lambda answer: "stay_minutes=120" in answer.url) as curb:
        expect(page.locator(".pin.me")).to_be_in_viewport()
        page.get_by_role("combobox", name="Stay").select_option("120")
    here = phone.NEAR["longitude"], phone.NEAR["latitude"]
    pieces = [each for each in curb.value.json()["features"] if each["properties"]["legal"]]
    piece = min(pieces, key=lambda each: math.dist(middle(each), here))
    page.locator("#map").click(position=page.evaluate(PIXEL_OF, middle(piece)))
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text("This stay costs €4.80.")
    expect(dialog).to_contain_text("Paid: €2.40 per hour, at most €6.00 per day")
    assert dialog.inner_text().count("Check the signs") == 1
    page.unroute_all(behavior="ignoreErrors")
