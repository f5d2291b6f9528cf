"""`import_spaces` of 10,000 and of 100,000 rows onto the streets of Porto, in embedded mode."""

import tempfile
from pathlib import Path

import numpy as np

from allocator.network.plane import leftward
from benchmarks.measuring import measured
from parking.importers.osm.streets import read_streets
from tests.support.sites import Site

_TERMS = ("paid,Mon-Sat 8AM-6PM,120", "free,,", "loading,,", "disabled,,")


def run(data: Path) -> None:
    extract = data / "osm" / "porto_metro.osm.pbf"
    network, rng = read_streets(extract).network, np.random.default_rng(1)
    edges = np.flatnonzero(network.drive.core)
    for count in (10_000, 100_000):
        edge = rng.choice(edges, count)
        xy, tangent = network.streets.at(edge, rng.random(count) * network.streets.length_m[edge])
        points, names = network.plane.to_lon_lat(xy - 4 * leftward(tangent)), network.streets.name[edge // 2]
        with tempfile.TemporaryDirectory() as folder, Site(Path(folder)) as site:
            lines = (
                f'{n},{lat:.7f},{lon:.7f},"{names[n]}",{_TERMS[n % 4]}\n'
                for n, (lon, lat) in enumerate(points)
            )
            (path := Path(folder) / "spaces.csv").write_text(
                "id,lat,lon,street,kind,hours,max_stay\n" + "".join(lines)
            )
            site.run("import_streets", extract, "--region=porto")
            for label in ("new", "again"):
                seconds, megabytes = measured(site, "import_spaces", path, "--region=porto")
                print(f"{count:>7,} rows, {label:5}: {seconds:5.1f} s, {megabytes:,.0f} MB", flush=True)
