import re

import pytest

from tests.support.browser import sign_in
from tests.support.sites import Site

pytestmark = pytest.mark.processes

A4_WIDTH_PX = 703
LOOKS = "[getComputedStyle(document.body).backgroundColor, document.documentElement.scrollWidth]"


def test_the_report_prints_on_one_sheet_and_no_page_prints_dark_or_too_wide(tmp_path, open_page):
    with Site(tmp_path) as site:
        login, page = site.start_demo("--drivers", "0"), open_page(color_scheme="dark")
        sign_in(page, site.url, *login)
        page.get_by_role("link", name="What do I hand to the council?").click()
        page.wait_for_url("**/council/*")
        for longer in (1, 6):
            page.eval_on_selector_all(
                ".sheet td a", f"all => all.forEach(a => a.text = a.text.repeat({longer}))"
            )
            for paper in ("A4", "Letter"):
                assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1

        for path in ("map/", "curb/", "curb/prices/", "parking/space/", "parking/zone/1/change/"):
            page.emulate_media(media="screen")
            page.set_viewport_size({"width": 1600, "height": 900})
            page.goto(f"{site.url}/admin/{path}")
            page.evaluate("dispatchEvent(new Event('beforeprint'))")
            page.emulate_media(media="print")
            page.set_viewport_size({"width": A4_WIDTH_PX, "height": 1000})
            assert page.evaluate(LOOKS) == ["rgb(255, 255, 255)", A4_WIDTH_PX], path
            assert not page.locator("#nav-sidebar").is_visible()
