"""`fpa2`'s travel times against their targets, on seeds that nothing was tuned on."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import time
from pathlib import Path
from urllib.parse import urlsplit

from django.db import connection

from allocator.evaluation import findings, suites
from allocator.network.curb import Curb
from allocator.progress import no_progress
from allocator.simulation.replay import Replay
from benchmarks.figures import Figure
from parking.importers import simulation_maps, stays
from parking.models import Region
from tests.support.sites import Site

MAPS = "manhattan_midtown", "berlin_borsigwalde"
_SEED, _RUNS, _JOBS = 1, 5, 2


def run(data: Path) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        suite = suites.Suite(
            melbourne(data), Path(folder) / "melbourne.json", _SEED, _RUNS, _JOBS, no_progress
        )
        suites.replay(suite)
        print(f"Melbourne\n\n{findings.replay(suite.results)}\n", flush=True)
        yield from _figures("Melbourne", findings.replay_ratios(suite.results))
        for name in MAPS:
            suite = suites.Suite(
                curb_of(data, name), Path(folder) / f"{name}.json", _SEED, _RUNS, _JOBS, no_progress
            )
            suites.targets(suite, "builtin")
            print(f"{name}\n\n{findings.targets(suite.results, Path(folder) / 'chart.png')}\n", flush=True)
            yield from _figures(name, findings.target_ratios(suite.results))


def _figures(place: str, ratios: list[findings.Ratio]) -> Iterator[Figure]:
    for each in ratios:
        times = {f"{name}, {each.measure}": each.case[name][each.measure] for name in (each.name, each.other)}
        yield Figure(f"{place}: {each.title}", each.measured, each.most, f"× {each.other}", baseline=times)


def curb_of(data: Path, name: str) -> Curb:
    return simulation_maps.from_file(data / "osm" / f"{name}.osm.pbf", suites.PAPER.spaces)[0]


def melbourne(data: Path) -> Replay:
    with _site() as site:
        site.run("import_streets", data / "osm" / "melbourne_centre.json", "--region=melbourne")
        site.run("import_spaces", data / "activity" / "melbourne_bays.csv", "--region=melbourne")
        return stays.replay(
            data / "activity" / "melbourne_stays.csv", Region.objects.get(), time(10), time(12, 30)
        )[0]


@contextmanager
def _site() -> Iterator[Site]:
    with tempfile.TemporaryDirectory() as folder, Site(Path(folder)) as site:
        site.use_postgres()
        site.run("migrate")
        connection.settings_dict["NAME"] = urlsplit(site.env["DATABASE_URL"]).path[1:]
        try:
            yield site
        finally:
            connection.close()
