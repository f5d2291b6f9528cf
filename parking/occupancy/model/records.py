"""One day's evidence, as shares of each face's spaces by hour."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocator.arrays import Bools, Floats, Ints
from parking.occupancy.evidence import Basis, Counts, Hours
from parking.occupancy.model import spreads
from parking.occupancy.model.shapes import Faces, matched

# Counts within so many minutes are one look at the face: of its parts, or of the same cars again.
_ROUND_MIN = 10
# Cars squeeze in, and a face that is often overfull is usually full. Beyond this share, the record is wrong.
_MOST = 1.25


class Seen(NamedTuple):
    """The cars that stood there. A stay says more than a count, and replaces it if it covers as much."""

    face: Ints  # (seen,) indices
    share: Floats  # (seen, 24), as are all that follow; NaN with no record
    noise: Floats  # the variance of `share` about the hour's mean
    covered: Floats  # spaces
    basis: NDArray[np.int8]


class Paid(NamedTuple):
    face: Ints  # (paid,) indices
    share: Floats  # (paid, 24); NaN in an hour that the day's record covers on no face
    silent: Bools  # the face's own record has not begun or is over: nobody came, or parking is free then


def seen(faces: Faces, counts: Counts, stays: Hours | None) -> Seen:
    """From the counts and stays of one day."""
    counted_face, hour, counted, rounds, counted_spaces = _by_hour(faces, counts)
    sensed_face, sensed, sensors = _shares(faces, stays)
    face = np.flatnonzero(np.bincount(np.append(counted_face, sensed_face)))
    share, (noise, covered) = np.full((len(face), 24), np.nan), np.zeros((2, len(face), 24))
    rows = face.searchsorted(sensed_face)
    share[rows], covered[rows] = sensed.clip(0, 1), sensors[:, None] * ~np.isnan(sensed)
    basis = (covered > 0) * np.int8(Basis.STAYS)
    rows = face.searchsorted(counted_face)
    better = counted_spaces > covered[rows, hour]
    at = rows[better], hour[better]
    share[at], covered[at], basis[at] = counted[better], counted_spaces[better], Basis.COUNTS
    noise[at] = spreads.within_hour(covered[at]) / rounds[better]
    return Seen(face, share, noise, covered, basis)


def paid(faces: Faces, payments: Hours | None) -> Paid:
    """A face with no payment all day is left out: its meter may be broken, or parking free."""
    face, share, _ = _shares(faces, payments)
    some = (share > 0).any(axis=1)
    share = share[some].clip(0, _MOST)
    silent = np.isnan(share) & (payments is not None and ~np.isnan(payments.cars).all(axis=0))
    share[silent] = 0
    return Paid(face[some], share, silent)


def _shares(faces: Faces, hours: Hours | None) -> tuple[Ints, Floats, Floats]:
    if hours is None:
        return np.empty(0, np.int64), np.empty((0, 24)), np.empty(0)
    face, rows = matched(faces.ids, hours.face_id)
    usable = (hours.spaces[rows] > 0) & ~np.isnan(hours.cars[rows]).all(axis=1)
    face, rows = face[usable], rows[usable]
    return face, hours.cars[rows] / hours.spaces[rows, None], hours.spaces[rows].clip(max=faces.spaces[face])


def _by_hour(faces: Faces, counts: Counts) -> tuple[Ints, Ints, Floats, Ints, Floats]:
    """For each face and hour with counts: those two, the share taken, the rounds, and the spaces covered."""
    face, rows = matched(faces.ids, counts.face_id)
    face, rows = face[counts.spaces[rows] > 0], rows[counts.spaces[rows] > 0]
    keys, each = np.unique((face * 1440 + counts.minute[rows]) // _ROUND_MIN, return_inverse=True)
    cars, spaces = np.bincount(each, counts.occupied[rows]), np.bincount(each, counts.spaces[rows])
    keys, each, rounds = np.unique(keys * _ROUND_MIN // 60, return_inverse=True, return_counts=True)
    share = np.bincount(each, cars.clip(0, _MOST * spaces)) / np.bincount(each, spaces)
    np.maximum.at(covered := np.zeros(len(keys)), each, spaces)
    return keys // 24, keys % 24, share, rounds, covered.clip(max=faces.spaces[keys // 24])
