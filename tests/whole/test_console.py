"""A clerk's day in Chromium, with no shell after the installation, in both modes."""

import json
import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from parking.importers import generated_town
from tests.support.browser import sign_in
from tests.support.handsets import DOOR, TO_THE_DOOR, Handset
from tests.support.mail import mailbox
from tests.support.sites import prepared, until

pytestmark = pytest.mark.processes
NAME = "<img src=x onerror=alert(1)>"


def draw(page, tool, *points):
    page.locator(f".leaflet-draw-draw-{tool}").click()
    for x, y in points:
        page.locator(".shape .map").hover(position={"x": x, "y": y}, force=True)
        page.mouse.down()
        page.mouse.up()
        page.wait_for_timeout(150)  # the editor ignores a second corner for 50 ms


def corners_around(page, door):
    """A square of about 500 m, on a map that is fitted to the region."""
    box = page.locator(".shape .map").bounding_box()
    settings = json.loads(page.locator(".shape script[type='application/json']").text_content())
    west, south, east, north = next(iter(settings["regions"].values()))["box"]
    px_a_degree = 0.92 * box["height"] / (north - south)
    x = box["width"] / 2 + (door[1] - (west + east) / 2) * 0.58 * px_a_degree
    y = box["height"] / 2 - (door[0] - (south + north) / 2) * px_a_degree
    half = 0.0022 * px_a_degree
    return [(x + dx * half, y + dy * half) for dx, dy in [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]]


def critical_problems(page):
    return [v["id"] for v in Axe().run(page).response["violations"] if v["impact"] == "critical"]


@pytest.mark.parametrize("mode", ["embedded", "full"])
def test_from_the_first_import_to_a_closure_and_a_mailed_report(mode, tmp_path, open_page):
    extract = generated_town.write(tmp_path / "town.osm")
    with prepared(mode, tmp_path) as site, mailbox() as mail:
        site.env["EMAIL_URL"] = f"smtp://127.0.0.1:{mail.port}"
        site.run(
            "createsuperuser",
            "--noinput",
            "--username=clerk",
            "--email=clerk@example.org",
            DJANGO_SUPERUSER_PASSWORD="secret",
        )
        site.start_full() if mode == "full" else site.start_embedded()
        page = open_page(viewport={"width": 1400, "height": 1100})
        sign_in(page, site.url, "clerk", "secret")

        page.get_by_role("link", name="Import streets").click()
        page.get_by_label("Name of the new region").fill("Doggerton")
        page.get_by_label("Or from a file").set_input_files(extract)
        page.get_by_role("button", name="Read the streets").click()
        page.get_by_role("button", name="Apply").click(timeout=180_000)
        page.get_by_role("link", name="See the live map").click(timeout=180_000)
        expect(page.locator("#map-status")).to_contain_text("spaces in view")

        page.goto(f"{site.url}/admin/parking/ruleprofile/add/")
        page.get_by_label("Name").fill("Sunday fee")
        page.get_by_label("Su", exact=True).first.check()
        page.get_by_label("Longest stay").first.fill("120")
        expect(page.locator("#week tr").last).to_contain_text("Free, 120 min")
        page.get_by_role("button", name="Save", exact=True).click()

        page.goto(f"{site.url}/admin/parking/zone/add/")
        page.get_by_label("Name").fill(NAME)
        draw(page, "polygon", *corners_around(page, DOOR))
        page.locator("#id_profile").select_option(label="Sunday fee")
        page.get_by_role("button", name="Save", exact=True).click()
        expect(page.locator("td.field-space_count")).to_have_text(re.compile(r"\d{3}"))
        page.get_by_role("link", name="Map", exact=True).click()
        page.locator("#map").hover()
        expect(page.locator(".leaflet-tooltip")).to_have_text(NAME)
        assert critical_problems(page) == []

        driver = Handset(
            open_page(permissions=["geolocation"], geolocation=Handset.HOME), site.url + TO_THE_DOOR
        )
        space = driver.get_space_now()["space"]
        driver.tap("I've parked")
        driver.await_state("PARKED")
        page.goto(f"{site.url}/admin/map/?space={space['id']}")
        expect(page.locator("#map-status")).to_contain_text("spaces in view")
        page.locator("#map").click()
        expect(page.locator(".leaflet-popup")).to_contain_text(re.compile("Parked, .* ago"))
        page.get_by_role("link", name=f"History of space {space['id']}").click()
        expect(page.get_by_text("A driver parked")).to_be_visible()

        coming = Handset(
            open_page(permissions=["geolocation"], geolocation=Handset.HOME), site.url + TO_THE_DOOR
        )
        held = coming.get_space_now()["space"]["id"]

        now = datetime.now(ZoneInfo(coming.request["time_zone"]))
        page.goto(f"{site.url}/admin/parking/closure/add/")
        page.get_by_label("Reason").fill("Works")
        page.get_by_label("From").fill(f"{now:%Y-%m-%dT%H:%M}")
        page.get_by_label("Until").fill(f"{now + timedelta(days=1):%Y-%m-%dT%H:%M}")
        page.locator("#id_zone").select_option(label=NAME)
        page.get_by_role("button", name="Save", exact=True).click()
        expect(page.get_by_text("In force")).to_be_visible()
        until(lambda: (other := coming.request["space"]) and other["id"] != held, "another space")
        coming.page.close()
        driver.page.reload()
        driver.sees("The city has closed this space")
        driver.page.close()

        page.goto(f"{site.url}/admin/parking/subscription/add/")
        page.get_by_label("Name").fill("Weekly parking")
        page.locator("#id_region").select_option(label="Doggerton")
        page.locator("#id_recipients-0-email").fill("mayor@example.org")
        page.get_by_role("button", name="Save and continue editing").click()
        page.get_by_role("button", name="Send now").click()
        assert until(lambda: mail.messages, "the report")[0]["To"] == "mayor@example.org"

        page.goto(f"{site.url}/admin/statistics/")
        expect(page.get_by_role("img", name="Chart:")).to_have_count(10)
        assert critical_problems(page) == []
        page.close()
        assert not any("Traceback" in site.log(name) for name in site.processes)
