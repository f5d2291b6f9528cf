"""From all the evidence to a `Fit`."""

from collections.abc import Iterable

import numpy as np

from allocator.arrays import Floats
from parking.occupancy.evidence import Basis, Counts, Hours
from parking.occupancy.model import payments as paying
from parking.occupancy.model import spreads
from parking.occupancy.model.shapes import Faces, Fit, Weeks
from parking.occupancy.model.smoothing import Gaps, Layer, smooth
from parking.occupancy.model.tallying import Tally, mean_of, tally

# A firm figure has at most this doubt, and more than so many hours of record behind it.
FIRM_DOUBT, THIN_HOURS = 0.15, 2
# How much days differ is learnt, with the region's figure, or the usual one, counting as so many days.
_USUAL_DAYS, _LEAST_SCATTER = 8, 0.1


def fit(faces: Faces, counts: Counts, payments: Iterable[Hours], stays: Iterable[Hours]) -> Fit:
    """Reads `payments` and `stays` once, in the order of their days. Evidence of other faces is ignored."""
    sums = tally(faces, counts, payments, stays)
    own, seen, spaces = sums.face, sums.days > 0, faces.spaces[sums.face, None, None].astype(np.float32)
    share, covered = mean_of(sums.share, sums.days), np.where(seen, mean_of(sums.covered, sums.days), spaces)
    between_days, noise = spreads.between_days(covered), mean_of(sums.noise, sums.days)
    scatter = _scatter(sums, between_days + noise)
    per_day = mean_of(scatter[:, None] * seen, sums.days).astype(np.float32)
    records = Gaps(share, between_days * per_day, noise * per_day)

    paid = paying.usually_paid(sums)
    charged = ~np.isnan(paid)
    by_payments, paid_layer = _by_payments(faces, sums, records, paid)

    # Where nobody looked, what payments imply stands in for one day's record.
    implied, guess = charged & ~seen & (sums.paid_days > 0), faces.guess[own, None, None].astype(np.float32)
    gaps = Gaps(
        np.where(implied, by_payments.clip(0, 1), share) - guess,
        np.where(implied, paid_layer.variance, records.between_days),
        records.noise,
    )
    layer = smooth(faces, own, gaps, np.zeros((*share.shape, 0), np.float32), np.empty(0), 1.0)

    basis = np.maximum(_of_like_days(sums.basis), np.where(charged, Basis.PAYMENTS, Basis.SIMILAR))
    # An hour that is known only through the face's payments in other hours is in more doubt than those.
    inherited = (paid_layer.variance * implied).max(axis=(1, 2), keepdims=True) * (basis == Basis.SIMILAR)
    variance = np.where(charged, paid_layer.variance, layer.variance + inherited)
    variance += spreads.unseen(covered, spaces).max(axis=1, keepdims=True)
    hours = (spreads.SAME_KIND @ np.maximum(sums.days, sums.paid_days * charged)).sum(axis=2, keepdims=True)
    paid_weights = np.tile(paying.WEIGHTS + paid_layer.shared.weights, (len(own), 1))
    paid_weights[:, 0] += paid_layer.slope
    of_face = layer.scale * spreads.FACE[0, 0] + spreads.WEEKDAY.diagonal(axis1=1, axis2=2)
    return Fit(
        recorded=(seen | implied).sum(axis=(0, 2), dtype=float),
        week_shift=layer.shared.week,
        week_variance=layer.shared.covariance.diagonal().reshape(7, 24) + of_face,
        ids=faces.ids,
        shift=layer.shift,
        shift_variance=layer.shift_variance,
        own_ids=faces.ids[own],
        mean=np.where(charged, by_payments, guess + layer.gap).astype(np.float16),
        variance=variance.astype(np.float16),
        basis=basis.astype(np.int8),
        firm=(basis > Basis.SIMILAR) & (variance <= FIRM_DOUBT**2) & (hours > THIN_HOURS),
        scatter=scatter,
        paid=paid.astype(np.float16),
        paid_weights=paid_weights,
    )


def _by_payments(faces: Faces, sums: Tally, records: Gaps, paid: Weeks) -> tuple[Weeks, Layer]:
    """The usual occupancy that payments imply, once they are held against the cars that were seen.

    A record meets the payments of its own day, or else the usual ones.
    """
    unpaired_days = (sums.days - sums.paired_days).clip(0)
    then = np.where(sums.days > 0, mean_of(sums.paired_paid + unpaired_days * paid, sums.days), paid)
    terms, charged = paying.terms(then), ~np.isnan(paid)
    implied = 0.5 + terms[..., 0]
    gaps = Gaps(records.gap - implied, records.between_days * charged, records.noise * charged)
    layer = smooth(faces, sums.face, gaps, terms, paying.WEIGHT_VARIANCES, spreads.LEFT_BY_PAYMENTS)
    change = paying.terms(paid) - terms
    weights = (paying.WEIGHTS + layer.shared.weights).astype(np.float32)
    return implied + layer.gap + change @ weights + change[..., 0] * layer.slope[:, None, None], layer


def _scatter(sums: Tally, usual: Weeks) -> Floats:
    """(own, 24) how much the same hour of the same weekday has differed, as a multiple of `usual`."""
    squares = ((sums.squares - mean_of(sums.share**2, sums.days)).clip(0) / usual).sum(axis=1)
    repeats = (sums.days - mean_of(sums.squared_days, sums.days)).clip(0).sum(axis=1)
    region = (squares.sum(axis=0) + _USUAL_DAYS) / (repeats.sum(axis=0) + _USUAL_DAYS)
    return ((squares + _USUAL_DAYS * region) / (repeats + _USUAL_DAYS)).clip(_LEAST_SCATTER)


def _of_like_days(basis: Weeks) -> Weeks:
    """A weekday's own, or else the best of its kind."""
    alike = np.stack([basis[:, same > 0].max(axis=1) for same in spreads.SAME_KIND], axis=1)
    return np.where(basis > Basis.GUESS, basis, alike)
