"""One run of 768 drivers on the built-in engine, with cold caches and any warm-up included."""

import time
from collections.abc import Iterator
from pathlib import Path

from allocator.evaluation.suites import PAPER
from allocator.simulation import runs
from allocator.simulation.searchers import Habits
from benchmarks.figures import Figure
from parking.importers import simulation_maps


def run(data: Path) -> Iterator[Figure]:
    seconds = {}
    for name in ("naive", "cruising", "greedy", "fpa", "fpa2", "bound"):
        curb, _ = simulation_maps.from_file(data / "osm" / "manhattan_midtown.osm.pbf", PAPER.spaces)
        started = time.perf_counter()
        runs.run(curb, PAPER, name, (1, 0, 0), Habits())
        seconds[name] = time.perf_counter() - started
    yield Figure(f"{PAPER.drivers} drivers under fpa2", seconds.pop("fpa2"), 10, "s", baseline=seconds)
