"""Staff's edits belong to the place. Every source's space there carries them, so any can be removed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Q
from django.utils import timezone

from allocator.arrays import Ints
from parking.curb import overlaps, space_rows
from parking.lib import bulk
from parking.lib.geo import Point
from parking.models import Region, Space

_RETIRED = Q(retired_by_staff=True) | Q(retired_at__isnull=False, vanished=False)
_EDITED = Q(closed=True) | ~Q(kind="") | Q(profile__isnull=False) | _RETIRED


class _Edits(NamedTuple):
    closed: bool = False
    kind: str = ""
    profile_id: int | None = None
    retired_by_staff: bool = False


@dataclass(frozen=True)
class Arrivals:
    """Ids of one source's spaces."""

    new: Ints  # added, or back after an absence; they take on the place's edits
    older: Ints  # stored before sources had layers; they keep their own edits too


def write_through(ids: list[int], values: Mapping[str, Any]) -> None:
    """To these spaces, and to all the others at their spots."""
    for batch in bulk.batches(ids):
        tops = {
            above or pk for pk, above in Space.objects.filter(pk__in=batch).values_list("id", "covered_by")
        }
        Space.objects.filter(pk__in=tops).update(**values)
        Space.objects.filter(covered_by__in=tops).update(**values)


def hand_down_moves(leaving: Ints) -> None:
    """Before moved spaces vanish: each other source's space at the old spot moves in their place."""
    for space in Space.objects.filter(pk__in=leaving.tolist(), replaced=False):
        old = Point(space.imported_lat or space.lat, space.imported_lon or space.lon)
        place = {name: getattr(space, name) for name in ("lat", "lon", "face_id", "offset_m", "reachable")}
        beneath = defaultdict(list)
        for each in sorted(
            Space.objects.filter(covered_by=space), key=lambda each: old.distance_m(each.point)
        ):
            beneath[each.dataset_id].append(each)
        for nearest, *others in beneath.values():
            if old.distance_m(nearest.point) >= space.point.distance_m(nearest.point):
                continue
            taken = any(space.point.distance_m(each.point) < old.distance_m(each.point) for each in others)
            retired = {"retired_at": timezone.now(), "retired_by_staff": True}
            Space.objects.filter(pk=nearest.pk).update(**retired if taken else place)


def inherit(region: Region, arrivals: Arrivals, pairs: Ints) -> None:
    """`pairs` are ids of spaces at one spot. With none there, a space takes over from one that has gone."""
    arrived, edited = np.append(arrivals.new, arrivals.older), region.spaces.filter(_EDITED)
    if not len(arrived):
        return
    columns = "id", "closed", "kind", "profile_id", "retired_by_staff", "retired_at", "vanished"
    edits = {
        pk: _Edits(closed, kind, profile, by_staff or bool(retired_at and not vanished))
        for pk, closed, kind, profile, by_staff, retired_at, vanished in edited.values_list(*columns)
    }
    if not edits:
        return
    links = np.vstack([pairs, pairs[:, ::-1]])
    links = links[np.isin(links[:, 0], arrived)]
    alone = np.setdiff1d(arrived, links[:, 0])
    keeping = np.union1d(alone, arrivals.older)
    links = np.vstack([np.column_stack([keeping, keeping]), links, _successors(region, alone)])

    donors: dict[int, list[_Edits]] = defaultdict(list)
    for pk, donor in links[np.isin(links, list(edits)).any(axis=1)].tolist():
        donors[pk].append(edits.get(donor, _Edits()))
    takers: dict[_Edits, list[int]] = defaultdict(list)
    for pk, theirs in donors.items():
        if (joint := _joint(theirs)) != edits.get(pk, _Edits()):
            takers[joint].append(pk)
    for joint, ids in takers.items():
        retired_at = timezone.now() if joint.retired_by_staff else None
        bulk.update_alike(Space, ids, joint._asdict() | {"retired_at": retired_at})


def _joint(many: Iterable[_Edits]) -> _Edits:
    return _Edits._make(next(filter(None, values), values[0]) for values in zip(*many, strict=True))


def _successors(region: Region, ids: Ints) -> Ints:
    """(pairs, 2): one of these spaces, and an edited one that an import took from its spot."""
    gone = space_rows.read(region.spaces.filter(_EDITED, vanished=True))
    if not len(gone) or not len(ids):
        return np.empty((0, 2), dtype=np.int64)
    rows = space_rows.read(region.spaces.filter(vanished=False))
    nearest, gap = space_rows.footprints(region, gone).nearest(space_rows.footprints(region, rows))
    pairs = np.column_stack([rows["id"][nearest], gone["id"]])
    return pairs[(gap < overlaps.SAME) & np.isin(pairs[:, 0], ids)]
