from tests.support import maps
from tests.support.browser import sign_in
from tests.support.console import STREET_1
from tests.support.sites import Site

ROWS = f"""
from django.contrib.auth.models import Group, User
from parking.models import Region
vera = User.objects.create_user("vera", password="secret", is_staff=True)
vera.groups.add(Group.objects.get(name="Viewer"))
region = Region.objects.get()
zone = region.zones.create(name="Centre", area={STREET_1})
region.closures.create(zone=zone, reason="Works", starts_at="2026-01-01 08:00Z", ends_at="2026-01-02 08:00Z")
"""


def test_a_viewer_sees_a_zone_a_closure_and_a_space_on_a_map_with_no_editor(tmp_path, open_page):
    town = maps.grid({(200, 200): maps.parking(capacity=12)}).write(tmp_path / "town.osm")
    with Site(tmp_path) as site:
        site.run("import_streets", town, "--region", "town")
        site.run("shell", "-c", ROWS)
        site.start_embedded()
        sign_in(page := open_page(), site.url, "vera", "secret")
        for name in ("zone", "closure", "space"):
            with page.expect_response("**/live/**") as curb:
                page.goto(f"{site.url}/admin/parking/{name}/1/change/")
            assert curb.value.json()["spaces"]
            assert page.locator(".shape .map").bounding_box()["width"] > 400
            assert (page.locator(".shape svg path").count(), page.locator(".leaflet-draw").count()) == (1, 0)
