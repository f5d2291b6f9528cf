"""Where and when a count would narrow the estimate most."""

from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from allocator.arrays import Floats
from allocator.network.plane import norm
from parking.curb.inventory import inventory_of
from parking.models import Region, Zone
from parking.occupancy import estimate, model
from parking.occupancy.evidence import Basis
from parking.reports.curb import terms

_CANDIDATES = 5_000
# Faces borrow from their neighbours, so a count takes up to this share of the worth of one within reach.
_SHARED, _REACH_M = 0.7, 120.0
# And a little of the worth of others in its hour, which also settles ties in favour of the whole day.
_SHARED_BY_HOUR = 0.02


class Visit(NamedTuple):
    face: int  # an index into the inventory's faces
    face_id: int
    hour: int
    spaces: int
    occupancy: float
    low: float
    high: float
    basis: Basis
    doubt_cars: float  # the standard error, now
    after_cars: float  # and after one count

    @property
    def reason(self) -> str:
        if self.basis == Basis.GUESS:
            return _("Nothing is recorded here: the figure is a first guess.")
        if self.basis == Basis.SIMILAR:
            return _("The figure is only borrowed from similar blocks.")
        if self.basis == Basis.LOOKS:
            return _("Only drivers' reports speak for it.")
        if self.basis == Basis.PAYMENTS:
            return _("Only payments speak for it, and not every car pays.")
        return _("It has records, but too few for this hour.")


def visits(region: Region, weekday: int, hours: range, count: int, zone: Zone | None = None) -> list[Visit]:
    """The best first, and one hour for each face, as a count also narrows its other hours."""
    figures, curb = estimate.of(region, weekday), inventory_of(region).curb
    if not len(curb):
        return []
    narrowing = model.narrowing(figures.doubt[:, hours], figures.spaces)
    worth = narrowing * terms.of(region, weekday).open[:, hours]
    if zone:
        worth[~np.isin(figures.face_ids, list(zone.spaces.values_list("face", flat=True).distinct()))] = 0
    return [
        Visit(
            face,
            int(figures.face_ids[face]),
            hours[at],
            spaces := int(figures.spaces[face]),
            float(figures.occupancy[face, hours[at]]),
            float(figures.low[face, hours[at]]),
            float(figures.high[face, hours[at]]),
            Basis(figures.basis[face, hours[at]]),
            doubt_cars := spaces * float(figures.doubt[face, hours[at]]),
            doubt_cars - spaces * float(narrowing[face, at]),
        )
        for face, at in spread(worth, curb.xy[curb.face_sample], count)
    ]


def spread(worth: Floats, xy: Floats, count: int) -> list[tuple[int, int]]:
    """Rows and columns of `worth` (faces, hours). A choice lowers the worth of those like it."""
    faces = np.argsort(-worth.max(axis=1), kind="stable")[:_CANDIDATES]
    left, xy, chosen = worth[faces].astype(float), xy[faces], list[tuple[int, int]]()
    while len(chosen) < count and left.max(initial=0) > 0:
        row, column = np.unravel_index(left.argmax(), left.shape)
        chosen.append((int(faces[row]), int(column)))
        left *= 1 - _SHARED * np.exp(-((norm(xy - xy[row]) / _REACH_M) ** 2))[:, None]
        left[:, column] *= 1 - _SHARED_BY_HOUR
        left[row] = 0
    return chosen
