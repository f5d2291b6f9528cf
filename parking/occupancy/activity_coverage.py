"""Which part of a day payments or stays cover. No file says so, and silence is not an empty curb."""

from typing import NamedTuple

import numpy as np

from allocator.arrays import Bools, Floats, Ints

# With this many records, a lull means something.
_MANY = 100
# Below these shares of the day's peak, an hour has only strays: of the cars present, and of those arriving.
_STRAY_CARS, _STRAY_ARRIVALS = 0.1, 0.02
# Among few records, a shorter silence is an empty curb.
_LONGEST_LULL_H = 4
# A face with this many payments shows its own hours of fees.
_OWN_HOURS_PAYMENTS = 12
_SHORTEST_S = 1200


class Seen(NamedTuple):
    """The records on each face. Times are from the day's midnight."""

    face: Ints
    start_s: Ints
    end_s: Ints


def seconds(kind: str, seen: Seen, car_s: Floats, edges_s: Ints, file_rows: int) -> Floats:
    """(faces, 24) that are covered of each hour."""
    starts_s = seen.start_s[seen.start_s >= 0]
    if not len(starts_s) and file_rows >= _MANY:  # only what is left over from the file's last day
        return np.zeros(car_s.shape)
    cuts_s = _cuts_s(seen)
    first_s, last_s = np.full(len(car_s), edges_s[-1]), np.zeros(len(car_s), np.int64)
    np.minimum.at(first_s, seen.face, seen.start_s.clip(min=0))
    np.maximum.at(last_s, seen.face, seen.end_s.clip(max=edges_s[-1]))
    bounds_s = np.union1d(edges_s, cuts_s)
    own = np.bincount(seen.face) >= _OWN_HOURS_PAYMENTS if kind == "payments" else bool(len(cuts_s))
    first_s = bounds_s[bounds_s.searchsorted(np.where(own, first_s, first_s.min()), "right") - 1]
    last_s = bounds_s[bounds_s.searchsorted(np.where(own, last_s, last_s.max()))]
    covered_s = np.minimum(last_s[:, None], edges_s[1:]) - np.maximum(first_s[:, None], edges_s[:-1])
    return np.where((covered_s >= _SHORTEST_S) & _hours(starts_s, car_s.sum(axis=0), edges_s), covered_s, 0.0)


def _hours(starts_s: Ints, car_s: Floats, edges_s: Ints) -> Bools:
    """(24,) in which the record as a whole is alive."""
    hour = np.arange(24)
    if len(starts_s) < _MANY:
        alive = np.flatnonzero(car_s > 0)
        before, after = alive.searchsorted(hour, "right") - 1, alive.searchsorted(hour)
        lull_h = alive[after.clip(max=len(alive) - 1)] - alive[before] - 1
        return (before >= 0) & (after < len(alive)) & (lull_h <= _LONGEST_LULL_H)
    alive = car_s >= _STRAY_CARS * car_s.max()
    arrivals = np.bincount(edges_s.searchsorted(starts_s, "right") - 1, minlength=24)
    busy = np.flatnonzero(arrivals > _STRAY_ARRIVALS * arrivals.max())
    if len(busy) >= 3 and len(np.unique(starts_s)) >= _MANY / 2:
        # Once a stream of arrivals stops, the record shows cars leave but none come.
        alive &= hour <= busy[-1]
    return alive


def _cuts_s(seen: Seen) -> Ints:
    """The quarter hours at which many records begin or end at once, because a sign's hours do."""
    moments_s, records = np.unique([seen.start_s, seen.end_s], return_counts=True)
    usual = np.median(records)
    cut = (moments_s % 900 == 0) & (records >= 10 * usual) & (moments_s > 0) & (moments_s < 23 * 3600)
    return moments_s[cut]
