"""Previews, applies or undoes an import of counts, payments or stays."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from allocator.progress import Progress
from parking.importers.activity import columns, importing, reading, sheets
from parking.importers.activity.ids import CityIds
from parking.lib.errors import Refusal
from parking.models import Job, Region
from parking.reports.statistics.export import as_csv

_SAMPLES = 5


def run(job: Job, folder: Path, progress: Progress) -> dict[str, Any]:
    region = Region.objects.get(slug=job.region_slug)
    if "undo" in job.options:
        progress(_("Undoing"), 0.2)
        importing.undo(region, job.options["undo"], progress)
        return {}
    return _import(job, region, progress)


def _import(job: Job, region: Region, progress: Progress) -> dict[str, Any]:
    """A file that cannot be read as it is still gets a preview, so that staff can say how."""
    progress(_("Reading the file"), 0)
    choices, waiting = (
        columns.Choices(**job.options["choices"]),
        {"state": Job.State.PREVIEW, "file": job.file},
    )
    sheet = replace(sheets.unpacked(job.file), chosen=choices.columns)
    try:
        found = reading.read(sheet, job.options["kind"], choices, region, CityIds(region))
        samples = _samples(sheet, found)
        del sheet
        if job.approved:
            importing.save(region, found, job.file_name, job.started_by_id, progress)
        else:
            importing.compare(region, found)
    except Refusal as refusal:
        if job.approved:
            raise
        return waiting | {"result": {"problem": str(refusal), "code": refusal.code}, "skipped_rows": b""}
    values = {
        "result": importing.summary(found) | {"samples": samples},
        "skipped_rows": as_csv(importing.skipped_rows(found)),
    }
    return values if job.approved else waiting | values


def _samples(sheet: sheets.Sheet, found: reading.Reading) -> list[dict[str, Any]]:
    """Rows from all through the file, as they were written and as they were read."""
    rows = importing.kept_rows(found)
    rows = rows[np.unique(np.linspace(0, len(rows) - 1, min(len(rows), _SAMPLES)).astype(int))]

    def local(at_s: float) -> str:
        return datetime.fromtimestamp(at_s, found.zone).replace(tzinfo=None).isoformat()

    return [
        {
            "row": sheet.numbers[row],
            "cells": {name: sheet.column(name)[row][:60] for name in sheet.chosen},
            "start": local(found.start_s[row]),
            **(
                {"cars": f"{found.value[row]:g}"}
                if found.kind == "counts"
                else {"end": local(found.value[row])}
            ),
        }
        for row in rows.tolist()
    ]
