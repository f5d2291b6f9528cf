"""The search for a destination on PostgreSQL: how many mistyped streets it finds, and how fast."""

import random
import string
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
from django.db import connection

from benchmarks.figures import Figure
from benchmarks.measuring import memory_mb
from parking.curb.inventory import network_of
from parking.curb.places import index, search
from parking.models import Place, Region
from tests.support.sites import Site

_MAPS = ("porto_metro", "berlin_borsigwalde", "helsinki_centre", "columbus")
_STREETS = 300


def mistyped(name: str, rng: random.Random) -> str:
    """One letter anywhere is dropped, doubled, replaced, or swapped with what follows it."""
    at = rng.choice([at for at, letter in enumerate(name) if letter.isalpha()])
    before, letter, after = name[:at], name[at], name[at + 1 :]
    slips = ["", 2 * letter, rng.choice(string.ascii_lowercase)]
    texts = [before + slip + after for slip in slips] + [before + after[:1] + letter + after[1:]]
    return rng.choice([text for text in texts if text.casefold() != name.casefold()])


_WAYS: dict[str, Callable[[str, random.Random], str]] = {
    "as written": lambda name, rng: name,
    "one slip": mistyped,
    "two slips": lambda name, rng: mistyped(mistyped(name, rng), rng),
    "one slip, in an address": lambda name, rng: f"{mistyped(name, rng)} 987, 54321 Sometown, Someland",
}


def run(data: Path) -> Iterator[Figure]:
    for name in _MAPS:
        with tempfile.TemporaryDirectory() as folder, Site(Path(folder), FPS_TILE_URL="") as site:
            site.use_postgres()
            site.run("migrate")
            site.run("import_streets", data / "osm" / f"{name}.osm.pbf", "--region=city")
            connection.settings_dict["NAME"] = urlsplit(site.env["DATABASE_URL"]).path[1:]
            try:
                p95_ms = _measure(name)
            finally:
                connection.close()
        if name == "porto_metro":
            written = {"as written": p95_ms.pop("as written")}
            for label, ms in p95_ms.items():
                yield Figure(f"a street of Porto, {label}, p95", ms, 100, "ms", baseline=written)


def _measure(title: str) -> dict[str, float]:
    """The p95 in milliseconds, for each way of typing."""
    region = Region.objects.get()
    network_of(region).drive.doorstep(0, 0)  # a server has the streets loaded already
    before_mb, started = memory_mb("VmRSS"), time.perf_counter()
    places = len(index.current().places)
    load_ms, grown_mb = 1000 * (time.perf_counter() - started), memory_mb("VmRSS") - before_mb
    print(f"{title}: {places:,} places, indexed in {load_ms:.0f} ms and {grown_mb:.0f} MB")
    names = sorted(set(Place.objects.filter(kind="street").values_list("name", flat=True)))
    names = [name for name in names if sum(map(str.isalpha, name)) > 3]
    p95_ms = {}
    for label, typing in _WAYS.items():
        rng, first, listed, times_ms = random.Random(1), 0, 0, []
        for name in (asked := rng.sample(names, min(_STREETS, len(names)))):
            text, started = typing(name, rng), time.perf_counter()
            found = [place.name for place in search.find(text, region.centre).places]
            times_ms.append(1000 * (time.perf_counter() - started))
            first, listed = first + (found[:1] == [name]), listed + (name in found)
        median, p95_ms[label] = np.percentile(times_ms, [50, 95])
        print(
            f"  {len(asked)} streets, {label:24}: {listed / len(asked):6.1%} listed, "
            f"{first / len(asked):6.1%} first; median {median:.0f} ms, p95 {p95_ms[label]:.0f} ms",
            flush=True,
        )
    return p95_ms
