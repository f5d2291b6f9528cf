"""One layer of the model: how far each face is from a first figure, by its own evidence and by others'."""

from typing import NamedTuple

import numpy as np

from allocator.arrays import Floats, Ints
from parking.occupancy.model import borrowing, spreads
from parking.occupancy.model.shapes import Faces, Weeks
from parking.occupancy.model.tallying import mean_of

_FACES_AT_ONCE = 32  # whose matrices stay in the processor's cache
# How much faces differ is learnt, within these bounds, with the usual value counting as so many faces.
_SCALES, _USUAL_FACES = (0.3, 2.0), 20
# Neighbouring hours say much the same, so that so many of them count as one.
_HOURS_AS_ONE = 3


class Gaps(NamedTuple):
    """Mean records less the first figure."""

    gap: Weeks
    between_days: Weeks  # the variance of `gap` that neighbouring hours share; 0 with no record
    noise: Weeks  # and that which they do not


class Layer(NamedTuple):
    shared: borrowing.Shared
    shift: Floats  # (faces,) by similar faces
    shift_variance: Floats
    scale: float  # of `spreads.FACE`
    gap: Weeks  # of the faces with evidence, in all hours
    variance: Weeks
    slope: Floats  # (own,) to add to the weight of the first term


def smooth(faces: Faces, own: Ints, gaps: Gaps, terms: Weeks, term_variances: Floats, scale: float) -> Layer:
    known, usual = gaps.between_days > 0, scale * spreads.FACE[0, 0]
    error, level_variance = gaps.between_days + gaps.noise, usual * 0.6
    # The same hour of another weekday says little more of what faces have in common.
    weekdays = known.sum(axis=1, keepdims=True, dtype=np.float32)
    weight = mean_of(known, _HOURS_AS_ONE * (error + np.float32(usual - level_variance) * weekdays))
    shared = borrowing.of_region(gaps.gap, weight, terms, term_variances, scale, level_variance)
    expected = (shared.week + terms @ shared.weights).astype(np.float32)

    total = weight.sum(axis=(1, 2), dtype=float)
    level = mean_of((weight * (gaps.gap - expected)).sum(axis=(1, 2)), total)
    shift, shift_variance = borrowing.of_similar(
        faces, own, level, total / (1 + total * level_variance), scale
    )
    expected += shift[own, None, None]

    left = (gaps.gap - expected) * known
    excess = mean_of((left**2 - error).sum(axis=(1, 2)), known.sum(axis=(1, 2)))[total > 0] / usual
    learnt = float(np.clip((excess.sum() + _USUAL_FACES) / (len(excess) + _USUAL_FACES), *_SCALES))

    variance, slope = shared.variance(terms), np.zeros(len(own))
    for start in range(0, len(own), _FACES_AT_ONCE):
        rows = slice(start, start + _FACES_AT_ONCE)
        term = terms[rows, :, :, 0] if len(term_variances) else np.zeros_like(left[rows])
        part = Gaps(left[rows], gaps.between_days[rows], gaps.noise[rows])
        gap, after, before, slope[rows] = _of_faces(part, term, shift_variance[own[rows]], scale * learnt)
        expected[rows] += gap
        # A face's own evidence makes up for what is not known of the region, but only as far as it reaches.
        region, recorded = variance[rows], spreads.SAME_KIND @ known[rows] > 0
        reached = np.minimum(region, (region * recorded).max(axis=(1, 2), keepdims=True))
        variance[rows] = after + region - reached * (1 - (after / before) ** 2)
    return Layer(shared, shift, shift_variance, scale * learnt, expected, variance, slope)


def _of_faces(
    gaps: Gaps, term: Weeks, level_variance: Floats, scale: float
) -> tuple[Weeks, Weeks, Weeks, Floats]:
    """Each face's true gaps, their variances after and before its evidence, and its slope on `term`.

    A face has 25 unknowns that hold all week, its hours and its slope. Given those, weekdays are independent.
    """
    count = len(term)
    prior = np.zeros((count, 25, 25))
    prior[:, :24, :24] = scale * spreads.FACE + level_variance[:, None, None]
    prior[:, 24, 24] = spreads.PAID_SLOPE
    design = np.zeros((count, 7, 24, 25))
    design[..., range(24), range(24)], design[..., 24] = 1, term
    known = gaps.between_days > 0
    face, weekday = at = np.nonzero(known.any(axis=2))
    recorded, gaps, known = design[at], Gaps(*(each[at].astype(float) for each in gaps)), known[at]
    of_weekday, spread = spreads.WEEKDAY[weekday], np.sqrt(gaps.between_days)
    both = known[:, :, None] & known[:, None]
    errors = of_weekday * both + spread[:, :, None] * spreads.PASSING * spread[:, None]
    errors[:, range(24), range(24)] += gaps.noise + ~known
    precision = np.linalg.inv(errors) * both

    weighted, of_face = recorded.transpose(0, 2, 1) @ precision, (face == np.c_[:count]).astype(float)
    normal = np.tensordot(of_face, weighted @ recorded, 1)
    covariance = np.linalg.solve(np.eye(25) + prior @ normal, prior)
    found = covariance @ np.tensordot(of_face, weighted @ gaps.gap[..., None], 1)

    variance = np.tile(spreads.WEEKDAY.diagonal(axis1=1, axis2=2), (count, 1, 1))
    before = variance + prior[:, :1, :1] + spreads.PAID_SLOPE * term**2
    gain, gap = of_weekday @ precision, (design @ found[:, None])[..., 0]
    gap[at] += (gain @ (gaps.gap - gap[at])[..., None])[..., 0]
    variance[at] -= np.einsum("dij,dij->di", gain, of_weekday)
    design[at] = recorded - gain @ recorded
    variance += np.einsum("fwhi,fwhi->fwh", design @ covariance[:, None], design)
    return gap, variance, before, found[:, 24, 0]
