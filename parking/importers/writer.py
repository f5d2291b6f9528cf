"""Merges imported spaces into those that a region has."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.db.models import Expression, ExpressionWrapper, Q
from django.db.models.fields import BooleanField
from django.db.models.functions import Coalesce
from django.utils import timezone
from numpy.typing import NDArray
from scipy.spatial import KDTree

from allocator.arrays import Bools, Floats, Ints
from allocator.network.network import Network
from parking import bulk
from parking.importers import faces
from parking.importers.matching import same_places
from parking.importers.records import ORIENTATIONS, StreetImport
from parking.models import Region, RuleSet, Space

# A new space this near to one that staff placed would count the same curb twice.
_OVERLAP_M = 2.4

_WRITTEN = np.dtype(
    [
        ("lat", "f8"),
        ("lon", "f8"),
        ("face_id", "i8"),
        ("offset_m", "f8"),
        ("reachable", "?"),
        ("rule_set_id", "i8"),
        ("orientation", "O"),
        ("estimated", "?"),
        ("imported_lat", "f8"),
        ("imported_lon", "f8"),
        ("imported_rule_set_id", "i8"),
    ]
)
_COLUMNS = list(_WRITTEN.names or ())
_STORED = np.dtype([*_WRITTEN.descr, ("id", "i8"), ("ours", "?"), ("retired", "?"), ("vanished", "?")])
Rows = NDArray[np.void]


@dataclass(frozen=True)
class Changes:
    added: int
    kept: int
    retired: int
    retired_estimates: int


def write_spaces(region: Region, found: StreetImport, face_ids: Ints) -> Changes:
    """Call inside a transaction. `face_ids` is what `faces.write` returned."""
    network, stored, new = found.network, _stored(region), _rows(found, face_ids)
    ours = np.flatnonzero(stored["ours"])
    matched, twin = same_places(
        network.plane.to_xy(stored["imported_lat"], stored["imported_lon"])[ours], found.spaces.xy
    )
    matched = ours[matched]

    merged = stored.copy()
    moved = (stored["lat"] != stored["imported_lat"]) | (stored["lon"] != stored["imported_lon"])
    _take_over(merged, matched, new[twin], moved[matched])
    gone = _others(len(stored), matched) & stored["ours"]
    by_staff = (moved | ~stored["ours"]) & ~gone
    _snap(merged, np.flatnonzero(by_staff), network, face_ids)
    merged["reachable"][gone] = False

    differs = np.any([merged[column] != stored[column] for column in _COLUMNS], axis=0)
    bulk.update(Space, _COLUMNS, _tuples(merged[differs][[*_COLUMNS, "id"]]))
    retired, restored = gone & ~stored["retired"], ~gone & stored["vanished"]
    _set(stored["id"][retired], {"retired_at": timezone.now(), "vanished": True})
    _set(stored["id"][restored], {"retired_at": None, "vanished": False})

    placed = merged[by_staff & ~stored["retired"]]
    fresh = _others(len(new), twin) & _clear_of(
        found.spaces.xy, network.plane.to_xy(placed["lat"], placed["lon"])
    )
    bulk.insert(Space, _COLUMNS, _tuples(new[fresh]), region_id=region.pk, source=Space.Source.OSM.value)
    return Changes(
        added=int(fresh.sum() + restored.sum()),
        kept=int((~stored["retired"] & ~gone).sum()),
        retired=int(retired.sum()),
        retired_estimates=int((retired & stored["estimated"]).sum()),
    )


def preview_spaces(region: Region | None, found: StreetImport) -> tuple[Floats, Floats, int]:
    """Writes nothing. Gives where spaces would come and go, as longitude and latitude, and how many stay."""
    plane, stored = found.network.plane, _stored(region) if region else np.zeros(0, dtype=_STORED)
    ours = stored[stored["ours"]]
    matched, twin = same_places(plane.to_xy(ours["imported_lat"], ours["imported_lon"]), found.spaces.xy)
    gone = ours[_others(len(ours), matched) & ~ours["retired"]]
    placed = stored[~stored["ours"] & ~stored["retired"]]
    coming = _others(len(found.spaces), twin[~ours["vanished"][matched]])
    coming &= _clear_of(found.spaces.xy, plane.to_xy(placed["lat"], placed["lon"]))
    staying = int((~stored["retired"]).sum()) - len(gone)
    return plane.to_lon_lat(found.spaces.xy[coming]), np.column_stack([gone["lon"], gone["lat"]]), staying


def _stored(region: Region) -> Rows:
    def flag(condition: Q) -> Expression:
        return ExpressionWrapper(condition, BooleanField())

    rows = region.spaces.values_list(
        *_COLUMNS[:-3],
        Coalesce("imported_lat", "lat"),
        Coalesce("imported_lon", "lon"),
        Coalesce("imported_rule_set_id", "rule_set_id"),
        "id",
        flag(Q(source=Space.Source.OSM)),
        flag(Q(retired_at__isnull=False)),
        "vanished",
    )
    shared = {name: name for name in ORIENTATIONS}  # one string each, in place of one a row
    return np.fromiter(((*row[:6], shared[row[6]], *row[7:]) for row in rows.iterator(20_000)), dtype=_STORED)


def _rows(found: StreetImport, face_ids: Ints) -> Rows:
    spaces, rows = found.spaces, np.zeros(len(found.spaces), dtype=_WRITTEN)
    rule_set_ids = np.array([RuleSet.objects.holding(rules).pk for rules in found.rules], dtype=np.int64)
    lon, lat = found.network.plane.to_lon_lat(spaces.xy).round(7).T
    rows["lat"] = rows["imported_lat"] = lat
    rows["lon"] = rows["imported_lon"] = lon
    rows["rule_set_id"] = rows["imported_rule_set_id"] = rule_set_ids[spaces.rules]
    rows["face_id"] = face_ids[spaces.segment, spaces.on_left.astype(int)]
    rows["offset_m"] = spaces.offset_m.round(2)
    rows["reachable"] = found.network.drive.core[found.edge]
    rows["orientation"] = np.array(ORIENTATIONS, dtype=object)[spaces.orientation]
    rows["estimated"] = spaces.estimated
    return rows


def _take_over(merged: Rows, matched: Ints, new: Rows, moved: Bools) -> None:
    """The import's values replace the stored ones, except where staff moved a space or added to its rules."""
    rules_edited = merged["rule_set_id"][matched] != merged["imported_rule_set_id"][matched]
    edited = {"lat": moved, "lon": moved, "rule_set_id": rules_edited}
    for column in _COLUMNS:
        merged[column][matched] = np.where(edited.get(column, False), merged[column][matched], new[column])


def _snap(merged: Rows, which: Ints, network: Network, face_ids: Ints) -> None:
    if len(which):
        placing = faces.place(network, network.plane.to_xy(merged["lat"][which], merged["lon"][which]))
        merged["face_id"][which] = face_ids[placing.segment, placing.on_left.astype(int)]
        merged["offset_m"][which], merged["reachable"][which] = placing.offset_m.round(2), placing.reachable


def _clear_of(xy: Floats, placed_xy: Floats) -> Bools:
    return KDTree(placed_xy).query(xy, distance_upper_bound=_OVERLAP_M)[0] == np.inf


def _others(count: int, chosen: Ints) -> Bools:
    return np.bincount(chosen, minlength=count) == 0


def _set(ids: Ints, values: Mapping[str, Any]) -> None:
    bulk.update_alike(Space, ids.tolist(), values)


def _tuples(rows: Rows) -> Iterator[tuple[Any, ...]]:
    for start in range(0, len(rows), 20_000):
        yield from rows[start : start + 20_000].tolist()
