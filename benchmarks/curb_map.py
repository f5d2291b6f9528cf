"""`GET curb/` and `POST outlook/` on greater Porto with all its inferred spaces, through a web server."""

import gzip
import json
import time
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode
from urllib.request import Request, urlopen

import numpy as np
from django.db import connection

from benchmarks import porto
from benchmarks.figures import Figure
from parking.lib.geo import Point
from parking.models import FaceTally, Region

_CALLS, _SIDE_M, _SPREAD_M = 60, 1200, 3000
_TALLIES, _LATER_HOURS = 100_000, 20


class _Call(NamedTuple):
    seconds: float
    body: bytes


def run(data: Path) -> Iterator[Figure]:
    with porto.with_spaces(data, 10**7, FPS_PHONES_PER_ADDRESS="1000") as site:
        _fill_tallies(Region.objects.get())
        site.start_web()
        _timed(f"{site.url}/api/v1/streets/?bbox=0,0,0,0")  # answered once the region is loaded
        url, box = f"{site.url}/api/v1/", porto.CENTRE.box(_SPREAD_M)
        corners = (box.south, box.west), (box.north, box.east)
        places = [Point(*each) for each in np.random.default_rng(1).uniform(*corners, (_CALLS, 2)).tolist()]
        hours = [(datetime.now(UTC) + timedelta(hours=24 + n)).isoformat() for n in range(_LATER_HOURS)]

        def curb(place: Point, **query: str) -> _Call:
            bbox = ",".join(map(str, place.box(_SIDE_M / 2)))
            return _timed(f"{url}curb/?{urlencode({'bbox': bbox, 'stay_minutes': 60} | query)}")

        def outlook(place: Point, **wishes: object) -> _Call:
            return _timed(f"{url}outlook/", {"destination": place._asdict()} | wishes)

        views = [curb(place) for place in places]
        yield _figure(f"curb/, boxes of {_SIDE_M} m a side", views)
        lines = max(len(json.loads(gzip.decompress(view.body))["features"]) for view in views)
        largest_kb = max(len(view.body) for view in views) / 1000
        yield Figure("the largest answer, compressed", largest_kb, 50, "kB", baseline={"most lines": lines})
        later = list(zip(places, hours, strict=False))
        yield _figure(
            "curb/, each for an hour not yet asked about", [curb(place, at=at) for place, at in later]
        )
        _report("outlook/", [outlook(place) for place in places])
        _report(
            "outlook/, each for an hour not yet asked about",
            [outlook(place, arrival=at) for place, at in later],
        )
        _report("outlook/, with a walk of 5 km", [outlook(place, max_walk_m=5000) for place, _ in later])


def _fill_tallies(region: Region) -> None:
    """As after weeks of use: random block faces were looked at in random hours of the week."""
    faces = np.array(sorted(region.spaces.values_list("face", flat=True).distinct()))
    rng = np.random.default_rng(1)
    face, hour = np.divmod(rng.choice(len(faces) * 168, _TALLIES, replace=False), 168)
    columns = faces[face].tolist(), hour.tolist(), rng.binomial(20, 0.15, _TALLIES).tolist()
    FaceTally.objects.bulk_create(
        (
            FaceTally(region=region, face_id=face_id, hour=at, looks=20, free=free)
            for face_id, at, free in zip(*columns, strict=True)
        ),
        batch_size=5000,
    )
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")


def _timed(url: str, body: object = None) -> _Call:
    headers = {"Accept-Encoding": "gzip", "Content-Type": "application/json"}
    started = time.perf_counter()
    with urlopen(Request(url, json.dumps(body).encode() if body else None, headers)) as answer:
        content = answer.read()
    return _Call(time.perf_counter() - started, content)


def _figure(name: str, calls: Sequence[_Call]) -> Figure:
    median, p95, most = _milliseconds(calls)
    return Figure(f"{name}, p95", p95, 200, "ms", baseline={"median": median, "slowest": most})


def _report(name: str, calls: Sequence[_Call]) -> None:
    median, p95, most = _milliseconds(calls)
    print(f"{name}, {len(calls)} calls: median {median:.0f} ms, p95 {p95:.0f} ms, slowest {most:.0f} ms")


def _milliseconds(calls: Sequence[_Call]) -> list[float]:
    """The median, the p95 and the slowest."""
    return list(np.percentile([1000 * call.seconds for call in calls], [50, 95, 100]))
