"""The city's own counts, payments and stays, on the faces that are in service now."""

import io
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from itertools import groupby
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from django.db import models, transaction
from django.db.models import F, Max, Min
from django.utils.translation import gettext as _

from allocator.arrays import Floats, Ints
from parking.models import ActivityDay, ActivityImport, Count, Region
from parking.occupancy.activity_anchors import NO_FACE, Anchors
from parking.occupancy.evidence import Counts, Hours


class Source(NamedTuple):
    id: int | None  # None for the surveyors' own counts
    kind: str  # "counts", "payments" or "stays"
    file_name: str
    rows: int
    first_day: date | None
    last_day: date | None
    generated: bool


def counts(region: Region) -> Counts:
    zone = ZoneInfo(region.time_zone)
    columns = "key", "source_id", "face_id", "anchor", "at", "occupied", "spaces"
    rows, newest = [], dict[str, int | None]()
    for key, source, face, anchor, at, *figures in (
        region.counts.order_by("-id").values_list(*columns).iterator(20_000)
    ):
        if newest.setdefault(key, source) == source:
            local = at.astimezone(zone)
            rows.append((face, anchor, local.toordinal(), local.hour * 60 + local.minute, *figures))
    table = np.array(rows[::-1], dtype=float).reshape(-1, 6).T
    face, anchor, day, minute = table[:4].astype(np.int64)
    face = Anchors(region).faces_now(face, anchor)
    return Counts(*(each[face != NO_FACE] for each in (face, day, minute, table[4], table[5])))


def hours(region: Region, kind: str, first: date | None = None, last: date | None = None) -> Iterator[Hours]:
    """The days that have any payments, or any stays, in order. `last` is included."""
    return _days(region, kind, first, last, "cars")


def arrivals(
    region: Region, kind: str, first: date | None = None, last: date | None = None
) -> Iterator[Hours]:
    """As `hours`, but `cars` are those that begin in each hour. Only days from files have them."""
    return _days(region, kind, first, last, "arrivals")


def _days(region: Region, kind: str, first: date | None, last: date | None, figure: str) -> Iterator[Hours]:
    days = region.activity_days.filter(kind=kind, day__range=(first or date.min, last or date.max))
    days = days.filter(source=None) if figure == "arrivals" else days
    listed = list(days.order_by("day", F("source").desc(nulls_first=True)).values_list("day", "pk"))
    anchors = Anchors(region)
    for day, rows in groupby(listed, lambda row: row[0]):
        found = None
        for _day, pk in rows:
            # One at a time: a cursor would hold a year of them, and keep SQLite's writers waiting.
            for data in ActivityDay.objects.filter(pk=pk).values_list("data", flat=True):
                stored = unpack(data, "face_id", "anchor", figure, "spaces")
                found = _beneath(found, _on_faces(day, anchors, *stored.values()))
        if found and len(found.face_id):
            yield found


def version(region: Region) -> str:
    """No id is given twice, so the number of rows and the last id tell every change."""
    tables: list[models.QuerySet[Any]] = [region.activity_imports.all(), region.counts.filter(source=None)]
    return "-".join(
        "{rows}.{last}".format(**rows.aggregate(rows=models.Count("id"), last=Max("id", default=0)))
        for rows in tables
    )


def sources(region: Region) -> list[Source]:
    found = list(map(Source._make, region.activity_imports.order_by("id").values_list(*Source._fields)))
    own = region.counts.filter(source=None).aggregate(
        rows=models.Count("id"), first=Min("at"), last=Max("at")
    )
    if own["rows"]:
        first, last = (own[end].astimezone(ZoneInfo(region.time_zone)).date() for end in ("first", "last"))
        found.append(Source(None, "counts", _("Surveyors' counts"), own["rows"], first, last, False))
    return found


def has_generated(region: Region) -> bool:
    return region.activity_imports.filter(generated=True).exists()


def record_count(
    region: Region, face_id: int, at: datetime, occupied: float, key: str, user: Any = None
) -> Count:
    """Of a whole face, which must have a space in service. The same `key` again changes nothing."""
    if known := region.counts.filter(source=None, key=key).first():
        return known
    anchor, spaces = (int(each[0]) for each in Anchors(region).of(np.array([face_id])))
    values = {"face_id": face_id, "anchor": anchor, "at": at, "occupied": occupied, "spaces": spaces}
    return region.counts.get_or_create(source=None, key=key, defaults=values | {"counted_by": user})[0]


@transaction.atomic
def add_counts(region: Region, given: Counts, name: str = "", *, generated: bool = False) -> ActivityImport:
    """Stores counts that come from no file."""
    zone, days = ZoneInfo(region.time_zone), [date.fromordinal(int(day)) for day in given.day]
    source = _source(region, "counts", name, generated, days, len(days))
    anchors = Anchors(region).of(np.asarray(given.face_id))[0]
    Count.objects.bulk_create(
        (
            Count(
                region=region,
                source=source,
                face_id=int(given.face_id[row]),
                anchor=int(anchors[row]),
                at=datetime.combine(day, time(), zone) + timedelta(minutes=int(given.minute[row])),
                occupied=float(given.occupied[row]),
                spaces=float(given.spaces[row]),
                key=f"{source.pk}/{row}",
            )
            for row, day in enumerate(days)
        ),
        batch_size=5_000,
    )
    return source


@transaction.atomic
def add_hours(
    region: Region, kind: str, given: Iterable[Hours], name: str = "", *, generated: bool = False
) -> ActivityImport:
    """Stores sums that come from no file. Where a file speaks of the same face and day, the file counts."""
    source, anchors, days, rows = _source(region, kind, name, generated, [], 0), Anchors(region), [], 0
    for each in given:
        data = pack_day(each.face_id, anchors.of(each.face_id)[0], each.cars, each.spaces)
        ActivityDay.objects.create(region=region, kind=kind, day=each.day, source=source, data=data)
        days.append(each.day)
        rows += len(each.face_id)
    source.rows, source.first_day, source.last_day = rows, min(days, default=None), max(days, default=None)
    source.save()
    return source


def pack_day(face_id: Ints, anchor: Ints, cars: Floats, spaces: Floats, arrivals: Any = ()) -> bytes:
    figures = {"cars": np.asarray(cars, np.float32), "arrivals": np.asarray(arrivals, np.float32)}
    return pack(face_id=face_id, anchor=anchor, spaces=spaces, **figures)


def pack(**arrays: Any) -> bytes:
    archive = io.BytesIO()
    np.savez_compressed(archive, **arrays)
    return archive.getvalue()


def unpack(data: bytes | memoryview, *names: str) -> dict[str, Any]:
    with np.load(io.BytesIO(data)) as archive:
        return {name: archive[name] for name in names or archive}


def _source(
    region: Region, kind: str, name: str, generated: bool, days: list[date], rows: int
) -> ActivityImport:
    first, last = min(days, default=None), max(days, default=None)
    return region.activity_imports.create(
        kind=kind, file_name=name, generated=generated, rows=rows, first_day=first, last_day=last
    )


def _on_faces(day: date, anchors: Anchors, face: Ints, anchor: Ints, cars: Floats, spaces: Floats) -> Hours:
    face = anchors.faces_now(face, anchor)
    order = face.argsort(kind="stable")[(face == NO_FACE).sum() :]
    face_id, starts = np.unique(face[order], return_index=True)
    cars, spaces = cars[order].astype(float), spaces[order].astype(float)
    if len(face_id) < len(order):
        cars, spaces = np.add.reduceat(cars, starts), np.add.reduceat(spaces, starts)
    return Hours(day, face_id, cars, spaces)


def _beneath(upper: Hours | None, lower: Hours) -> Hours:
    if upper is None:
        return lower
    face_id, first = np.unique(np.concatenate([upper.face_id, lower.face_id]), return_index=True)
    cars, spaces = np.concatenate([upper.cars, lower.cars]), np.concatenate([upper.spaces, lower.spaces])
    return Hours(upper.day, face_id, cars[first], spaces[first])
