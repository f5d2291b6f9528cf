"""Each face's mean on each day with evidence, kept with the fit so that a year's trend is quick to read."""

from datetime import date
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from allocator.arrays import Bools, Floats, Ints
from parking.occupancy import activity

# The hours over which a day is summed up. Little is ever recorded at night.
DAYTIME = slice(8, 18)
_FULL = 250


def day_means(occupancy: Floats) -> Floats:
    """(2, ...) in the daytime and all day, of (..., 24)."""
    return np.stack([occupancy[..., DAYTIME].mean(axis=-1), occupancy.mean(axis=-1)])


class Day(NamedTuple):
    day: date
    faces: Ints  # indices of those with evidence on it
    means: Floats  # (2, those faces)


class History(NamedTuple):
    face_ids: Ints  # (faces,) ascending
    usual: Floats  # (7, 2, faces) `day_means` from Monday
    own: Ints  # (own,) indices of the faces with evidence on any day
    days: Ints  # (days,) `date.toordinal()`, ascending
    recorded: Bools  # (days, own)
    means: NDArray[np.uint8]  # (days, 2, own) in parts of `_FULL`, where recorded

    @classmethod
    def of(cls, face_ids: Ints, usual: Floats, days: list[Day]) -> Self:
        own = np.unique(np.concatenate([each.faces for each in days]))
        recorded, means = np.zeros((len(days), len(own)), bool), np.zeros((len(days), 2, len(own)), np.uint8)
        for row, each in enumerate(days):
            at = own.searchsorted(each.faces)
            recorded[row, at], means[row][:, at] = True, (each.means * _FULL).round()
        ordinals = np.array([each.day.toordinal() for each in days])
        return cls(face_ids, usual.astype(np.float32), own, ordinals, recorded, means)

    def to_bytes(self) -> bytes:
        return activity.pack(**self._asdict())

    @classmethod
    def from_bytes(cls, data: bytes | memoryview) -> Self:
        return cls(**activity.unpack(data))

    def shares(self, face_ids: Ints, spaces: Ints) -> Floats:
        """(faces,) each one's share of those spaces."""
        _, given, known = np.intersect1d(face_ids, self.face_ids, assume_unique=True, return_indices=True)
        shares = np.zeros(len(self.face_ids))
        shares[known] = spaces[given] / max(spaces[given].sum(), 1)
        return shares

    def between(self, first: date, last: date, shares: Floats) -> tuple[list[date], Floats]:
        """The days on which faces with a share have evidence, and their (days, 2) means."""
        usual, usual_own, own = self.usual @ shares, self.usual[..., self.own], shares[self.own]
        days, means = [], []
        for row in np.flatnonzero((self.days >= first.toordinal()) & (self.days <= last.toordinal())):
            if (recorded := own * self.recorded[row]).any():
                days.append(day := date.fromordinal(self.days[row]))
                change = self.means[row] @ recorded / _FULL - usual_own[day.weekday()] @ recorded
                means.append(usual[day.weekday()] + change)
        return days, np.array(means).reshape(-1, 2).round(5).clip(0, 1)
