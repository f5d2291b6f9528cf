"""Sums of the evidence by face, weekday and hour, taken a day at a time."""

import heapq
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from allocator.arrays import Floats, Ints
from parking.occupancy.evidence import Counts, Hours
from parking.occupancy.model import records
from parking.occupancy.model.shapes import Faces, Weeks

HALF_LIFE_DAYS = 365
# However old, the latest that is known of a face keeps this weight. So a mistyped year cannot void the rest.
_LEAST_WEIGHT = 0.25
_MOST_DOUBLINGS = 50  # whose square still fits 32 bits


class Tally(NamedTuple):
    """Sums over days, each weighted by its age. The newest day weighs 1."""

    face: Ints  # (own,) indices, ascending
    basis: Weeks  # the best of counts and stays
    days: Weeks  # with a count or stays
    share: Weeks
    squares: Weeks
    noise: Weeks
    covered: Weeks
    paired_days: Weeks  # with payments as well
    paired_paid: Weeks
    paid_days: Weeks
    paid: Weeks
    squared_days: Weeks


_SUMS = len(Tally._fields) - 2
_SEEN, _PAIRED, _PAID, _SQUARED = slice(0, 5), slice(5, 7), slice(7, 9), 9


def tally(faces: Faces, counts: Counts, payments: Iterable[Hours], stays: Iterable[Hours]) -> Tally:
    count = len(faces.ids)
    # Rows are handed out as faces turn up, so that the memory of the others is never touched.
    row_of, used = np.full(count, -1), 0
    sums, basis = np.zeros((count, 7, _SUMS, 24), np.float32), np.zeros((count, 7, 24), np.int8)
    first_day, last_day = np.zeros(count, np.int64), np.zeros((2, count), np.int64)
    for day, seen, paid in _days(faces, counts, payments, stays):
        face = np.union1d(seen.face, paid.face)
        new = face[row_of[face] < 0]
        row_of[new], first_day[new], used = used + np.arange(len(new)), day, used + len(new)
        last_day[0, seen.face], last_day[1, paid.face], weekday = day, day, (day - 1) % 7

        rows, weight = row_of[seen.face], _growth(day - first_day[seen.face])[:, None] * (seen.covered > 0)
        share = np.nan_to_num(seen.share)
        for column, value in enumerate((1, share, share**2, seen.noise, seen.covered)):
            sums[rows, weekday, column] += weight * value
        sums[rows, weekday, _SQUARED] += weight**2
        basis[rows, weekday] = np.maximum(basis[rows, weekday], seen.basis)

        known = np.stack([~np.isnan(paid.share), np.nan_to_num(paid.share)], axis=1)
        sums[row_of[paid.face], weekday, _PAID] += _growth(day - first_day[paid.face])[:, None, None] * known
        _, of_seen, of_paid = np.intersect1d(seen.face, paid.face, assume_unique=True, return_indices=True)
        sums[rows[of_seen], weekday, _PAIRED] += weight[of_seen, None] * known[of_paid]

    face = np.flatnonzero(row_of >= 0)
    last = last_day[:, face]
    weight = (0.5 ** ((last.max(initial=0) - last) / HALF_LIFE_DAYS)).clip(_LEAST_WEIGHT)
    of_seen, of_paid = (weight / _growth(last - first_day[face])).astype(np.float32)[:, :, None, None]
    scales = [of_seen] * _PAIRED.stop + [of_paid] * 2 + [of_seen**2]
    rows = row_of[face]
    return Tally(face, basis[rows], *(sums[rows, :, column] * scale for column, scale in enumerate(scales)))


def mean_of(total: Weeks, weight: Weeks) -> Weeks:
    """Zero where there is no weight."""
    return total / np.where(weight > 0, weight, 1)


def _growth(days: Ints) -> Floats:
    """Later days are given more weight, which comes to the same as fading all the earlier ones."""
    return 2 ** (days / HALF_LIFE_DAYS).clip(0, _MOST_DOUBLINGS)


def _days(
    faces: Faces, counts: Counts, payments: Iterable[Hours], stays: Iterable[Hours]
) -> Iterator[tuple[int, records.Seen, records.Paid]]:
    order = counts.day.argsort()
    days = counts.day[order]
    merged = heapq.merge(
        ((int(day), "counts", None) for day in np.unique(days)),
        ((each.day.toordinal(), "payments", each) for each in payments),
        ((each.day.toordinal(), "stays", each) for each in stays),
        key=lambda entry: entry[0],
    )
    for day, entries in groupby(merged, lambda entry: entry[0]):
        hours: dict[str, Hours | None] = {kind: each for _, kind, each in entries}
        rows = order[days.searchsorted(day) : days.searchsorted(day, "right")]
        seen = records.seen(faces, Counts(*(column[rows] for column in counts)), hours.get("stays"))
        yield day, seen, records.paid(faces, hours.get("payments"))
