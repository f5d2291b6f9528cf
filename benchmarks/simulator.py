"""One run of 768 drivers on the built-in engine, with cold caches and any warm-up included."""

import time
from pathlib import Path

from allocator.simulation import runs
from allocator.simulation.searchers import Habits
from parking.evaluation import maps
from parking.evaluation.suites import PAPER


def run(data: Path) -> None:
    for name in ("naive", "cruising", "greedy", "fpa", "fpa2", "bound"):
        curb, _ = maps.from_file(data / "osm" / "manhattan_midtown.osm.pbf", PAPER.spaces)
        started = time.perf_counter()
        runs.run(curb, PAPER, name, (1, 0, 0), Habits())
        print(f"{name:10}{time.perf_counter() - started:6.1f} s", flush=True)
