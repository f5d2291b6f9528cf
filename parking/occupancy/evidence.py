"""What is known of how full the curb was, as the model takes it. Days and hours are the region's."""

from datetime import date
from enum import IntEnum
from typing import NamedTuple

from allocator.arrays import Floats, Ints


class Basis(IntEnum):
    """The best evidence behind a figure, from the weakest to the strongest."""

    GUESS = 0
    SIMILAR = 1  # borrowed from other faces
    LOOKS = 2
    PAYMENTS = 3
    COUNTS = 4
    STAYS = 5


class Counts(NamedTuple):
    """Each of shape (counts,)."""

    face_id: Ints
    day: Ints  # `date.toordinal()`
    minute: Ints  # of the day
    occupied: Floats  # may exceed the spaces
    spaces: Floats  # that the count covers: all of the face, or a part


class Hours(NamedTuple):
    """One day's payments, or one day's stays, on the faces that have any."""

    day: date
    face_id: Ints  # (faces,) ascending
    cars: Floats  # (faces, 24) paid for or present, on average; NaN in an hour that the record does not cover
    spaces: Floats  # (faces,) that the record covers
