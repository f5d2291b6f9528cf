"""The first page and the six about the curb, on greater Porto with generated evidence, in Chromium."""

import statistics
import time
from pathlib import Path
from urllib.request import urlopen

from django.contrib.auth.models import User
from playwright.sync_api import Page, sync_playwright

from benchmarks import porto
from parking.management.demo import records, setup, simulations
from parking.models import Job, Region
from tests.support import services
from tests.support.browser import FLAGS
from tests.support.sites import Site

_TARGET_S, _LATER_VISITS, _FACES_WITH_EVIDENCE = 2, 5, 12_000
# Each page's path, and an element that is there only once its data is drawn.
_PAGES = {
    "Overview": ("", ".six"),
    "The curb": ("curb/", "[data-total=spaces]:not(:empty)"),
    "Prices": ("curb/prices/", "#summary"),
    "What if": ("curb/what-if/", ".leaflet-container canvas"),
    "Cruising": ("curb/cruising/", "#by-area"),
    "Where to count": ("curb/counting/", ".leaflet-marker-icon"),
    "For the council": ("curb/council/", ".sheet img"),
}
# Done when the page, its pictures and its fetches have arrived, and the frame after that is painted.
_COUNT_FETCHES = """
window.fetching = 0;
const send = window.fetch;
window.fetch = (...call) => (window.fetching++, send(...call).finally(() => window.fetching--));
"""
_READY = "(drawn) => document.readyState === 'complete' && !window.fetching && document.querySelector(drawn)"
_PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def run(data: Path) -> None:
    with porto.with_spaces(data, 10**7) as site:
        setup.add_zones(region := Region.objects.get())
        region.refresh_from_db()
        records.invent(region, most_faces=_FACES_WITH_EVIDENCE)
        simulations.queue(region)
        site.run("run_jobs")
        assert not (unfinished := Job.objects.exclude(state=Job.State.DONE)), unfinished[0].error
        User.objects.create_superuser("clerk", password="secret")
        print(f"{region.spaces.in_service().count():,} spaces; six weeks of generated evidence in the centre")
        site.start_web()
        try:
            urlopen(f"{site.url}/healthz").close()  # answered once the region is loaded
        except OSError as error:
            raise SystemExit(site.log("web")) from error
        _time_pages(site)


def _time_pages(site: Site) -> None:
    with sync_playwright() as driver:
        program = services.program("chromium", "google-chrome")
        browser = driver.chromium.launch(executable_path=program, args=FLAGS)
        page = browser.new_page(viewport={"width": 1400, "height": 900})
        page.set_default_timeout(300_000)
        page.add_init_script(_COUNT_FETCHES)
        page.goto(f"{site.url}/admin/password_change/")  # signing in must not open a page that is timed
        page.get_by_label("Username").fill("clerk")
        page.get_by_label("Password").fill("secret")
        page.get_by_role("button", name="Log in").click()
        page.wait_for_url("**/admin/password_change/")
        for name, (path, drawn) in _PAGES.items():
            first_s, *later = (
                _open(page, f"{site.url}/admin/{path}", drawn) for _ in range(1 + _LATER_VISITS)
            )
            later_s = statistics.median(later)
            verdict = "met" if max(first_s, later_s) <= _TARGET_S else "missed"
            print(
                f"{name}: first {first_s:.2f} s, later {later_s:.2f} s (target {_TARGET_S} s, {verdict})",
                flush=True,
            )


def _open(page: Page, url: str, drawn: str) -> float:
    page.goto("about:blank")
    started = time.perf_counter()
    answer = page.goto(url, wait_until="commit")
    assert answer and answer.ok, url
    page.wait_for_function(_READY, arg=drawn)
    page.evaluate(_PAINTED)
    return time.perf_counter() - started
