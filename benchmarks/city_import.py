"""`import_spaces` of 10,000 and of 100,000 rows onto the streets of Porto, in embedded mode."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from allocator.network.plane import leftward
from parking.importers.osm.streets import read_streets

_MANAGE = [sys.executable, str(Path(__file__).parents[1] / "manage.py")]
_TERMS = ("paid,Mon-Sat 8AM-6PM,120", "free,,", "loading,,", "disabled,,")


def run(data: Path) -> None:
    extract = data / "osm" / "porto_metro.osm.pbf"
    network, rng = read_streets(extract).network, np.random.default_rng(1)
    edges = np.flatnonzero(network.drive.core)
    for count in (10_000, 100_000):
        edge = rng.choice(edges, count)
        xy, tangent = network.streets.at(edge, rng.random(count) * network.streets.length_m[edge])
        points, names = network.plane.to_lon_lat(xy - 4 * leftward(tangent)), network.streets.name[edge // 2]
        with tempfile.TemporaryDirectory() as folder:
            lines = (
                f'{n},{lat:.7f},{lon:.7f},"{names[n]}",{_TERMS[n % 4]}\n'
                for n, (lon, lat) in enumerate(points)
            )
            (path := Path(folder) / "spaces.csv").write_text(
                "id,lat,lon,street,kind,hours,max_stay\n" + "".join(lines)
            )
            _measured(folder, "import_streets", str(extract))
            for label in ("new", "again"):
                seconds, megabytes = _measured(folder, "import_spaces", str(path))
                print(f"{count:>7,} rows, {label:5}: {seconds:5.1f} s, {megabytes:,.0f} MB", flush=True)


def _measured(folder: str, *command: str) -> tuple[float, float]:
    """Wall time and peak memory of the whole process. A small one starts it, lest it inherit our peak."""
    env, started = os.environ | {"FPS_DATA_DIR": folder, "DATABASE_URL": ""}, time.perf_counter()
    script = "import resource, subprocess as s, sys; s.run(sys.argv[1:], check=True, stdout=s.DEVNULL); "
    script += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    done = subprocess.run(
        [sys.executable, "-c", script, *_MANAGE, *command, "--region=porto"],
        env=env,
        check=True,
        stdout=subprocess.PIPE,
    )
    return time.perf_counter() - started, int(done.stdout) / 1024
