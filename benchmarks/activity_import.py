"""`import_payments` of a million rows, with plates and cards, on Melbourne's bays in embedded mode."""

import csv
import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure
from benchmarks.measuring import measured
from tests.support.sites import Site

_ROWS, _DAYS = 1_000_000, 90


def write_payments(path: Path, bays: Path) -> None:
    with bays.open() as file:
        ids = [row["id"] for row in csv.DictReader(file)]
    rng, first = np.random.default_rng(1), datetime(2024, 1, 1, 8)
    since_s = rng.integers(_DAYS, size=_ROWS) * 86_400 + rng.integers(10 * 3600, size=_ROWS)
    columns = since_s, rng.choice(ids, _ROWS), rng.integers(5, 240, _ROWS), rng.integers(10**15, size=_ROWS)
    with path.open("w") as file:
        file.write("transaction_id,meter_id,start,minutes,amount,method,plate,card_number,area\n")
        for n, (at_s, bay, minutes, card) in enumerate(
            zip(*(each.tolist() for each in columns), strict=True)
        ):
            start = f"{first + timedelta(seconds=at_s):%m/%d/%Y %I:%M:%S %p}"
            paid = f"{minutes},{minutes / 20:.2f},CREDIT CARD"
            file.write(
                f"T{n:011},{bay},{start},{paid},X{card % 16**6:06X},4{card:015},Central Business District\n"
            )


def run(data: Path) -> Iterator[Figure]:
    bays = data / "activity" / "melbourne_bays.csv"
    with tempfile.TemporaryDirectory() as folder, Site(Path(folder)) as site:
        write_payments(path := Path(folder) / "payments.csv", bays)
        site.run("import_streets", data / "osm" / "melbourne_centre.json", "--region=melbourne")
        site.run("import_spaces", bays, "--region=melbourne")
        print(f"{_ROWS:,} payments, {path.stat().st_size / 2**20:.0f} MB")
        for label in ("new", "again"):
            seconds, megabytes = measured(site, "import_payments", path, "--region=melbourne")
            yield Figure(f"{_ROWS:,} payments, {label}, time", seconds, 60, "s")
            yield Figure(f"{_ROWS:,} payments, {label}, memory", megabytes, 1000, "MB")
        seconds, megabytes = measured(site, "activity", "--undo=1", "--region=melbourne")
        print(f"Undo: {seconds:.1f} s, {megabytes:,.0f} MB")
