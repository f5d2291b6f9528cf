"""Each face's mean on each day with evidence, kept with the fit so that a year's trend is quick to read."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from allocator.arrays import Bools, Floats, Ints
from parking.occupancy import activity

# The hours over which a day is summed up. Little is ever recorded at night.
DAYTIME = slice(8, 18)
_FULL = 250


class History(NamedTuple):
    face_ids: Ints  # (faces,) ascending
    days: Ints  # (days,) `date.toordinal()`, ascending
    means: NDArray[np.uint8]  # (days, 2, faces) in the daytime and all day, in parts of `_FULL`
    recorded: Bools  # (days, faces)

    @classmethod
    def of(cls, face_ids: Ints, days: Iterable[tuple[date, Floats, Bools]]) -> Self:
        """From each day's (faces, 24) occupancy, and the faces that have evidence on it."""
        ordinals, means, recorded = [], [], []
        for day, occupancy, faces in days:
            both = np.stack([occupancy[:, DAYTIME].mean(axis=1), occupancy.mean(axis=1)])
            ordinals.append(day.toordinal())
            means.append((both * _FULL).round().astype(np.uint8))
            recorded.append(faces)
        return cls(face_ids, np.array(ordinals), np.stack(means), np.stack(recorded))

    def to_bytes(self) -> bytes:
        return activity.pack(**self._asdict())

    @classmethod
    def from_bytes(cls, data: bytes | memoryview) -> Self:
        return cls(**activity.unpack(data))

    def between(self, first: date, last: date, face_ids: Ints, spaces: Ints) -> tuple[list[date], Floats]:
        """The days on which these faces have evidence, and their (days, 2) means."""
        _, given, own = np.intersect1d(face_ids, self.face_ids, assume_unique=True, return_indices=True)
        weight = np.zeros(len(self.face_ids), np.float32)
        weight[own] = spaces[given] / max(spaces[given].sum(), 1) / _FULL
        within, wanted = (self.days >= first.toordinal()) & (self.days <= last.toordinal()), weight > 0
        rows = [row for row in np.flatnonzero(within) if (self.recorded[row] & wanted).any()]
        means = np.array([self.means[row] @ weight for row in rows], dtype=float).reshape(-1, 2)
        return [date.fromordinal(self.days[row]) for row in rows], means.round(5)
