"""A city's file in Chromium, from its upload to its undoing."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support import maps
from tests.support.browser import sign_in
from tests.support.sites import prepared
from tests.support.unread import FLAG, listing

pytestmark = pytest.mark.processes
MARKUP = "No stopping <img src=x onerror=alert(1)>"


def test_a_file_is_previewed_applied_explained_and_undone(tmp_path, open_page):
    (file := tmp_path / "bays.csv").write_bytes(listing("2 hours", FLAG, FLAG, MARKUP))
    with prepared("embedded", tmp_path) as site:
        site.run("import_streets", maps.grid().write(tmp_path / "town.osm"), "--region=town")
        account = "--noinput", "--username=clerk", "--email=clerk@example.org"
        site.run("createsuperuser", *account, DJANGO_SUPERUSER_PASSWORD="secret")
        site.start_embedded()
        page = open_page(viewport={"width": 1400, "height": 1000})
        sign_in(page, site.url, "clerk", "secret")

        def follow(role, name):
            assert [
                v["id"] for v in Axe().run(page).response["violations"] if v["impact"] == "critical"
            ] == []
            page.locator("#content").get_by_role(role, name=name).first.click()

        follow("link", "Import the city's spaces")
        page.get_by_label("File").set_input_files(file)
        page.get_by_role("button", name="Read the file").click()
        expect(page.locator("#changes")).to_contain_text("To hold back3", timeout=180_000)
        expect(page.locator("#legend")).to_contain_text("To hold back")
        expect(page.locator("#samples")).to_contain_text(MARKUP)
        page.get_by_role("button", name="Apply").click()
        page.get_by_role("link", name="Explain the unread texts").click(timeout=180_000)

        expect(page.locator("#texts tbody tr")).to_contain_text([FLAG, MARKUP])
        follow("link", FLAG)
        expect(page.locator("#legend")).to_contain_text("A space with this text")
        page.get_by_label("In plain words").fill("no parking Mon-Fri 7am-9am")
        follow("button", "Show how it is understood")
        expect(page.locator("#understood")).to_contain_text("No parking Mon")
        follow("button", "Save this")
        follow("link", MARKUP)
        page.get_by_label("Or it does not matter").check()
        follow("button", "Show how it is understood")
        follow("button", "Save this")
        expect(page.get_by_role("heading", name="No space is held back")).to_be_visible()

        page.get_by_role("link", name="Sources", exact=True).click()
        expect(page.locator("#sources")).to_contain_text("bays")
        follow("link", "Undo")
        follow("button", "Undo it")
        expect(page.locator("#changes")).to_contain_text("Retired4", timeout=180_000)
        follow("link", "See the sources")
        expect(page.locator("#sources")).not_to_contain_text("bays")
        page.close()
        assert "Traceback" not in site.log("web")
