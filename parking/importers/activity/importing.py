"""Saves what was read, whole or not at all, and takes it back."""

from collections.abc import Iterator
from datetime import UTC, date, datetime
from hashlib import sha256
from typing import Any

import numpy as np
from django.contrib.humanize.templatetags.humanize import intcomma
from django.db import connection
from django.utils.translation import gettext as _

from allocator.arrays import Bools, Ints, runs
from allocator.progress import Progress, no_progress
from parking.curb import region_deletion
from parking.curb.inventory import inventory_of
from parking.importers.activity import places
from parking.importers.activity.reading import KNOWN, Reading
from parking.importers.saving import SAVED, saving
from parking.lib import bulk
from parking.lib.errors import Refusal
from parking.models import ActivityImport, ActivityRecords, Count, Region
from parking.occupancy import activity, activity_sums, estimate
from parking.occupancy.activity_sums import Records, ranks


def compare(region: Region, reading: Reading) -> None:
    """Marks the rows that the region has already. Refuses a file with none to use."""
    rows = np.flatnonzero(reading.fault == "")
    if not len(rows):
        reasons = ", ".join(f"{_(reason)}: {count:,}" for reason, count in reading.reasons.items())
        message = _("No row can be used, so nothing was changed (%(reasons)s).") % {"reasons": reasons}
        if places.UNKNOWN_ID in reading.reasons:
            message += " " + _("Import the city's list of spaces first, with the same ids.")
        raise Refusal(message)
    reading.fault[rows[_known(region, reading, rows)]] = KNOWN
    serving = reading.links["site"][np.isin(reading.links["face"], inventory_of(region).face_ids)]
    if waiting := int((~np.isin(reading.site[rows], serving)).sum()):
        note = _(
            "Rows on block faces with no space in service are kept, and count once there is one: %(rows)s."
        )
        reading.notes.append(note % {"rows": intcomma(waiting)})


def save(
    region: Region,
    reading: Reading,
    file_name: str,
    user_id: int | None = None,
    progress: Progress = no_progress,
) -> ActivityImport | None:
    """None if a file with just these rows has been imported."""
    progress(_("Saving"), 0.5)
    with saving(region.slug, progress):
        source = _write(region, reading, file_name, user_id)
    _refit(region, progress)
    return source


def _write(region: Region, reading: Reading, file_name: str, user_id: int | None) -> ActivityImport | None:
    region_deletion.check_exists(region)
    compare(region, reading)
    rows = kept_rows(reading)
    rows = rows[np.lexsort((reading.value[rows], reading.start_s[rows], reading.site[rows]))]
    digest = sha256(b"".join(each[rows].tobytes() for each in (reading.site, reading.start_s, reading.value)))
    facts = {"kind": reading.kind, "digest": digest.hexdigest()}
    if region.activity_imports.filter(**facts).exists():
        return None
    first, last = days(reading)
    source = region.activity_imports.create(
        **facts,
        file_name=file_name[-200:],
        rows=len(rows),
        first_day=first,
        last_day=last,
        imported_by_id=user_id,
    )
    (_save_counts if reading.kind == "counts" else _save_records)(source, reading, rows)
    return source


def undo(region: Region, source_id: int, progress: Progress = no_progress) -> ActivityImport:
    with saving(region.slug, progress):
        if not (source := region.activity_imports.defer("sites").filter(pk=source_id).first()):
            raise Refusal(
                _("%(region)s has no such import. It may have been undone already.") % {"region": region}
            )
        touched = list(source.records.values_list("day", flat=True))
        region.activity_imports.filter(pk=source_id).delete()
        activity_sums.renew(region, source.kind, touched)
    _refit(region, progress)
    return source


def kept_rows(reading: Reading) -> Ints:
    return np.flatnonzero((reading.fault == "") | (reading.fault == KNOWN))


def days(reading: Reading) -> tuple[date | None, date | None]:
    """The first and the last on which anything begins."""
    if not len(start_s := reading.start_s[kept_rows(reading)]):
        return None, None
    first, last = (
        datetime.fromtimestamp(each, reading.zone).date() for each in (start_s.min(), start_s.max())
    )
    return first, last


def summary(reading: Reading) -> dict[str, Any]:
    first, last = (day and day.isoformat() for day in days(reading))
    return {
        "rows": len(reading.fault),
        "used": int((reading.fault == "").sum()),
        "skipped": reading.reasons,
        "first_day": first,
        "last_day": last,
        "columns": reading.columns,
        "dates": reading.dates or None,
        "notes": reading.notes,
    }


def skipped_rows(reading: Reading) -> Iterator[tuple[Any, ...]]:
    """By their numbers alone, as a cell that cannot be read may hold anything."""
    yield "row", "reason"
    rows = reading.fault != ""
    yield from zip(reading.numbers[rows].tolist(), reading.fault[rows].tolist(), strict=True)


def _refit(region: Region, progress: Progress) -> None:
    progress(_("Estimating occupancy"), SAVED)
    estimate.refit(region)


def _known(region: Region, reading: Reading, rows: Ints) -> Bools:
    if reading.kind == "counts":
        span = [datetime.fromtimestamp(end(reading.start_s[rows]), UTC) for end in (np.min, np.max)]
        stored = set(region.counts.filter(at__range=span).values_list("key", flat=True).iterator(20_000))
        return np.array([key in stored for key in _keys(reading, rows)])
    known, records = np.zeros(len(rows), dtype=bool), _records(reading, rows)
    for day, which in activity_sums.by_day(records, reading.zone):
        if len((theirs := activity_sums.stored(region, reading.kind, day)[0]).site):
            ours = records.only(which)
            # The second of two equal payments is known only if the region has two.
            both = [
                np.concatenate(pair)
                for pair in zip((*theirs, ranks(*theirs)), (*ours, ranks(*ours)), strict=True)
            ]
            known[which] = ranks(*both)[len(theirs.site) :] > 0
    return known


def _keys(reading: Reading, rows: Ints) -> list[str]:
    columns = (each[rows].tolist() for each in (reading.site, reading.start_s, reading.value))
    return [f"{site:x}/{at_s:.0f}/{cars:g}" for site, at_s, cars in zip(*columns, strict=True)]


def _records(reading: Reading, rows: Ints) -> Records:
    return Records(
        reading.site[rows], reading.start_s[rows].astype(np.int64), reading.value[rows].astype(np.int64)
    )


def _save_counts(source: ActivityImport, reading: Reading, rows: Ints) -> None:
    first, after = (
        reading.links["site"].searchsorted(reading.site[rows], side) for side in ("left", "right")
    )
    row, part = runs(after - first)
    links, keys, at_s = reading.links[first[row] + part], _keys(reading, rows), reading.start_s[rows][row]
    # Counts at several positions of one face at one moment share its spaces.
    moment = np.unique([links["face"], at_s, links["group"]], axis=1, return_inverse=True)[1].ravel()
    sharing = np.bincount(moment, ranks(moment, links["site"]) == 0)[moment]
    times = {
        each: connection.ops.adapt_datetimefield_value(datetime.fromtimestamp(each, UTC))
        for each in np.unique(at_s).tolist()
    }
    columns = {
        "face_id": links["face"].tolist(),
        "anchor": links["anchor"].tolist(),
        "at": [times[each] for each in at_s.tolist()],
        "occupied": (reading.value[rows][row] * links["share"]).tolist(),
        "spaces": (links["spaces"] / sharing).tolist(),
        "key": [keys[each] for each in row.tolist()],
    }
    rows_to_write = zip(*columns.values(), strict=True)
    bulk.insert(Count, list(columns), rows_to_write, region_id=source.region_id, source_id=source.pk)


def _save_records(source: ActivityImport, reading: Reading, rows: Ints) -> None:
    records, touched = _records(reading, rows), []
    source.sites = activity.pack(links=reading.links[np.isin(reading.links["site"], records.site)])
    source.save()
    for day, which in activity_sums.by_day(records, reading.zone):
        ActivityRecords.objects.create(
            source=source, day=day, data=activity.pack(**records.only(which)._asdict())
        )
        touched.append(day)
    activity_sums.renew(source.region, source.kind, touched)
