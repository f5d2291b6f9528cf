"""Times the console's pages in Chromium, from the request to the painted page."""

import statistics
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta

from playwright.sync_api import Page, sync_playwright

from benchmarks.figures import Figure
from parking.reports.statistics.charts import CHARTS
from tests.support import services
from tests.support.browser import FLAGS
from tests.support.sites import Site

_LATER_VISITS = 5
_COUNT_FETCHES = """
window.fetching = 0;
const send = window.fetch;
window.fetch = (...call) => (window.fetching++, send(...call).finally(() => window.fetching--));
"""
_PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
# The page, its pictures and its fetches have arrived.
LOADED = "document.readyState === 'complete' && !window.fetching"
_PLAIN = "/admin/password_change/"
# For `fps shell`.
INVENT_A_YEAR = """
from parking.management.demo import history
from parking.models import Region
history.WEEKS = 53
history.invent(Region.objects.get())
"""


@contextmanager
def signed_in(site: Site, name: str, password: str) -> Iterator[Page]:
    """Without opening a page that is timed."""
    with sync_playwright() as driver:
        program = services.program("chromium", "google-chrome")
        browser = driver.chromium.launch(executable_path=program, args=FLAGS)
        page = browser.new_page(viewport={"width": 1400, "height": 900}, base_url=site.url)
        page.set_default_timeout(300_000)
        page.add_init_script(_COUNT_FETCHES)
        page.goto(_PLAIN)
        page.get_by_label("Username").fill(name)
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Log in").click()
        page.wait_for_url(f"**{_PLAIN}")
        yield page


def visits(page: Page, name: str, path: str, drawn: str, target_s: float) -> Iterator[Figure]:
    """`drawn` is JavaScript that is true once the page shows its data."""
    first_s, *later_s = (_open(page, f"/admin/{path}", drawn) for _ in range(1 + _LATER_VISITS))
    plain = {"a page with no data": _open(page, _PLAIN, LOADED)}
    yield Figure(f"{name}, first visit", first_s, target_s, "s", baseline=plain)
    yield Figure(f"{name}, later visits", statistics.median(later_s), target_s, "s", baseline=plain)


def a_years_statistics(page: Page) -> Iterator[Figure]:
    path = f"statistics/?first_day={date.today() - timedelta(days=364)}"
    drawn = f"{LOADED} && document.querySelectorAll('.plot').length === {len(CHARTS)}"
    return visits(page, "a year's statistics with all charts", path, drawn, 1)


def _open(page: Page, path: str, drawn: str) -> float:
    page.goto("about:blank")
    started = time.perf_counter()
    answer = page.goto(path, wait_until="commit")
    assert answer and answer.ok, path
    page.wait_for_function(f"() => {drawn}")
    page.evaluate(_PAINTED)
    seconds = time.perf_counter() - started
    page.wait_for_function(f"() => {LOADED}")
    return seconds
