"""What the model takes, keeps and gives."""

import io
from typing import NamedTuple, Self

import numpy as np

from allocator.arrays import Bools, Floats, Ints

# Of a stored `Fit`. One of another format must be fitted again.
FORMAT = 0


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
    ids: Ints
    mean: Floats
    weight: Floats
    recorded: Floats

    def to_bytes(self) -> bytes:
        np.savez(archive := io.BytesIO(), **self._asdict())
        return archive.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        with np.load(io.BytesIO(data)) as archive:
            return cls(**archive)
