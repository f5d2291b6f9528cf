"""Keeps what a source said before its latest import, as one NumPy archive."""

import io
import json
from typing import Any

import numpy as np

from parking.curb import curb_bans
from parking.importers import writer
from parking.models import LastImport, Region, SpaceSource

SOURCE_FIELDS = (
    "choices",
    "forbidden",
    "banned",
    "dated_bans",
    "file_stem",
    "imported_at",
    "removed",
    "read_again",
)
REGION_FIELDS = (
    *("west", "south", "east", "north", "time_zone", "country", "subdivision", "drives_on_left"),
    *("imported_at", "read_again"),
)


def remember(region: Region, source: SpaceSource | None, file_name: str) -> None:
    """Call before anything is changed. With no source, it is the map."""
    if source:
        facts: dict[str, Any] = {"fields": {name: getattr(source, name) for name in SOURCE_FIELDS}}
    else:
        faces = region.faces.filter(segment__isnull=False, on_left=False).order_by("segment")
        facts = {
            "fields": {name: getattr(region, name) for name in REGION_FIELDS},
            "network": region.network_id,
            "faces": list(faces.values_list("key", "street")),
            "places": list(region.places.order_by("id").values_list("kind", "name", "detail", "lat", "lon")),
            "car_parks": list(region.car_parks.values_list("name", "street", "lat", "lon", "fee")),
            "curb_bans": list(region.curb_bans.values_list(*curb_bans.COLUMNS)),
        }
    rows, archive = writer.said(region, source), io.BytesIO()
    columns: dict[str, Any] = {
        name: rows[name].astype(str) if rows[name].dtype == object else rows[name]
        for name in rows.dtype.names or ()
    }
    np.savez_compressed(
        archive, facts=np.frombuffer(json.dumps(facts, default=str).encode(), np.uint8), **columns
    )
    LastImport.objects.filter(region=region).delete()
    LastImport.objects.create(
        region=region, source=source, file_name=file_name[-200:], before=archive.getvalue()
    )


def recall(last: LastImport) -> tuple[dict[str, Any], writer.Rows]:
    with np.load(io.BytesIO(last.before)) as archive:
        rows = np.zeros(len(archive["id"]), dtype=writer.SAID)
        for name in writer.SAID.names or ():
            rows[name] = archive[name]
        return json.loads(archive["facts"].tobytes()), rows
