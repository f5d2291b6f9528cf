"""From a `Fit` to the figures of a usual weekday, or of a date."""

from datetime import date
from typing import NamedTuple

import numpy as np

from allocator.arrays import Bools, Floats, Ints
from parking.occupancy.evidence import Basis, Counts, Hours
from parking.occupancy.model import payments as paying
from parking.occupancy.model import records, spreads
from parking.occupancy.model.fitting import FIRM_DOUBT, THIN_HOURS
from parking.occupancy.model.shapes import Faces, Figures, Fit, matched

# The standard errors to either end of an 80% interval.
Z_80 = 1.2816


class _Belief(NamedTuple):
    """Each of shape (faces, 24)."""

    mean: Floats
    variance: Floats  # of `mean`
    scatter: Floats  # the variance of a count about it
    basis: Ints
    firm: Bools


def usual(fit: Fit, faces: Faces, weekday: int) -> Figures:
    """From Monday as 0. The faces need not be those of the fit."""
    return _figures(_usual(fit, faces, weekday))


def on_day(
    fit: Fit, faces: Faces, day: date, counts: Counts, payments: Hours | None, stays: Hours | None
) -> Figures:
    """The usual weekday, corrected by that day's record. `counts` may hold other days' as well."""
    belief, today = _usual(fit, faces, day.weekday()), counts.day == day.toordinal()
    _follow_payments(belief, fit, faces, day.weekday(), records.paid(faces, payments))
    _follow_cars(belief, faces, records.seen(faces, Counts._make(column[today] for column in counts), stays))
    return _figures(belief)


def narrowing(doubt: Floats, spaces: Ints) -> Floats:
    """(faces, 24) by how much one more count at that face and hour would lower its `doubt`."""
    noise = (spreads.between_days(spaces) + spreads.within_hour(spaces))[:, None]
    return doubt * (1 - np.sqrt(noise / (noise + doubt**2)))


def _usual(fit: Fit, faces: Faces, weekday: int) -> _Belief:
    shift, shift_variance = np.zeros(len(faces.ids)), np.full(len(faces.ids), sum(spreads.POOLS))
    rows, face = matched(fit.ids, faces.ids)
    shift[face], shift_variance[face] = fit.shift[rows], fit.shift_variance[rows]
    mean = (faces.guess + shift)[:, None] + fit.week_shift[weekday]
    variance = shift_variance[:, None] + fit.week_variance[weekday]
    scatter = (spreads.between_days(faces.spaces) + spreads.within_hour(faces.spaces))[:, None].repeat(24, 1)
    basis = np.full(mean.shape, Basis.SIMILAR if len(fit.own_ids) else Basis.GUESS, np.int64)
    firm = np.zeros(mean.shape, bool)
    rows, face = matched(fit.own_ids, faces.ids)
    mean[face], variance[face] = fit.mean[rows, weekday], fit.variance[rows, weekday]
    basis[face], firm[face] = fit.basis[rows, weekday], fit.firm[rows, weekday]
    scatter[face] *= fit.scatter[rows]
    return _Belief(mean, variance, scatter, basis, firm)


def _follow_payments(belief: _Belief, fit: Fit, faces: Faces, weekday: int, paid: records.Paid) -> None:
    rows, known = matched(fit.own_ids, faces.ids[paid.face])
    usually, today = fit.paid[rows, weekday].astype(np.float32), paid.share[known].astype(np.float32)
    today = np.where(np.isnan(today) | np.isnan(usually), usually, today)
    change = paying.terms(today) - paying.terms(usually)
    belief.mean[paid.face[known]] += np.einsum(
        "fht,ft->fh", change, fit.paid_weights[rows].astype(np.float32)
    )


def _follow_cars(belief: _Belief, faces: Faces, seen: records.Seen) -> None:
    face, known, spaces = seen.face, seen.covered > 0, faces.spaces[seen.face, None]
    mean = belief.mean[face].clip(0, 1)
    # The spaces that the record misses are taken to be like those it covers, the more so the more it covers.
    trust = 1 - (1 - seen.covered / np.maximum(spaces, 1)) / (1 + seen.covered)
    gap = np.where(known, seen.share.clip(max=1) - mean, 0) * trust
    # What was unusual about the recorded hours fades over those around them.
    # The fourth power lets the nearest of them prevail, and the root gives back how much of it lasts.
    nearness = spreads.PASSING**4
    near = known.astype(float) @ nearness
    lasting = np.sqrt(np.sqrt(np.minimum(near, 1)))
    belief.mean[face] = mean + np.where(known, gap, lasting * (gap @ nearness) / near)

    variance = seen.noise + spreads.unseen(seen.covered, spaces)
    enough = belief.firm[face] | (known.sum(axis=1, keepdims=True) > THIN_HOURS)
    belief.firm[face] = np.where(known, enough & (variance <= FIRM_DOUBT**2), belief.firm[face])
    belief.variance[face] = np.where(known, variance, belief.variance[face])
    belief.scatter[face] = np.where(known, spreads.within_hour(spaces), belief.scatter[face])
    belief.basis[face] = np.where(known, seen.basis, belief.basis[face])


def _figures(belief: _Belief) -> Figures:
    occupancy, half = belief.mean.clip(0, 1), Z_80 * np.sqrt(belief.variance + belief.scatter)
    low, high = np.maximum(occupancy - half, 0), np.minimum(occupancy + half, 1)
    return Figures(occupancy, low, high, np.sqrt(belief.variance), belief.basis, belief.firm)
