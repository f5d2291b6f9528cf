"""Sums of the evidence by face, weekday and hour, taken a day at a time."""

import heapq
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocator.arrays import Ints
from parking.occupancy.evidence import Counts, Hours
from parking.occupancy.model import records
from parking.occupancy.model.shapes import Faces, Weeks, matched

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
    silent_days: Weeks  # among `paid_days`
    squared_days: Weeks


def tally(faces: Faces, counts: Counts, payments: Iterable[Hours], stays: Iterable[Hours]) -> Tally:
    count = len(faces.ids)
    # Rows are handed out as faces turn up, so that the memory of the others is never touched.
    row_of, used = np.full(count, -1), 0
    sums = {name: np.zeros((7, count, 24), np.float32) for name in Tally._fields[2:]}
    basis = np.zeros((7, count, 24), np.int8)
    first_day, last_day = np.zeros(count, np.int64), np.zeros((2, count), np.int64)

    def add(weekday: int, face: Ints, weight: Weeks, **values: Weeks | int) -> None:
        for name, value in values.items():
            sums[name][weekday, row_of[face]] += np.multiply(weight, value, dtype=np.float32)

    for day, seen, paid in _days(faces, counts, payments, stays):
        for face in seen.face, paid.face:
            new = face[row_of[face] < 0]
            row_of[new], first_day[new], used = used + np.arange(len(new)), day, used + len(new)
        last_day[0, seen.face], last_day[1, paid.face], weekday = day, day, (day - 1) % 7

        weight = _growth(day - first_day[seen.face])[:, None] * (seen.covered > 0)
        share, rows = np.fmax(seen.share, 0, dtype=np.float32), row_of[seen.face]
        add(weekday, seen.face, weight, days=1, squared_days=weight, share=share, squares=share**2)
        add(weekday, seen.face, weight, noise=seen.noise, covered=seen.covered)
        basis[weekday, rows] = np.maximum(basis[weekday, rows], seen.basis)

        known, share = ~np.isnan(paid.share), np.fmax(paid.share, 0, dtype=np.float32)
        growth = _growth(day - first_day[paid.face])[:, None]
        add(weekday, paid.face, growth * known, paid_days=1, paid=share, silent_days=paid.silent)
        of_seen, of_paid = matched(seen.face, paid.face)
        weight = weight[of_seen] * known[of_paid]
        add(weekday, seen.face[of_seen], weight, paired_days=1, paired_paid=share[of_paid])

    face = np.flatnonzero(row_of >= 0)
    last, rows = last_day[:, face], row_of[face]
    # Age counts from the middle face's latest day, so a few new counts do not age all other faces.
    present = np.maximum(np.median(last.max(axis=0)) if len(face) else 0, last.max(axis=0))
    fresh = (0.5 ** ((present - last) / HALF_LIFE_DAYS)).clip(_LEAST_WEIGHT).astype(np.float32)
    by_seen, by_paid = (fresh / _growth(last - first_day[face]))[:, :, None, None]
    scales = dict.fromkeys(sums, by_seen) | dict.fromkeys(("paid_days", "paid", "silent_days"), by_paid)
    scales["squared_days"] = by_seen**2
    weeks = {name: sums.pop(name).swapaxes(0, 1)[rows] * scale for name, scale in scales.items()}
    return Tally(face, basis.swapaxes(0, 1)[rows], **weeks)


def mean_of(total: Weeks, weight: Weeks) -> Weeks:
    """Zero where there is no weight."""
    return total / np.where(weight > 0, weight, 1)


def _growth(days: Ints) -> NDArray[np.float32]:
    """Later days are given more weight, which comes to the same as fading all the earlier ones."""
    return np.exp2((days / HALF_LIFE_DAYS).clip(0, _MOST_DOUBLINGS), dtype=np.float32)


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
        seen = records.seen(faces, Counts._make(column[rows] for column in counts), hours.get("stays"))
        yield day, seen, records.paid(faces, hours.get("payments"))
