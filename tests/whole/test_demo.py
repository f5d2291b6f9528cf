import json
import re

import pytest
import requests
from playwright.sync_api import expect

from tests.support import maps
from tests.support.browser import sign_in
from tests.support.sites import Site, until
from tests.support.stubs import PIXEL, stub

pytestmark = pytest.mark.processes


def test_simulated_drivers_park_on_the_live_map_and_real_data_is_left_alone(tmp_path, open_page):
    with Site(tmp_path, DATABASE_URL="postgres://127.0.0.1:1/real") as site:
        login, page = site.start_demo(), open_page()
        sign_in(page, site.url, *login)
        page.get_by_role("link", name="Live map").first.click()
        expect(page.locator("#map-status")).to_contain_text("spaces in view")
        expect(page.locator("[data-state=PARKED]")).to_have_text(re.compile("^[1-9]"), timeout=180_000)
        page.goto(f"{site.url}/api/docs/")
        expect(page.get_by_text("Ask for parking")).to_be_visible()
        assert "Another demo" in site.run("demo", "--port", 0, check=False).stderr
    assert [path.name for path in (tmp_path / "data").iterdir()] == ["demo"]
    assert site.processes["web"].returncode == 0
    assert "ERROR" not in site.log("web")


def test_a_downloaded_place_runs_on_tiles_that_get_a_referer(tmp_path, open_page):
    found = json.dumps([{"lat": "52.5", "lon": "13.4", "boundingbox": ["52.5"] * 2 + ["13.4"] * 2}]).encode()
    with (
        stub(found) as nominatim,
        stub(maps.grid().xml().encode()) as overpass,
        stub(PIXEL, 200, "image/gif") as tiles,
    ):
        urls = {"FPS_NOMINATIM_URL": nominatim.url, "FPS_OVERPASS_URL": overpass.url}
        with Site(tmp_path, FPS_TILE_URL=tiles.url + "/{z}/{x}/{y}.png", **urls) as site:
            login, page = site.start_demo("--place", "Mitte"), open_page()
            assert "OpenStreetMap contributors" in site.log("web")
            assert "Found “Mitte” (place, 0 × 0 m)" in site.log("web")
            assert requests.get(f"{site.url}/healthz", timeout=60).json() == {"status": "ok"}
            sign_in(page, site.url, *login)
            page.goto(f"{site.url}/admin/map/")
            expect(page.get_by_role("link", name="OpenStreetMap")).to_be_visible()
            assert until(lambda: tiles.calls, "a tile")[0].headers["Referer"] == f"{site.url}/"
