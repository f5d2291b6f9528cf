"""`import_spaces` of 10,000 and of 100,000 rows over the map of Porto, in embedded mode."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from allocator.network.plane import leftward
from benchmarks.figures import Figure
from benchmarks.measuring import measured
from parking.importers.osm.streets import read_streets
from tests.support.sites import Site

_ROWS = 100_000
_TERMS = (
    *(f"paid,Mon-Sat 8AM-6PM,120,{rate / 4:.2f}," for rate in range(4, 16)),
    *(f"free,,,,Mon-Fri {hour}:00-{hour + 2}:00" for hour in range(6, 18)),
    "loading,,,,",
    "disabled,,,,",
)


def run(data: Path) -> Iterator[Figure]:
    extract = data / "osm" / "porto_metro.osm.pbf"
    network, rng = read_streets(extract).network, np.random.default_rng(1)
    edges = np.flatnonzero(network.drive.core)
    of_a_tenth: dict[str, tuple[float, float]] = {}
    for count in (_ROWS // 10, _ROWS):
        edge = rng.choice(edges, count)
        xy, tangent = network.streets.at(edge, rng.random(count) * network.streets.length_m[edge])
        points, names = network.plane.to_lon_lat(xy - 4 * leftward(tangent)), network.streets.name[edge // 2]
        with tempfile.TemporaryDirectory() as folder, Site(Path(folder)) as site:
            lines = (
                f'{n},{lat:.7f},{lon:.7f},"{names[n]}",{_TERMS[n % len(_TERMS)]}\n'
                for n, (lon, lat) in enumerate(points)
            )
            (path := Path(folder) / "spaces.csv").write_text(
                "id,lat,lon,street,kind,hours,max_stay,rate,no parking hours\n" + "".join(lines)
            )
            site.run("import_streets", extract, "--region=porto")
            for label, source in (("new", "first"), ("again", "first"), ("over another list", "second")):
                seconds, megabytes = measured(
                    site, "import_spaces", path, "--region=porto", f"--source={source}"
                )
                if count < _ROWS:
                    of_a_tenth[label] = seconds, megabytes
                else:
                    yield from _figures(f"{_ROWS:,} rows, {label}", seconds, megabytes, *of_a_tenth[label])


def _figures(
    name: str, seconds: float, megabytes: float, tenth_s: float, tenth_mb: float
) -> Iterator[Figure]:
    yield Figure(f"{name}, time", seconds, 60, "s", baseline={"a tenth of the rows": tenth_s})
    yield Figure(f"{name}, memory", megabytes, 1000, "MB", baseline={"a tenth of the rows": tenth_mb})
    yield Figure(f"{name}, time against a tenth of the rows", seconds / tenth_s, 12, "times")
