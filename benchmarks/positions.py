"""Position updates through gunicorn, beside a bare view on the same server, database and client."""

import asyncio
import itertools
import math
import re
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import aiohttp
import numpy as np

from benchmarks import porto
from benchmarks.figures import Figure
from benchmarks.traffic import Traffic
from parking.lib import bulk
from parking.models import Driver, Region, Request
from parking.trips import cycle
from tests.support import deployment
from tests.support.sites import Site

_DRIVERS, _STEPS, _CLIENTS, _RUNS, _ROUNDS, _ROUND_S = 2000, 30, 16, 3, 5, 3

Call = tuple[str, dict[str, str], dict[str, Any]]


def run(data: Path, drivers: int = _DRIVERS) -> Iterator[Figure]:
    with porto.with_spaces(data, 100_000, FPS_PHONES_PER_ADDRESS="100000") as site:
        yield from measure(site, drivers)


def measure(site: Site, drivers: int) -> Iterator[Figure]:
    """Each run has servers of its own, and takes the medians of rounds in which the three forms alternate."""
    calls, rewind = _calls(Region.objects.get(), drivers)
    for run in range(1, _RUNS + 1):
        rewind()
        site.start_web()
        site.start("bare", *deployment.command("web"), "--bind=127.0.0.1:0", "benchmarks.bare")
        bare_url = site.await_log("bare", r"http://[\d.]+:\d+")[0]
        ours, theirs, answers = iter(calls), itertools.cycle(calls), _Answers()
        asyncio.run(_rate(site.url, itertools.islice(ours, 3 * drivers), answers, seconds=math.inf))
        asyncio.run(_rate(bare_url, itertools.islice(theirs, drivers), _Answers(), seconds=math.inf))
        forms = (
            (site.url, ours, answers),
            (site.url, answers.named(ours), answers),
            (bare_url, theirs, _Answers()),
        )
        rounds = [[asyncio.run(_rate(*form)) for form in forms] for _ in range(_ROUNDS)]
        assert next(ours, None), "The drivers' positions ran out before the last round. Take more drivers."
        for name in ("web", "bare"):
            site.processes[name].terminate()
            site.processes[name].wait()
        whole, keyed, bare = np.median(rounds, axis=0)
        for name, rate in {"whole answers": whole, "with a route's key": keyed}.items():
            rates = {"updates a second": rate, "bare view, calls a second": bare}
            yield Figure(f"{name}, run {run}", 100 * rate / bare, 75, "% of a bare view", "higher", rates)
        print(answers, flush=True)


class _Answers:
    """Each phone's last key, and what kinds of answers came. Decoding them all would slow the clients."""

    def __init__(self) -> None:
        self._keys, self._kinds = dict[str, str](), Counter[tuple[bool, bool]]()

    def note(self, path: str, named: bool, text: bytes) -> None:
        key = re.search(rb'"route_key":"(\w+)"', text)
        self._keys[path] = key[1].decode() if key else ""
        self._kinds[named, (b'"unchanged":{' if named else b'"search":{') in text] += 1

    def named(self, calls: Iterator[Call]) -> Iterator[Call]:
        return ((path, head, body | {"route_key": self._keys.get(path, "")}) for path, head, body in calls)

    def __str__(self) -> str:
        kinds = self._kinds
        searching, unchanged = (kinds[n, True] / (kinds[n, True] + kinds[n, False]) for n in (False, True))
        return f"{searching:.0%} of the whole answers had a search route; {unchanged:.0%} of the keys held"


def _calls(region: Region, drivers: int) -> tuple[list[Call], Callable[[], object]]:
    """Each driver's next positions, 4 s apart, and what puts the drivers back at their first.

    Most have a search route, as in service.
    """
    traffic, tokens = Traffic(region, drivers, 8), {}
    for request in region.requests.all():
        request.driver, tokens[request.pk] = Driver.objects.sign_up()
        request.save()
    while region.requests.filter(course_key=0).exists():  # a cycle takes on only so many newcomers
        cycle.run(region.pk)
    columns = "lat", "lon", "heading", "progress_m", "counted_m", "off_course"
    calls, at_first = [], list(region.requests.values_list(*columns, "id"))
    for _ in range(_STEPS):
        traffic.step(parking=False)
        traffic.step(parking=False)
        for pk, *position in region.requests.order_by("id").values_list("id", "lat", "lon", "heading"):
            body = dict(zip(("lat", "lon", "heading"), position, strict=True))
            calls.append(
                (f"/api/v1/requests/{pk}/position/", {"Authorization": f"Bearer {tokens[pk]}"}, body)
            )
    return calls, lambda: bulk.update(Request, columns, at_first)


async def _rate(url: str, calls: Iterator[Call], answers: _Answers, seconds: float = _ROUND_S) -> float:
    async def client() -> int:
        done = 0
        while time.perf_counter() < began + seconds and (call := next(calls, None)):
            path, headers, body = call
            async with session.post(path, headers=headers, json=body) as response:
                answers.note(path, "route_key" in body, await response.read())
            done += 1
        return done

    async with aiohttp.ClientSession(url, raise_for_status=True) as session:
        began = time.perf_counter()
        return sum(await asyncio.gather(*(client() for _ in range(_CLIENTS)))) / (time.perf_counter() - began)
