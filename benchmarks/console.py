"""The live map with over 100,000 spaces, a year of statistics, and the demo's start, in Chromium."""

import re
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import pages
from benchmarks.figures import Figure
from tests.support.sites import Site

_MAP_DRAWN = "document.getElementById('map-status')?.textContent.includes('in view')"


def run(data: Path) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, Site(Path(folder), FPS_TILE_URL="") as site:
        started = time.perf_counter()
        site.start_demo()
        yield Figure("the demo's start", time.perf_counter() - started, 30, "s")
    with tempfile.TemporaryDirectory() as folder, Site(Path(folder), FPS_TILE_URL="") as site:
        summary = site.run(
            "import_streets", data / "osm" / "portland_central.osm.pbf", "--region=city", "--infer-spaces"
        )
        print(*re.findall("Spaces.*", summary.stdout))
        site.run(
            "createsuperuser", "--noinput", "--username=clerk", "--email=", DJANGO_SUPERUSER_PASSWORD="secret"
        )
        site.run("shell", "-c", pages.INVENT_A_YEAR)
        site.start_embedded()
        with pages.signed_in(site, "clerk", "secret") as page:
            yield from pages.a_years_statistics(page)
            yield from pages.visits(page, "the live map of the whole region", "map/", _MAP_DRAWN, 2)
            yield from pages.visits(page, "the live map of a street", "map/?space=50000", _MAP_DRAWN, 2)
