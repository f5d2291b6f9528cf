"""What the model takes, keeps and gives."""

import io
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from allocator.arrays import Bools, Floats, Ints

# Of a stored `Fit`. One of another format must be fitted again.
FORMAT = 1
# (faces, 7, 24), from Monday, in as few bytes as will do.
Weeks = NDArray[Any]


class Faces(NamedTuple):
    """Each of shape (faces,). Only `ids` must mean the same from one call to the next."""

    ids: Ints  # ascending
    spaces: Ints
    xy: Floats  # (faces, 2) in metres
    street: Ints  # equal on one street
    kind: Ints  # equal where the rules are alike: paid or not, and the time limit
    guess: Floats  # staff's, of the share that is taken


class Figures(NamedTuple):
    """Each of shape (faces, 24), as in `Estimate`."""

    occupancy: Floats
    low: Floats
    high: Floats
    doubt: Floats
    basis: Ints
    firm: Bools


class Fit(NamedTuple):
    recorded: Floats  # (7,) how many hours of faces have evidence, by weekday

    # What a face with no evidence borrows, as shifts from staff's guess.
    week_shift: Floats  # (7, 24)
    week_variance: Floats
    ids: Ints  # (faces,)
    shift: Floats
    shift_variance: Floats

    # The faces with evidence of their own.
    own_ids: Ints  # (own,) ascending
    mean: Weeks  # not yet held to 0..1
    variance: Weeks
    basis: Weeks
    firm: Weeks
    scatter: Floats  # (own, 24) how much its days differ, as a multiple of what is usual
    paid: Weeks  # the usual share paid for; NaN where payments say nothing
    paid_weights: Floats  # (own, terms) of `payments.terms`

    def to_bytes(self) -> bytes:
        np.savez_compressed(archive := io.BytesIO(), **self._asdict())
        return archive.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        with np.load(io.BytesIO(data)) as archive:
            return cls(**archive)


def matched(ids: Ints, wanted: Ints) -> tuple[Ints, Ints]:
    """Where those of `wanted` that are among the ascending `ids` stand in `ids`, and in `wanted`."""
    if np.array_equal(ids, wanted):
        return np.arange(len(ids)), np.arange(len(ids))
    at = ids.searchsorted(wanted)
    found = np.flatnonzero(at < len(ids))
    found = found[ids[at[found]] == wanted[found]]
    return at[found], found
