"""Each space's chance of being free, and the learning of its usual level."""

from dataclasses import dataclass
from enum import Enum
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from allocator.arrays import Floats, Ints
from allocator.network.curb import Curb

# Chances are given for this far ahead, when a driver who is told now gets there.
HORIZON_S = 25.0
# How often the usual levels are taken afresh from the tallies.
RELEARN_S = 20
# Before anything is known.
_FIRST_GUESS = 0.5
# How many looks' worth of trust each level puts in the one above: guess, week, hour, street, block face.
_PRIOR_LOOKS = 6.0, 10.0, 15.0, 15.0
# A face's tally is scaled down to this many looks, so that old weeks fade.
_REMEMBERED_LOOKS = 400.0


class Sight(Enum):
    """What a report says of a space: the chance that it is free afterwards, and what a look found."""

    FOUND_FREE = 0.0, 1.0  # a driver who was sent there, or was looking, parked
    FOUND_TAKEN = 0.0, 0.0
    PASSED = 0.01, 0.0  # a driver who was looking drove by
    # Nobody reports the taken spaces that they did not choose, so these two are no sample of the street.
    FILLED = 0.0, None
    VACATED = 1.0, None


@dataclass
class Tallies:
    """Looks at the spaces of each block face in one hour of the week, and how many found one free."""

    looks: Floats  # (faces,)
    free: Floats  # (faces,)
    week_looks: float = 0.0  # in the whole region, in the week's other hours
    week_free: float = 0.0

    @classmethod
    def empty(cls, curb: Curb) -> Self:
        faces = int(curb.face.max(initial=-1)) + 1
        return cls(np.zeros(faces), np.zeros(faces))


class Knowledge:
    """A space's chance jumps when it is seen, then relaxes toward its usual level.

    A space that empties once in `stay_s`, and is free for the share `usual` of the time, forgets its
    state with the time constant `stay_s * usual`: busy curb forgets fast.
    """

    def __init__(self, curb: Curb, stay_s: float, tallies: Tallies) -> None:
        self._curb, self.stay_s = curb, stay_s
        self._seen_s = np.full(len(curb), -np.inf)
        self._seen_chance = np.zeros(len(curb))
        self.tallies = tallies
        self.relearn()

    def relearn(self) -> None:
        """Takes the usual levels from the tallies: each block face's own, as far as it has enough looks."""
        curb, tallies = self._curb, self.tallies
        street = np.zeros(len(tallies.looks), dtype=np.int64)
        street[curb.face] = curb.street
        week = _blend(tallies.week_free, tallies.week_looks, _FIRST_GUESS, _PRIOR_LOOKS[0])
        hour = _blend(tallies.free.sum(), tallies.looks.sum(), week, _PRIOR_LOOKS[1])
        streets = _blend(
            np.bincount(street, tallies.free), np.bincount(street, tallies.looks), hour, _PRIOR_LOOKS[2]
        )
        self.usual = _blend(tallies.free, tallies.looks, streets[street], _PRIOR_LOOKS[3])[curb.face]

    def chances(self, now_s: float) -> Floats:
        return relaxed(self._seen_chance, now_s + HORIZON_S - self._seen_s, self.usual, self.stay_s)

    def see(self, spaces: Ints, sight: Sight, at_s: float, learn: bool = True) -> None:
        after, found = sight.value
        spaces = spaces[self._seen_s[spaces] <= at_s]
        if learn and found is not None:
            self._count(spaces, found, at_s)
        self._seen_s[spaces], self._seen_chance[spaces] = at_s, after

    def _count(self, spaces: Ints, found: float, at_s: float) -> None:
        """Drivers are sent where a car has just left, so a look counts only as far as that is forgotten."""
        remembered = np.exp((self._seen_s[spaces] - at_s) / (self.stay_s * self.usual[spaces]))
        tallies, face = self.tallies, self._curb.face[spaces]
        weight = 1 - remembered
        np.add.at(tallies.looks, face, weight)
        np.add.at(tallies.free, face, found - remembered * self._seen_chance[spaces])
        fade = np.minimum(1, _REMEMBERED_LOOKS / np.maximum(tallies.looks[face], 1))
        tallies.looks[face], tallies.free[face] = tallies.looks[face] * fade, tallies.free[face] * fade


def relaxed(seen_chance: Floats, age_s: Floats | float, usual: Floats, stay_s: float) -> Floats:
    return usual + (seen_chance - usual) * np.exp(-age_s / (stay_s * usual))


def _blend(free: ArrayLike, looks: ArrayLike, prior: Floats | float, prior_looks: float) -> Floats:
    return np.clip(np.add(free, prior * prior_looks) / np.add(looks, prior_looks), 0.005, 0.999)
