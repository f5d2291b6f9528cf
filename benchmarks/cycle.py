"""The whole cycle, from the read to the commit, in a process of its own. Time moves 2 s a cycle."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import time_machine
from django.db import connection

from allocator.policies.snapshot import CYCLE_S
from benchmarks import porto
from benchmarks.figures import Figure
from benchmarks.traffic import Traffic
from parking.models import Region
from tests.support.sites import Site

# Cycles before the restart, after it while the caches fill, and in the steady state.
_WARM_UP, _REFILL, _MEASURED = 30, 10, 100
_WORKER = """
import logging.handlers, sys, time, django, time_machine
from fps_site.celery import app, freeze_modules
django.setup()
app.loader.import_default_modules()
freeze_modules()
from benchmarks.measuring import memory_mb
from parking.trips import cycle
said = logging.handlers.BufferingHandler(1000)
cycle.logger.handlers, cycle.logger.propagate = [said], False
cycle.logger.setLevel("INFO")
for now_s in sys.stdin:
    with time_machine.travel(float(now_s), tick=False):
        started = time.perf_counter()
        cycle.run(*cycle.regions_with_work())
        seconds, work = time.perf_counter() - started, said.buffer.pop()
        print(seconds, memory_mb(), work.given, work.planned, work.put_off, flush=True)
"""


class Case(NamedTuple):
    median_s: float
    p95_s: float
    peak_mb: float
    restart_s: float
    put_off: int


def run(data: Path) -> Iterator[Figure]:
    small = case(data, 10_000, 1000, 4)
    large = {"spread out": case(data, 100_000, 10_000, 40), "central": case(data, 100_000, 10_000, 40, True)}
    for name, each in large.items():
        yield Figure(f"{name}, p95", each.p95_s, 1, "s", baseline={"median, s": each.median_s})
        yield Figure(f"{name}, courses put off", each.put_off, 0)
        yield Figure(f"{name}, the worker's memory", each.peak_mb, 1000, "MB")
        yield Figure(f"{name}, the first after a restart", each.restart_s, 10, "s")
    times, tenth = large["spread out"].median_s / small.median_s, {"median of a tenth, s": small.median_s}
    yield Figure("ten times the drivers and spaces", times, 10, "×", baseline=tenth)


def case(data: Path, spaces: int, drivers: int, venues: int, central: bool = False) -> Case:
    with (
        porto.with_spaces(data, spaces, central) as site,
        time_machine.travel(time.time(), tick=False) as clock,
    ):
        traffic = Traffic(Region.objects.get(), drivers, venues)
        connection.cursor().execute("ANALYZE parking_request")

        def cycles(count: int) -> Iterator[list[float]]:
            with _worker(site) as cycle:
                for _ in range(count):
                    yield cycle()
                    clock.shift(CYCLE_S)
                    traffic.step()

        cold, restarted = (np.array(list(cycles(count))) for count in (_WARM_UP, _REFILL + _MEASURED))
    seconds, megabytes, given, planned, put_off = restarted[_REFILL:].T
    print(
        f"{drivers:,} drivers, {spaces:,} spaces {'in the centre' if central else 'all over the map'}: "
        f"a cycle gives {given.mean():.0f} spaces and stores {planned.mean():.0f} courses. "
        f"The nine after a restart's first take at most {restarted[1:_REFILL, 0].max():.1f} s",
        flush=True,
    )
    peak_mb = max(megabytes.max(), cold[:, 1].max())
    return Case(np.median(seconds), np.percentile(seconds, 95), peak_mb, restarted[0, 0], int(put_off.sum()))


@contextmanager
def _worker(site: Site) -> Iterator[Callable[[], list[float]]]:
    command, pipe = [sys.executable, "-c", _WORKER], subprocess.PIPE
    with subprocess.Popen(command, env=site.env, stdin=pipe, stdout=pipe, text=True) as process:

        def cycle() -> list[float]:
            assert process.stdout
            print(time.time(), file=process.stdin, flush=True)
            return list(map(float, process.stdout.readline().split()))

        yield cycle
