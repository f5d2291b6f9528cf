"""Sums the payments, or the stays, of all files into cars by face and hour."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from django.utils import timezone
from numpy.typing import NDArray

from allocator.arrays import Floats, Ints, runs
from parking.models import ActivityDay, ActivityImport, ActivityRecords, Region
from parking.occupancy import activity_coverage
from parking.occupancy.activity import pack_day, unpack

# A site is what a row names: an id or a position. It has a link to each face that it lies on, with the share
# of its cars that stand there, and the spaces there that it speaks for. Links of one group speak for the same
# spaces, and those of group 0 for the whole face.
LINK = np.dtype(
    [("site", "i8"), ("face", "i8"), ("anchor", "i8"), ("share", "f8"), ("spaces", "f8"), ("group", "i8")]
)
Links = NDArray[Any]  # ascending by site


class Records(NamedTuple):
    site: Ints
    start_s: Ints  # Unix time
    end_s: Ints

    def only(self, which: NDArray[Any]) -> "Records":
        return Records(*(each[which] for each in self))


def ranks(*columns: NDArray[Any]) -> Ints:
    """For each row, how many equal rows come before it."""
    order = np.lexsort(columns)
    differs = np.zeros(len(order), dtype=bool)
    for column in columns:
        differs[1:] |= column[order[1:]] != column[order[:-1]]
    place, rank = np.arange(len(order)), np.empty(len(order), np.int64)
    rank[order] = place - np.maximum.accumulate(place * differs)
    return rank


def by_day(records: Records, zone: tzinfo) -> Iterator[tuple[date, Ints]]:
    """The records that touch each day."""
    first, last = (
        datetime.fromtimestamp(int(at_s), zone).date()
        for at_s in (records.start_s.min(), records.end_s.max())
    )
    days = [first + timedelta(n) for n in range((last - first).days + 1)]
    midnights_s = np.array([datetime.combine(day, time(), zone).timestamp() for day in days])
    begins, ends = (
        midnights_s.searchsorted(at_s, "right") - 1 for at_s in (records.start_s, records.end_s - 1)
    )
    record, later = runs(ends - begins + 1)
    order = (day := begins[record] + later).argsort(kind="stable")
    numbers, starts = np.unique(day[order], return_index=True)
    return zip((days[number] for number in numbers), np.split(record[order], starts[1:]), strict=True)


def stored(region: Region, kind: str, day: date) -> tuple[Records, list[int]]:
    """Each record as often as the file that has it most often, and those files, the newest first."""
    rows = ActivityRecords.objects.filter(source__region=region, source__kind=kind, day=day).order_by(
        "-source"
    )
    files = {source: Records(**unpack(data)) for source, data in rows.values_list("source", "data")}
    if len(files) < 2:
        return next(iter(files.values()), Records(*np.empty((3, 0), np.int64))), list(files)
    records = Records(*map(np.concatenate, zip(*files.values(), strict=True)))
    rank = np.concatenate([ranks(*each) for each in files.values()])
    return records.only(ranks(*records, rank) == 0), list(files)


def renew(region: Region, kind: str, days: Iterable[date]) -> None:
    """Call while holding the `importing` lock."""
    zone = ZoneInfo(region.time_zone)

    @lru_cache(maxsize=2)
    def links_of(*source_ids: int) -> tuple[Links, int]:
        """As the newest file has each site, and the rows of the longest file."""
        links, most_rows = np.empty(0, LINK), 0
        for sites, rows in (
            ActivityImport.objects.filter(pk__in=source_ids).order_by("-id").values_list("sites", "rows")
        ):
            more, most_rows = unpack(sites)["links"], max(most_rows, rows)
            links = np.concatenate([links, more[~np.isin(more["site"], links["site"])]])
        return links[links["site"].argsort(kind="stable")], most_rows

    for day in days:
        region.activity_days.filter(kind=kind, day=day, source=None).delete()
        records, source_ids = stored(region, kind, day)
        if source_ids and (data := _summed(kind, records, *links_of(*source_ids), _edges_s(day, zone))):
            ActivityDay.objects.create(region=region, kind=kind, day=day, data=data)


def _edges_s(day: date, zone: tzinfo) -> Ints:
    """(25,) An hour that the clocks skip has no length, and one that they repeat has twice the usual."""
    midnight = datetime.combine(day, time(), zone)
    edges_s = np.array([(midnight + timedelta(hours=hour)).timestamp() for hour in range(25)], np.int64)
    return np.minimum.accumulate(edges_s[::-1])[::-1]


def _summed(kind: str, records: Records, links: Links, file_rows: int, edges_s: Ints) -> bytes | None:
    links = links[np.isin(links["site"], records.site)]
    sites, first_link, link_count = np.unique(links["site"], return_index=True, return_counts=True)
    face_ids, face_link, face = np.unique(links["face"], return_index=True, return_inverse=True)
    site, start_s, end_s = (
        sites.searchsorted(records.site),
        records.start_s - edges_s[0],
        records.end_s - edges_s[0],
    )
    over, edges_s = edges_s[-1] <= timezone.now().timestamp(), edges_s - edges_s[0]

    def linked(site: Ints) -> tuple[Ints, Ints]:
        which, part = runs(link_count[site])
        return which, first_link[site[which]] + part

    # Two stays in one bay are one car, but two payments at one meter are two.
    room = np.add.reduceat(links["spaces"], first_link) if kind == "stays" else np.full(len(sites), np.inf)
    changed, at_s, change = _changes(site, start_s.clip(0, edges_s[-1]), end_s.clip(0, edges_s[-1]), room)
    which, link = linked(changed)
    car_s = _car_seconds(
        face[link], at_s[which], change[which] * links["share"][link], len(face_ids), edges_s
    )

    which, link = linked(site)
    seen = activity_coverage.Seen(face[link], start_s[which], end_s[which])
    covered_s = activity_coverage.seconds(kind, seen, car_s, edges_s, file_rows, over=over)
    if not covered_s.any():
        return None
    new = start_s[which] >= 0
    cell = face[link] * 24 + edges_s.searchsorted(start_s[which], "right") - 1
    arrivals = np.bincount(cell[new], links["share"][link][new], car_s.size).reshape(car_s.shape)
    covered_s = np.where(covered_s > 0, covered_s, np.nan)
    kept = np.isfinite(covered_s).any(axis=1)
    cars, anchors, spaces = car_s / covered_s, links["anchor"][face_link], _spaces(links, face)
    return pack_day(face_ids[kept], anchors[kept], cars[kept], spaces[kept], (arrivals + 0 * covered_s)[kept])


def _changes(site: Ints, start_s: Ints, end_s: Ints, room: Floats) -> tuple[Ints, Ints, Floats]:
    """Where and when the number of cars changes, and by how much."""
    site, at_s, step = np.tile(site, 2), np.concatenate([start_s, end_s]), np.repeat([1, -1], len(site))
    order = np.lexsort((at_s, site))
    return site[order], at_s[order], np.diff(np.minimum(step[order].cumsum(), room[site[order]]), prepend=0)


def _car_seconds(face: Ints, at_s: Ints, change: Floats, faces: int, edges_s: Ints) -> Floats:
    """(faces, 24) A change counts for the rest of its hour, and for all later hours."""
    hour = (edges_s.searchsorted(at_s, "right") - 1).clip(max=23)
    within, net = (
        np.bincount(face * 24 + hour, weights, faces * 24).reshape(faces, 24)
        for weights in (change * (edges_s[hour + 1] - at_s), change)
    )
    return (within + (net.cumsum(axis=1) - net) * np.diff(edges_s)).round(6).clip(min=0)


def _spaces(links: Links, face: Ints) -> Floats:
    once, whole = ranks(face, links["group"]) == 0, links["group"] == 0
    in_parts, as_a_whole = (np.bincount(face, links["spaces"] * once * each) for each in (~whole, whole))
    return np.maximum(in_parts, as_a_whole)
