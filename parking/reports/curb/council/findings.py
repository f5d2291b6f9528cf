"""One day of the estimate, reduced to what a report says of a region or a zone."""

import threading
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache, cached

from allocator.arrays import Bools, Floats, Ints
from parking.models import Region, Zone
from parking.occupancy import estimate
from parking.occupancy.evidence import Basis
from parking.reports.curb import blocks, scale

_LISTED = 8
_THIN, _FIRM = 2, 3


class Block(NamedTuple):
    """A block face in its fullest hour."""

    face: int  # an index into the inventory's
    face_id: int
    spaces: int
    hour: int
    occupancy: float
    low: float
    high: float
    basis: Basis
    firm: bool
    hours_over: Bools  # (24,)


class Findings(NamedTuple):
    faces: Ints  # (faces,) indices into the inventory's
    face_ids: Ints
    spaces: Ints
    basis: Ints  # the best in any hour
    peak: Floats  # in the fullest of the hours that are best known; NaN if nobody may park all day
    firm: Bools  # of that hour
    by_hour: tuple[Floats, Floats, Floats]  # (24,) the measured faces together, and the interval
    known: Bools  # (24,) the hours in which they are well measured
    fullest: list[Block]
    maybe_over: int
    estimated_spaces: int  # that no list or map has

    @property
    def measured(self) -> Bools:
        return self.basis > Basis.SIMILAR

    @property
    def over(self) -> Bools:
        return self.measured & scale.over(np.nan_to_num(self.peak))


def scope_key(region: Region, zone: Zone | None) -> tuple[object, ...]:
    """Changes when anything does that a report of it is made from."""
    return region.pk, zone and (zone.pk, str(zone.area)), region.inventory_version, estimate.version(region)


@cached(LRUCache(32), lambda region, zone, day: (scope_key(region, zone), day), threading.Lock())
def of(region: Region, zone: Zone | None, day: estimate.Day) -> Findings:
    curb = blocks.of(region, day)
    found, faces = curb.estimate, curb.chosen(zone)
    # A borrowed hour must not stand for a face that has measured ones, nor a thin one for firm ones.
    trust = curb.open * (np.int8(1) + (found.basis > Basis.SIMILAR) + curb.firm)
    best = trust.max(axis=1)
    counted = trust == best[:, None]
    hour = np.where(counted, found.occupancy, -1).argmax(axis=1)
    peak = np.where(best > 0, found.occupancy[np.arange(len(hour)), hour], np.nan)
    firm, thin = faces[best[faces] == _FIRM], faces[best[faces] == _THIN]

    def block(face: int) -> Block:
        at = face, int(hour[face])
        figures = float(found.occupancy[at]), float(found.low[at]), float(found.high[at])
        told = Basis(found.basis[at]), bool(found.firm[at]), curb.over[face] & counted[face]
        return Block(face, int(found.face_ids[face]), int(found.spaces[face]), at[1], *figures, *told)

    ranked = np.append(curb.ranked(firm), thin[np.argsort(-peak[thin], kind="stable")])
    basis = found.basis.max(axis=1)[faces]
    measured = faces[basis > Basis.SIMILAR]
    cover = found.spaces[measured] @ (trust[measured] == (_FIRM if len(firm) else _THIN))
    return Findings(
        faces,
        found.face_ids[faces],
        found.spaces[faces],
        basis,
        peak[faces],
        best[faces] == _FIRM,
        estimate.combined(found, measured),
        cover >= cover.max() / 2,
        [block(face) for face in ranked[:_LISTED].tolist()],
        curb.maybe_over(faces),
        (zone or region).spaces.in_service().filter(estimated=True).count(),
    )
