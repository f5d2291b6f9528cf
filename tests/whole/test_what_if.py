"""In Chromium: an area is drawn and its spaces removed, and the cruising page works itself out."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support import maps
from tests.support.browser import sign_in
from tests.support.sites import prepared

pytestmark = pytest.mark.processes


def test_an_area_is_drawn_and_simulated_and_cruising_needs_no_click(tmp_path, open_page):
    town = maps.grid({(100, 100): maps.parking(capacity=3), (100, 300): maps.parking(capacity=2)}, 4, 100)
    with prepared("embedded", tmp_path) as site:
        site.run("import_streets", town.write(tmp_path / "town.osm"), "--region=town")
        account = "--noinput", "--username=clerk", "--email=clerk@example.org"
        site.run("createsuperuser", *account, DJANGO_SUPERUSER_PASSWORD="secret")
        site.start_embedded()
        page = open_page(viewport={"width": 1400, "height": 1000})
        sign_in(page, site.url, "clerk", "secret")

        def accessible():
            return not [v for v in Axe().run(page).response["violations"] if v["impact"] == "critical"]

        page.goto(f"{site.url}/admin/curb/what-if/")
        expect(page.locator("#spaces-held")).to_contain_text("Draw an area")
        expect(page.get_by_label("Longest stay")).to_be_hidden()
        page.locator(".leaflet-draw-draw-rectangle").click()
        box = page.locator(".shape .map").bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.mouse.move(x - 80, y - 40)
        page.mouse.down()
        page.mouse.move(x + 80, y + 40, steps=4)
        page.mouse.up()
        expect(page.locator("#spaces-held")).to_contain_text("This area holds")
        held = page.locator("#spaces-held").inner_text().split()[3]
        assert accessible()
        page.get_by_role("button", name="Simulate").click()
        expect(page.locator("#before-and-after")).to_contain_text("Search time", timeout=300_000)
        expect(page.locator("#content")).to_contain_text(f"{held} before, 0 after")
        expect(page.locator("#legend")).to_contain_text("No parking then")
        assert accessible()

        page.locator(".questions").get_by_role("link", name="Cruising").click()
        expect(page.locator("#by-area")).to_contain_text("Street 1", timeout=300_000)
        assert accessible()
