"""Which part of a day payments or stays cover. No file says so, and silence is not an empty curb."""

from typing import NamedTuple

import numpy as np

from allocator.arrays import Bools, Floats, Ints

# With this many records, a lull means something.
_MANY = 100
# Below these shares of the day's peak, an hour has only strays: of the cars present, and of those arriving.
_STRAY_CARS, _STRAY_ARRIVALS = 0.1, 0.02
# Hours of silence are no surprise after fewer records than this.
_STREAM = 12
# Payments that begin or end with so many cars show a face's own hours of fees. With fewer, they trail off.
_ABRUPT_CARS = 3
# While this share of the cars is still there, it hardly matters whether the record would show new ones.
_STAYING = 0.85
_SHORTEST_S, _LATE_S = 1200, 30
_HOUR = np.arange(24)
_DAYTIME, _DAWN_H = (_HOUR >= 8) & (_HOUR < 18), 6


class Seen(NamedTuple):
    """The records on each face. Times are from the day's midnight."""

    face: Ints
    start_s: Ints
    end_s: Ints


def seconds(kind: str, seen: Seen, car_s: Floats, edges_s: Ints, file_rows: int, *, over: bool) -> Floats:
    """(faces, 24) that are covered of each hour. `over`: the day is."""
    starts_s = seen.start_s[seen.start_s >= 0]
    if not len(starts_s) and file_rows >= _MANY:  # only what is left over from the file's last day
        return np.zeros(car_s.shape)
    cuts_s = _cuts_s(seen)
    first_s, last_s = np.full(len(car_s), edges_s[-1]), np.zeros(len(car_s), np.int64)
    start_s, end_s = _snapped_s(seen.start_s), _snapped_s(seen.end_s)
    np.minimum.at(first_s, seen.face, start_s.clip(min=0))
    np.maximum.at(last_s, seen.face, end_s.clip(max=edges_s[-1]))
    own_first = own_last = np.full(len(car_s), bool(len(cuts_s)))
    if kind == "payments":
        face, stream = np.arange(len(car_s)), np.bincount(seen.face) >= _STREAM
        own_first, own_last = (
            stream & (car_s[face, _hour_of(at_s, edges_s)] >= _ABRUPT_CARS * 3600)
            for at_s in (first_s.clip(max=edges_s[-1] - 1), last_s - 1)
        )
    else:
        for cut_s in cuts_s[cuts_s % 3600 > 0]:  # a stray before it must not make half an hour look empty
            at, before = (np.bincount(seen.face, each) for each in (start_s == cut_s, start_s < cut_s))
            first_s[at > before] = cut_s
    bounds_s = np.union1d(edges_s, cuts_s)
    first_s = bounds_s[bounds_s.searchsorted(np.where(own_first, first_s, first_s.min()), "right") - 1]
    last_s = bounds_s[bounds_s.searchsorted(np.where(own_last, last_s, last_s.max()))]
    covered_s = np.minimum(last_s[:, None], edges_s[1:]) - np.maximum(first_s[:, None], edges_s[:-1])
    alive = _hours(kind, starts_s, car_s.sum(axis=0), edges_s)
    covered_s = np.where((covered_s >= _SHORTEST_S) & alive, covered_s, 0.0)
    sparse = len(np.unique(starts_s)) < _STREAM and not len(cuts_s) and len(starts_s) < _MANY
    if kind == "stays" and over and sparse and _DAYTIME[_hour_of(starts_s, edges_s)].any():
        covered_s[:, _DAYTIME] = np.diff(edges_s)[_DAYTIME]
    return covered_s


def _hours(kind: str, starts_s: Ints, car_s: Floats, edges_s: Ints) -> Bools:
    """(24,) in which the record as a whole is alive."""
    if len(starts_s) < _MANY:
        return _with_lulls(car_s > 0)
    alive = car_s >= _STRAY_CARS * car_s.max()
    if kind == "stays":  # fees may pause at noon, but sensors do not
        alive = _with_lulls(alive | (_DAYTIME & (car_s > 0)))
    arrivals = np.bincount(_hour_of(starts_s, edges_s), minlength=24)
    busy = np.flatnonzero(arrivals > _STRAY_ARRIVALS * arrivals.max())
    if len(busy) >= 3 and len(np.unique(starts_s)) >= _MANY / 2:
        # Once a stream of arrivals stops, the record shows cars leave but none come.
        alive &= (busy[-1] >= _HOUR) | (car_s >= _STAYING * car_s[busy[-1]])
    return alive


def _with_lulls(alive: Bools) -> Bools:
    """A silence between two records is an empty curb, unless it begins in the night."""
    by_day = alive & (_HOUR >= _DAWN_H)
    return alive | ((by_day.cumsum() > 0) & (by_day[::-1].cumsum()[::-1] > 0))


def _hour_of(at_s: Ints, edges_s: Ints) -> Ints:
    return edges_s.searchsorted(at_s, "right") - 1


def _cuts_s(seen: Seen) -> Ints:
    """The quarter hours at which many records begin or end at once, because a sign's hours do."""
    moments_s, records = np.unique([seen.start_s, seen.end_s], return_counts=True)
    moments_s, usual = _snapped_s(moments_s), np.median(records)
    cut = (moments_s % 900 == 0) & (records >= 10 * usual) & (moments_s > 0) & (moments_s < 23 * 3600)
    return np.unique(moments_s[cut])


def _snapped_s(at_s: Ints) -> Ints:
    """A sensor reports a few seconds off the quarter hour at which its sign begins or ends."""
    quarter_s = (at_s + 450) // 900 * 900
    return np.where(abs(at_s - quarter_s) <= _LATE_S, quarter_s, at_s)
