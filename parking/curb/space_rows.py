"""Stored spaces as one array, with what is needed to lay sources over each other."""

import numpy as np
from django.db.models import BigIntegerField, Case, F, QuerySet, Value, When
from django.db.models.expressions import Combinable
from django.db.models.functions import Coalesce
from numpy.typing import NDArray

from parking.curb import faces, overlaps
from parking.curb.inventory import network_of
from parking.curb.records import SpaceRecords
from parking.models import Region, RuleSet, Space
from parking.rules.curb_lengths import ORIENTATIONS
from parking.rules.rule import Rules

# A row's source is one of these, or a list's id.
STAFF, MAP = -1, 0


def _id(*names: str) -> Coalesce:
    return Coalesce(*names, 0, output_field=BigIntegerField())


_COLUMNS: dict[tuple[str, str], Combinable] = {
    ("id", "i8"): F("id"),
    ("lat", "f8"): F("lat"),
    ("lon", "f8"): F("lon"),
    ("imported_lat", "f8"): Coalesce("imported_lat", "lat"),
    ("imported_lon", "f8"): Coalesce("imported_lon", "lon"),
    ("face", "i8"): F("face_id"),
    ("offset_m", "f8"): F("offset_m"),
    ("orientation", "i1"): Case(*(When(orientation=name, then=at) for at, name in enumerate(ORIENTATIONS))),
    ("estimated", "?"): F("estimated"),
    ("source", "i8"): Case(
        When(source=Space.Source.STAFF, then=Value(STAFF, BigIntegerField())), default=_id("dataset_id")
    ),
    ("rules", "i8"): _id("imported_rule_set_id", "rule_set_id"),
    ("replaced", "?"): F("replaced"),
    ("covered_by", "i8"): _id("covered_by_id"),
    ("layered", "i8"): _id("layered_rule_set_id"),
}
ROW = np.dtype(list(_COLUMNS))
Rows = NDArray[np.void]


def read(spaces: QuerySet[Space]) -> Rows:
    rows = np.fromiter(spaces.values_list(*_COLUMNS.values()).iterator(20_000), dtype=ROW)
    return rows[rows["id"].argsort()]


def unsaved(region: Region, spaces: SpaceRecords, source: int) -> Rows:
    """They have no ids, and their rules are numbered from -1 down."""
    rows = np.zeros(len(spaces), dtype=ROW)
    rows["lon"], rows["lat"] = rows["imported_lon"], rows["imported_lat"] = (
        network_of(region).plane.to_lon_lat(spaces.xy).T
    )
    rows["face"] = faces.ids(region)[spaces.segment, spaces.on_left.astype(int)]
    rows["offset_m"], rows["orientation"] = spaces.offset_m, spaces.orientation
    rows["source"], rows["rules"] = source, -1 - spaces.rules
    return rows


def rules_of(rows: Rows) -> dict[int, Rules]:
    return {pk: row.rules for pk, row in RuleSet.objects.in_bulk(np.unique(rows["rules"]).tolist()).items()}


def footprints(region: Region, rows: Rows) -> overlaps.Footprints:
    lengths_m = np.array([region.curb_settings.length_m(name) for name in ORIENTATIONS])
    return overlaps.Footprints(
        network_of(region).plane.to_xy(rows["lat"], rows["lon"]),
        overlaps.along(rows["face"], rows["offset_m"]),
        lengths_m[rows["orientation"]],
    )
