"""The occupancy estimate against Seattle's counts, and the time to fit a year. All through the commands.

Most of Seattle's faces are on no map that we have, so they are dealt at random onto a grid of streets.
"""

import csv
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from allocator.arrays import Bools, Floats, Ints
from benchmarks.figures import Figure
from benchmarks.measuring import measured
from tests.support import maps, services
from tests.support.sites import Site

_BLOCK_M, _REGION = 300, "--region=town"
_YEAR_FACES, _YEAR_SPACES = 12_500, 8
# The plain fit's offset for a face is the sum of its errors, over their number and so many more.
_SHRINKAGE = 4


class _Counted(NamedTuple):
    """Each of shape (counts,)."""

    face: Ints
    at: Any  # of `datetime`
    spaces: Ints
    cars: Floats
    paid: Floats  # cars, on average in that hour

    @property
    def share(self) -> Floats:
        return (self.cars / self.spaces).clip(max=1)

    @property
    def paid_share(self) -> Floats:
        return (self.paid / self.spaces).clip(max=1)


def run(data: Path) -> Iterator[Figure]:
    yield from _later_surveys(data / "activity")
    yield _twelve_faces(data / "activity")
    yield _year()


def _later_surveys(folder: Path) -> Iterator[Figure]:
    face, day, hour, *figures = _columns(
        folder / "seattle_hourly.csv", "face", "date", "hour", "spaces", "counted", "paid"
    )
    at = (day.astype("M8[m]") + hour.astype(int) * 60).astype(datetime)
    rows = _Counted(
        face.astype(int), at, figures[0].astype(int), *(each.astype(float) for each in figures[1:])
    )
    later = np.array([when > min(day[face == each]) for each, when in zip(face, day, strict=True)])
    payments = [
        (each, start, round(60 * min(paid - car, 1)))
        for each, start, paid in zip(rows.face, at, rows.paid, strict=True)
        for car in range(int(np.ceil(paid)))
    ]
    error, held_percent = _compare("each face's later survey", 0.205, rows, later, payments)
    yield error
    yield Figure("later counts within the interval, not too few", held_percent, 72, "%", "higher")
    yield Figure("later counts within the interval, not too many", held_percent, 90, "%")


def _twelve_faces(folder: Path) -> Figure:
    face, time, spaces, cars = _columns(folder / "seattle_12_faces.csv", "face", "time", "spaces", "counted")
    headers = "source_element_key", "parking_transaction_date_time", "paidduration_in_minutes"
    payer, written, minutes = _columns(folder / "seattle_payments.csv", *headers)
    start = np.array([datetime.strptime(each, "%m/%d/%Y %H:%M") for each in written])
    begins, hour = start.astype("M8[m]").astype(int), time.astype("M8[h]").astype(int)[:, None] * 60
    overlap = np.minimum(begins + minutes.astype(float), hour + 60) - np.maximum(begins, hour)
    paid = (overlap.clip(0) * (face[:, None] == payer)).sum(axis=1) / 60
    at, day = time.astype("M8[s]").astype(datetime), time.astype("M8[D]")
    rows = _Counted(face.astype(int), at, spaces.astype(int), cars.astype(float), paid)
    ours = np.isin(payer, face)
    name = "12 faces, from the payments and two days' counts"
    payments = zip(payer[ours], start[ours], minutes[ours], strict=True)
    return _compare(name, 0.13, rows, day > np.unique(day)[1], payments)[0]


def _compare(
    name: str, target: float, rows: _Counted, unseen: Bools, payments: Iterable[tuple[Any, ...]]
) -> tuple[Figure, float]:
    """The error beside those of plainer predictors, and the percentage of counts within the interval."""
    truth = rows.share[unseen]
    plainer = {
        label: abs(guess[unseen].clip(0, 1) - truth).mean() for label, guess in _baselines(rows, ~unseen)
    }
    occupancy, low, high = _exported(rows, unseen, payments)
    held = ((low <= truth) & (truth <= high)).mean()
    print(f"{name}: the interval holds {held:.0%} of {len(truth):,} counts")
    return Figure(f"{name}, mean error", abs(occupancy - truth).mean(), target, baseline=plainer), 100 * held


def _baselines(rows: _Counted, seen: Bools) -> Iterator[tuple[str, Floats]]:
    face, share = np.unique(rows.face, return_inverse=True)[1], rows.share

    def face_mean(values: Floats, shrinkage: float = 0) -> Floats:
        return (np.bincount(face[seen], values[seen]) / (np.bincount(face[seen]) + shrinkage))[face]

    yield "always a half", np.full(len(share), 0.5)
    yield "payments as they are", rows.paid_share
    yield "the face's earlier mean", face_mean(share)
    terms = np.column_stack([np.ones(len(share)), rows.paid_share, [at.hour for at in rows.at]])
    fitted = terms @ np.linalg.lstsq(terms[seen], share[seen])[0]
    yield (
        "least squares on payments and hour, shrunk face offsets",
        fitted + face_mean(share - fitted, _SHRINKAGE),
    )
    yield "the same, with whole offsets", fitted + face_mean(share - fitted)
    paid = rows.paid_share - face_mean(rows.paid_share)
    slope = face_mean(paid * share) / np.maximum(face_mean(paid**2), 1e-9)
    yield "a line through each face's own payments and counts", face_mean(share) + slope * paid


def _exported(rows: _Counted, unseen: Bools, payments: Iterable[tuple[Any, ...]]) -> Floats:
    """(3, unseen) the occupancy and its interval, with those counts kept back."""
    with _town(dict(zip(rows.face, rows.spaces, strict=True))) as site:
        counts = zip(rows.face[~unseen], rows.at[~unseen], rows.cars[~unseen].astype(int), strict=True)
        site.run("import_counts", _written(site, "counts", "id,time,occupied", counts), _REGION)
        site.run("import_payments", _written(site, "payments", "id,start,minutes", payments), _REGION)
        found = {}
        for day in {at.date() for at in rows.at[unseen]}:
            for row in csv.DictReader(
                site.run("export_occupancy", _REGION, f"--day={day}").stdout.splitlines()
            ):
                hour = datetime.combine(day, datetime.min.time()) + timedelta(hours=int(row["hour"]))
                found[int(row["city_ids"]), hour] = [
                    float(row[each]) for each in ("occupancy", "low", "high")
                ]
    wanted = zip(rows.face[unseen], rows.at[unseen], strict=True)
    return np.array([found[face, at.replace(minute=0)] for face, at in wanted]).T


def _year() -> Figure:
    with _town(dict.fromkeys(range(_YEAR_FACES), _YEAR_SPACES)) as site:
        store = "from benchmarks import generated_year; generated_year.store('town')"
        site.run("shell", "--command", store, PYTHONPATH=str(services.ROOT))
        seconds, megabytes = measured(site, "refit_occupancy")
    name = f"fitting a year of payments, stays and counts on all of {_YEAR_FACES * _YEAR_SPACES:,} spaces"
    return Figure(name, seconds, 60, "s", baseline={"memory, MB": megabytes})


@contextmanager
def _town(spaces_by_face: dict[int, int]) -> Iterator[Site]:
    size = int(np.sqrt(len(spaces_by_face))) + 2
    blocks = np.random.default_rng(1).permutation(size * (size - 1))
    rows = (
        (face, *maps.point((block // size + 0.5) * _BLOCK_M, block % size * _BLOCK_M - 4), spaces)
        for (face, spaces), block in zip(spaces_by_face.items(), blocks, strict=False)
    )
    with tempfile.TemporaryDirectory() as folder, Site(Path(folder)) as site:
        site.run(
            "import_streets", maps.grid(size=size, block_m=_BLOCK_M).write(site.folder / "a.osm"), _REGION
        )
        site.run("import_spaces", _written(site, "faces", "id,lat,lon,capacity", rows), _REGION)
        yield site


def _columns(path: Path, *headers: str) -> list[Any]:
    rows = list(csv.DictReader(path.read_text().splitlines()))
    return [np.array([row[header] for row in rows]) for header in headers]


def _written(site: Site, name: str, header: str, rows: Iterable[tuple[Any, ...]]) -> Path:
    path: Path = site.folder / f"{name}.csv"
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return path
