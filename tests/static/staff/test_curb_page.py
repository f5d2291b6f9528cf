"""The page "The curb" and the live map, in Chromium. Street 1 is full from 9 to 12 on Thursdays."""

import re
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support import maps
from tests.support.browser import sign_in
from tests.support.sites import Site

HISTORY = f"""
import sys
sys.path.append({str(Path(__file__).parents[3])!r})
from datetime import timedelta
from django.contrib.auth.models import Group, User
from parking.models import Region
from parking.occupancy import estimate
from tests.support.evidence import THURSDAY, stays
user = User.objects.create_user("vera", password="secret", is_staff=True)
user.groups.add(Group.objects.get(name="Viewer"))
region, days = Region.objects.get(), [THURSDAY - timedelta(days) for days in range(0, 56, 7)]
stays(region, {{0: [0.5] * 9 + [1] * 3 + [0.5] * 12, 1: 0.25}}, days)
estimate.refit(region)
"""
# How many pixels of the map have the colour of a full block.
FULL_PIXELS = """[...document.querySelectorAll(".leaflet-overlay-pane canvas")]
  .flatMap((c) => [...new Uint32Array(c.getContext("2d").getImageData(0, 0, c.width, c.height).data.buffer)])
  .filter((pixel) => pixel === 0xff28007a).length"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    town = maps.grid({(200, y): maps.parking(capacity=20) for y in (200, 400)})
    with Site(tmp_path_factory.mktemp("curb")) as site:
        site.run("import_streets", town.write(site.folder / "town.osm"), "--region", "town")
        site.run("shell", "-c", HISTORY)
        site.start_embedded()
        yield site
        assert "Traceback" not in site.log("web")


@pytest.fixture
def page(site, open_page):
    page = open_page(viewport={"width": 1400, "height": 1000})
    sign_in(page, site.url, "vera", "secret")
    return page


def test_the_hour_repaints_without_the_server_and_the_address_brings_it_all_back(site, page):
    page.goto(f"{site.url}/admin/curb/")
    over, popup = page.locator("[data-total=over]"), page.locator(".leaflet-popup")
    expect(over).to_have_text("1")
    expect(page.locator("#legend")).to_contain_text("Over 85%")
    assert page.evaluate(FULL_PIXELS) > 100
    assert [
        each["id"] for each in Axe().run(page).response["violations"] if each["impact"] == "critical"
    ] == []

    calls = []
    page.on("request", lambda request: calls.append(request.url))
    page.get_by_label("Hour", exact=True).fill("15")
    assert (over.inner_text(), page.evaluate(FULL_PIXELS), calls) == ("0", 0, [])

    page.get_by_role("link", name="Street 1, south side").press("Enter")
    expect(popup).to_contain_text(re.compile(r"20 spaces.*\d+% full, likely.*Firm evidence"))
    page.get_by_label("Rule", exact=True).check()
    page.wait_for_url(re.compile("colour=rule.*face="))
    page.reload()
    expect(popup).to_contain_text("Street 1, south side, from Avenue 1 to Avenue 2")
    expect(page.locator("#legend")).not_to_contain_text("Over 85%")

    page.get_by_label("Day", exact=True).press("End")
    expect(page.locator("#answer")).to_contain_text("a usual Sunday")
    expect(popup).to_contain_text("Thin evidence")
    popup.get_by_role("link", name="The spaces").click()
    expect(page.locator("#result_list tbody tr")).to_have_count(20)


def test_an_area_is_drawn_summed_and_downloaded_and_the_live_map_leads_here(site, page):
    page.goto(f"{site.url}/admin/map/?space=1")
    expect(page.locator("#map-status")).to_contain_text("spaces in view")
    page.locator("#map").click()
    expect(page.locator(".leaflet-popup")).to_contain_text(re.compile(r"This block now: \d+% full, likely"))
    page.get_by_role("link", name="This block through the day").click()
    expect(page.locator(".leaflet-popup")).to_contain_text("20 spaces")

    page.goto(f"{site.url}/admin/curb/")
    spaces = page.locator("[data-total=spaces]")
    expect(spaces).to_have_text("40")
    page.get_by_role("button", name="Draw an area").click()
    box = page.locator("#map").bounding_box()
    for x, y in [(0.1, 0.5), (0.9, 0.5), (0.9, 0.9), (0.1, 0.9), (0.1, 0.5)]:
        page.mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"], steps=3)
        page.mouse.down()
        page.mouse.up()
        page.wait_for_timeout(150)  # the editor ignores a second corner for 50 ms
    expect(spaces).to_have_text("20")
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV", exact=True).click()
    assert [line.count("Street 1") for line in download.value.path().read_text().splitlines()] == [0, 1]
    page.get_by_role("button", name="Clear the area").click()
    expect(spaces).to_have_text("40")
