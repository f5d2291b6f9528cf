"""The surveyor's page in Chromium at phone size. Street 1 has spaces on both sides, and Street 2 on one."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from tests.support import maps
from tests.support.sites import Site

PHONE = {"viewport": {"width": 375, "height": 667}, "is_mobile": True, "has_touch": True}
SURVEYOR = """
from django.contrib.auth.models import Group, User
user = User.objects.create_user("sam", password="secret", is_staff=True)
user.groups.add(Group.objects.get(name="Surveyor"))
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    both = maps.parking(capacity=12) | maps.parking("left", capacity=9)
    town = maps.grid({(200, 200): both, (200, 400): maps.parking(capacity=4)})
    with Site(tmp_path_factory.mktemp("survey")) as site:
        site.run("import_streets", town.write(site.folder / "town.osm"), "--region", "town")
        site.run("shell", "-c", SURVEYOR)
        site.start_embedded()
        yield site
        assert "Traceback" not in site.log("web")


def query(site, statement):
    with closing(sqlite3.connect(next((site.folder / "data").glob("*.sqlite3")), timeout=60)) as db, db:
        return db.execute(statement).fetchall()


def sign_in(page):
    page.get_by_label("Username").fill("sam")
    page.get_by_label("Password").fill("secret")
    page.get_by_role("button", name="Log in").click()
    page.wait_for_url(lambda url: url.endswith("/admin/survey/") and "login" not in url)


def tap(page, *names):
    for name in names:
        page.get_by_role("button", name=name).tap()


def test_counts_made_offline_outlast_a_reload_and_a_lapsed_session_and_arrive_once(site, open_page):
    query(site, "DELETE FROM parking_count")
    lat, lon = maps.point(300, 192)
    where = {"permissions": ["geolocation"], "geolocation": {"latitude": lat, "longitude": lon}}
    page = open_page(["net::ERR"], **PHONE, **where)
    page.goto(f"{site.url}/admin/")
    sign_in(page)
    heading, waiting = page.get_by_role("heading", level=1), page.get_by_role("status")
    expect(heading).to_contain_text("Street 1, south side")
    assert page.evaluate("navigator.serviceWorker.ready.then((worker) => worker.scope)") == page.url

    page.context.set_offline(True)
    page.reload()
    tap(page, "Street 1, north side", "All taken", "One car fewer", "Save, and next")
    expect(heading).to_contain_text("Street 1, south side")
    tap(page, "One car more", "One car more", "Save, and next")
    expect(heading).to_contain_text("Street 2")
    tap(page, "Correct", "One car more", "Save the correction")
    page.reload()
    expect(waiting).to_have_text("Waiting to be sent: 2")
    made_by = datetime.now(UTC).replace(tzinfo=None).isoformat(" ")

    query(site, "DELETE FROM django_session")
    page.context.set_offline(False)
    page.get_by_role("link", name="Sign in to send them").tap()
    sign_in(page)
    expect(waiting).to_have_text("All counts sent")
    tap(page, "Correct", "One car more")
    with page.expect_response("**/counts/town/"):
        tap(page, "Save the correction")
    stored = query(site, f"SELECT occupied, spaces, at < '{made_by}' FROM parking_count ORDER BY at")
    assert stored == [(8, 9, True), (4, 12, True)]


def test_with_no_gps_a_street_is_found_by_name_and_a_refused_count_is_kept(site, open_page):
    query(site, "DELETE FROM parking_count")
    page = open_page(["status of 400"], **PHONE)
    page.goto(f"{site.url}/admin/survey/")
    sign_in(page)
    page.get_by_role("searchbox").fill("street 2")
    tap(page, "Find")
    expect(page.locator("#spaces")).to_have_text("Spaces: 4")
    page.clock.set_fixed_time(datetime(2999, 1, 1, tzinfo=UTC))
    tap(page, "No cars", "Save, and next")
    page.clock.set_fixed_time(datetime.now(UTC))
    tap(page, "All taken", "Save, and next")
    expect(page.locator("#refused")).to_contain_text("Check the phone's clock")
    page.reload()
    expect(page.get_by_role("status")).to_have_text("Waiting to be sent: 1")
    assert len(query(site, "SELECT id FROM parking_count")) == 1
