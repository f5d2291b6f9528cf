"""The console on greater Porto with generated evidence: the overview, the six questions, the statistics."""

from collections.abc import Iterator
from pathlib import Path
from urllib.request import urlopen

from django.contrib.auth.models import User

from benchmarks import pages, porto
from benchmarks.figures import Figure
from parking.management.demo import records, setup, simulations
from parking.models import Job, Region

_FACES_WITH_EVIDENCE = 12_000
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


def run(data: Path) -> Iterator[Figure]:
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
        with pages.signed_in(site, "clerk", "secret") as page:
            for name, (path, element) in _PAGES.items():
                drawn = f"{pages.LOADED} && document.querySelector({element!r})"
                yield from pages.visits(page, name, path, drawn, 2)
            site.run("shell", "-c", pages.INVENT_A_YEAR)
            yield from pages.a_years_statistics(page)
