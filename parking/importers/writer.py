"""Merges one source's spaces into those that a region has: OpenStreetMap's, or one of the city's lists."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.db.models import BooleanField, Expression, ExpressionWrapper, Max, Q
from django.db.models.functions import Coalesce
from django.utils import timezone
from numpy.typing import NDArray
from scipy.spatial import KDTree

from allocator.arrays import Bools, Floats, Ints
from allocator.network.network import Network
from allocator.network.plane import norm
from parking.curb import faces
from parking.curb.records import SpaceRecords
from parking.curb.staff_edits import Arrivals, hand_down_moves
from parking.importers.matching import same_places
from parking.lib import bulk
from parking.models import Region, RuleSet, Space, SpaceSource
from parking.rules.curb_lengths import ORIENTATIONS
from parking.rules.rule import Rules

# A new space this near to one that staff moved would count the same curb twice.
_OVERLAP_M = 2.4
# An id that turns up farther away than this is a row number, or a meter that was put up elsewhere.
_SAME_ID_M = 30.0
# Farther apart, two files may only both have numbered their rows from 1.
_SHARED_M = 8.0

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
        ("external_id", "O"),
        ("imported_lat", "f8"),
        ("imported_lon", "f8"),
        ("imported_rule_set_id", "i8"),
    ]
)
_COLUMNS = list(_WRITTEN.names or ())
SAID = np.dtype([*_WRITTEN.descr, ("id", "i8")])
_STORED = np.dtype(
    [*SAID.descr, ("ours", "?"), ("retired", "?"), ("vanished", "?"), ("retired_by_staff", "?")]
)
Rows = NDArray[np.void]


@dataclass(frozen=True)
class Batch:
    network: Network
    spaces: SpaceRecords
    rules: list[Rules]
    external_ids: np.ndarray | None = None
    partial: bool = False  # so what it lacks is not retired
    dropped: frozenset[str] = frozenset()  # but for the city's ids that it says are gone


@dataclass(frozen=True)
class Changes:
    added: int
    kept: int
    retired: int
    retired_estimates: int
    arrivals: Arrivals

    @property
    def counts(self) -> dict[str, int]:
        return {"added": self.added, "kept": self.kept, "retired": self.retired}


@dataclass(frozen=True)
class Preview:
    added: Floats  # (spaces, 2) longitude and latitude
    retired: Floats
    kept: int
    superseded: Ints  # ids of the stored spaces that the batch updates or retires


@dataclass(frozen=True)
class _Pairing:
    stored: Rows
    matched: Ints  # of the stored
    twin: Ints  # for each of those, of the batch
    gone: Bools  # stored spaces of this source that the batch lacks
    fresh: Bools  # spaces of the batch that are to be added

    @property
    def retired(self) -> Bools:
        return self.gone & ~self.stored["retired"]

    @property
    def back(self) -> Bools:
        return ~_others(len(self.stored), self.matched) & self.stored["vanished"]

    @property
    def restored(self) -> Bools:
        return self.back & ~self.stored["retired_by_staff"]

    @property
    def kept(self) -> int:
        return int((self.stored["ours"] & ~self.stored["retired"] & ~self.gone).sum())


def write_spaces(region: Region, batch: Batch, face_ids: Ints, source: SpaceSource | None = None) -> Changes:
    """Call inside a transaction. With no source, the batch is OpenStreetMap's, and its network is new."""
    return _merge(
        region, source, _pair(region, batch, source), _rows(batch, face_ids), batch.network, face_ids
    )


def said(region: Region, source: SpaceSource | None) -> Rows:
    """The source's spaces as they are now, for `put_back`."""
    stored = _stored(region, source)
    stored["rule_set_id"] = stored["imported_rule_set_id"]
    return stored[stored["ours"] & ~stored["vanished"]][list(SAID.names or ())].astype(SAID)


def put_back(
    region: Region, source: SpaceSource | None, rows: Rows, network: Network, face_ids: Ints
) -> Changes:
    """As `write_spaces`, but the source has just these spaces again."""
    stored = _stored(region, source)
    _, matched, twin = np.intersect1d(stored["id"], rows["id"], return_indices=True)
    gone, fresh = _others(len(stored), matched) & stored["ours"], np.zeros(len(rows), dtype=bool)
    return _merge(region, source, _Pairing(stored, matched, twin, gone, fresh), rows, network, face_ids)


def preview_spaces(region: Region | None, batch: Batch, source: SpaceSource | None = None) -> Preview:
    pairing = _pair(region, batch, source)
    stored = pairing.stored
    lon_lat = np.column_stack([stored["lon"], stored["lat"]])
    added = np.vstack(
        [batch.network.plane.to_lon_lat(batch.spaces.xy[pairing.fresh]), lon_lat[pairing.restored]]
    )
    superseded = np.append(stored["id"][pairing.matched], stored["id"][pairing.gone])
    return Preview(added, lon_lat[pairing.retired], pairing.kept, superseded)


def shared_spaces(region: Region, batch: Batch, source: SpaceSource, forbidden_xy: Floats) -> int:
    """How many of the source's spaces the batch has too, or its file forbids."""
    pairing, plane = _pair(region, batch, source), batch.network.plane
    old = pairing.stored[pairing.matched]
    apart_m = norm(plane.to_xy(old["imported_lat"], old["imported_lon"]) - batch.spaces.xy[pairing.twin])
    present = pairing.stored[~pairing.stored["vanished"]]
    forbidden, _ = same_places(plane.to_xy(present["imported_lat"], present["imported_lon"]), forbidden_xy)
    return int(((apart_m <= _SHARED_M) & ~old["vanished"]).sum()) + len(forbidden)


def _merge(
    region: Region, source: SpaceSource | None, pairing: _Pairing, new: Rows, network: Network, face_ids: Ints
) -> Changes:
    stored, merged, moved = pairing.stored, pairing.stored.copy(), _moved(pairing.stored)
    _take_over(merged, pairing.matched, new[pairing.twin], moved[pairing.matched])
    if source is None:
        _snap(merged, np.flatnonzero((moved | ~stored["ours"]) & ~pairing.gone), network, face_ids)
    elif len(again := np.flatnonzero(moved & pairing.back)):
        _snap(merged, again, network, face_ids)
    merged["reachable"][pairing.gone] = False

    hand_down_moves(stored["id"][moved & pairing.gone & ~stored["vanished"]])
    differs = np.any([merged[column] != stored[column] for column in _COLUMNS], axis=0)
    bulk.update(Space, _COLUMNS, _tuples(merged[differs][[*_COLUMNS, "id"]]))
    ids, leaving = stored["id"], {"vanished": True, "replaced": False, "covered_by": None}
    _set(ids[pairing.retired], leaving | {"retired_at": timezone.now()})
    _set(ids[pairing.gone & stored["retired"] & ~stored["vanished"]], leaving | {"retired_by_staff": True})
    _set(ids[pairing.back], {"vanished": False})
    _set(ids[pairing.restored], {"retired_at": None})
    origin = (
        {"source": Space.Source.CITY.value, "dataset_id": source.pk}
        if source
        else {"source": Space.Source.OSM.value}
    )
    last_id = Space.objects.aggregate(last=Max("id", default=0))["last"]
    bulk.insert(Space, _COLUMNS, _tuples(new[pairing.fresh][_COLUMNS]), region_id=region.pk, **origin)
    added = region.spaces.filter(id__gt=last_id).values_list("id", flat=True)
    return Changes(
        added=int(pairing.fresh.sum() + pairing.restored.sum()),
        kept=pairing.kept,
        retired=int(pairing.retired.sum()),
        retired_estimates=int((pairing.retired & stored["estimated"]).sum()),
        arrivals=Arrivals(
            np.append(np.fromiter(added.iterator(20_000), np.int64), ids[pairing.back]),
            ids[stored["ours"] & ~pairing.gone & ~pairing.back & (source or region).read_again],
        ),
    )


def _pair(region: Region | None, batch: Batch, source: SpaceSource | None) -> _Pairing:
    """By the city's id where that is still near, and otherwise by position."""
    stored, plane, xy = _stored(region, source), batch.network.plane, batch.spaces.xy
    old_xy, ours = plane.to_xy(stored["imported_lat"], stored["imported_lon"]), np.flatnonzero(stored["ours"])
    matched = twin = np.empty(0, dtype=np.int64)
    if batch.external_ids is not None:
        known = {
            stored["external_id"][at]: at
            for at in ours[np.argsort(~stored["retired"][ours], kind="stable")].tolist()
        }
        pairs = [(known[name], at) for at, name in enumerate(batch.external_ids) if name and name in known]
        matched, twin = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
        apart_m = norm(old_xy[matched] - xy[twin])
        # A row that now lies exactly on another stored space was only numbered afresh.
        on_another = KDTree(old_xy[ours]).query(xy[twin])[0] < np.minimum(apart_m, 0.5) - 1e-6
        trusted = (apart_m <= _SAME_ID_M) & ~on_another
        matched, twin = matched[trusted], twin[trusted]
        _, first = np.unique(matched, return_index=True)
        matched, twin = matched[first], twin[first]
    old_left, new_left = np.setdiff1d(ours, matched), np.flatnonzero(_others(len(xy), twin))
    old, new = same_places(old_xy[old_left], xy[new_left])
    matched, twin = np.append(matched, old_left[old]), np.append(twin, new_left[new])

    gone = _others(len(stored), matched) & stored["ours"]
    if batch.partial:  # the spaces of one row or zone have its id, and a number after # or /
        named = (
            not batch.dropped.isdisjoint((name, re.sub(r"([#/]\d+)+$", "", name)))
            for name in stored["external_id"]
        )
        gone &= np.fromiter(named, bool, len(stored))
    placed = stored[_moved(stored) & stored["ours"] & ~gone & ~stored["retired"]]
    clear = (
        KDTree(plane.to_xy(placed["lat"], placed["lon"])).query(xy, distance_upper_bound=_OVERLAP_M)[0]
        == np.inf
    )
    return _Pairing(stored, matched, twin, gone, _others(len(xy), twin) & clear)


def _moved(stored: Rows) -> Bools:
    """By staff."""
    return (stored["lat"] != stored["imported_lat"]) | (stored["lon"] != stored["imported_lon"])


def _stored(region: Region | None, source: SpaceSource | None) -> Rows:
    """A city's list concerns only its own spaces. New streets concern them all."""

    def flag(condition: Q) -> Expression:
        return ExpressionWrapper(condition, BooleanField())

    if region is None or (source and not source.pk):
        return np.zeros(0, dtype=_STORED)
    rows = (region.spaces.filter(dataset=source) if source else region.spaces).values_list(
        *_COLUMNS[:-3],
        Coalesce("imported_lat", "lat"),
        Coalesce("imported_lon", "lon"),
        Coalesce("imported_rule_set_id", "rule_set_id"),
        "id",
        flag(Q(source=Space.Source.CITY if source else Space.Source.OSM)),
        flag(Q(retired_at__isnull=False)),
        "vanished",
        "retired_by_staff",
    )
    shared = {name: name for name in ORIENTATIONS}  # one string each, in place of one a row
    return np.fromiter(((*row[:6], shared[row[6]], *row[7:]) for row in rows.iterator(20_000)), dtype=_STORED)


def _rows(batch: Batch, face_ids: Ints) -> Rows:
    network, spaces, rows = batch.network, batch.spaces, np.zeros(len(batch.spaces), dtype=_WRITTEN)
    lon, lat = network.plane.to_lon_lat(spaces.xy).round(7).T
    rows["lat"] = rows["imported_lat"] = lat
    rows["lon"] = rows["imported_lon"] = lon
    rule_set_ids = np.array(RuleSet.objects.ids_of(batch.rules), dtype=np.int64)
    rows["rule_set_id"] = rows["imported_rule_set_id"] = rule_set_ids[spaces.rules]
    rows["face_id"] = face_ids[spaces.segment, spaces.on_left.astype(int)]
    rows["offset_m"] = spaces.offset_m.round(2)
    rows["reachable"] = network.drive.core[network.streets.approach(spaces.segment, spaces.on_left)]
    rows["orientation"] = np.array(ORIENTATIONS, dtype=object)[spaces.orientation]
    rows["estimated"] = spaces.estimated
    rows["external_id"] = "" if batch.external_ids is None else batch.external_ids
    return rows


def _take_over(merged: Rows, matched: Ints, new: Rows, moved: Bools) -> None:
    """The import's values replace the stored ones, except where staff moved a space or added to its rules."""
    edited = dict.fromkeys(("lat", "lon", "face_id", "offset_m"), moved)
    edited["rule_set_id"] = merged["rule_set_id"][matched] != merged["imported_rule_set_id"][matched]
    for column in _COLUMNS:
        merged[column][matched] = np.where(edited.get(column, False), merged[column][matched], new[column])


def _snap(merged: Rows, which: Ints, network: Network, face_ids: Ints) -> None:
    """A space stays on its block face if that is still beside it."""
    if len(which):
        segment_of = {face: segment for segment, pair in enumerate(face_ids.tolist()) for face in pair}
        before = np.array([segment_of.get(face, -1) for face in merged["face_id"][which].tolist()])
        placing = faces.place(
            network, network.plane.to_xy(merged["lat"][which], merged["lon"][which]), before
        )
        merged["face_id"][which] = face_ids[placing.segment, placing.on_left.astype(int)]
        merged["offset_m"][which], merged["reachable"][which] = placing.offset_m.round(2), placing.reachable


def _others(count: int, chosen: Ints) -> Bools:
    return np.bincount(chosen, minlength=count) == 0


def _set(ids: Ints, values: Mapping[str, Any]) -> None:
    bulk.update_alike(Space, ids.tolist(), values)


def _tuples(rows: Rows) -> Iterator[tuple[Any, ...]]:
    for start in range(0, len(rows), 20_000):
        yield from rows[start : start + 20_000].tolist()
