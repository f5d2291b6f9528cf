"""Each space's chance of being free, and the learning of its usual level."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple, Self

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.sparse import csc_array

from allocator.arrays import Floats, Ints, runs
from allocator.network.curb import Curb

# Chances are given for this far ahead, when a driver who is told now gets there.
HORIZON_S = 25.0
# What staff may say of a curb before anything is known, and the share of its spaces then taken to be free.
FIRST_GUESSES = {"quiet": 0.6, "busy": 0.2, "full": 0.05}
DEFAULT_GUESS = "busy"
# How far each level may differ from the one above, in log odds: region, neighbourhood, street, block face.
_SPREAD_ALL_WEEK, _SPREAD_IN_THE_HOUR = (1.6, 0.7, 0.3, 1.0), (0.6, 0.5, 0.0, 0.3)
# A look counts for the neighbourhood by a bell curve of this width, on a grid of at most so many cells a
# side.
_NEIGHBOURHOOD_M, _MOST_CELLS = 150.0, 400
# A face's tally is scaled down to this many looks, so that old weeks fade.
_REMEMBERED_LOOKS = 400.0
# A driver may overlook a free space or mistake where it is, so passing it leaves this share of its odds.
# Where nearly every space is free, a mistake or a lie is then the likelier reading.
_OVERLOOKED = 0.1
# On the fullest curb cars also stay longest, so a space that was seen taken is remembered at least this long.
LEAST_MEMORY_S = 120.0
# A sight from farther in the future than this was timed by a clock that has since been set back.
_CLOCK_SLACK_S = 60.0


class Sight(Enum):
    """What a report says of a space: its chance afterwards, what a look found, and that look's weight."""

    FOUND_FREE = 0.0, 1.0, 1.0  # a driver who was sent there, or was looking, parked
    FOUND_TAKEN = 0.0, 0.0, 1.0
    PASSED = _OVERLOOKED, 0.0, 1 - _OVERLOOKED  # a driver who was looking drove by
    # Nobody reports the taken spaces that they did not choose, so these three are no sample of the street.
    FILLED = 0.0, 0.0, 0.0
    CALLED_FULL = _OVERLOOKED, 0.0, 0.0  # with the rest of its block
    VACATED = 1.0, 0.0, 0.0

    @property
    def is_a_glance(self) -> bool:
        """What it leaves is a share of the usual odds, not a chance."""
        return self in (Sight.PASSED, Sight.CALLED_FULL)


class Looks(NamedTuple):
    """What one sight adds to the tallies of its own hour. A face may come more than once."""

    face: Ints
    looks: Floats
    free: Floats


@dataclass
class Tallies:
    """Looks at the spaces of each block face, and how many found one free."""

    looks: Floats  # (faces,)
    free: Floats  # (faces,)

    @classmethod
    def empty(cls, curb: Curb) -> Self:
        return cls(np.zeros(len(curb.face_sample)), np.zeros(len(curb.face_sample)))

    def __add__(self, other: Self) -> "Tallies":
        return Tallies(self.looks + other.looks, self.free + other.free)

    def add(self, new: Looks) -> None:
        np.add.at(self.looks, new.face, new.looks)
        np.add.at(self.free, new.face, new.free)
        fade = np.minimum(1, _REMEMBERED_LOOKS / np.maximum(self.looks[new.face], 1))
        self.looks[new.face], self.free[new.face] = self.looks[new.face] * fade, self.free[new.face] * fade


class Knowledge:
    """A space's chance jumps when it is seen, then relaxes toward its usual level.

    A space that empties once in `stay_s`, and is free for the share `usual` of the time, forgets its
    state with the time constant `stay_s * usual`: busy curb forgets fast.
    """

    def __init__(self, curb: Curb, stay_s: float) -> None:
        self._curb, self.stay_s = curb, stay_s
        self._seen_s, self._seen_chance = np.full(len(curb), -np.inf), np.zeros(len(curb))
        self._passed = np.zeros(len(curb), dtype=bool)  # then `_seen_chance` is a share of the usual odds
        self.usual = np.full(len(curb), FIRST_GUESSES[DEFAULT_GUESS])

    def relearn(self, guess: Floats | float, this_hour: Tallies, other_hours: Tallies) -> None:
        self.usual = usual_levels(self._curb, guess, this_hour, other_hours)[self._curb.face]

    def chances(self, now_s: float) -> Floats:
        chance, seen = self.usual.copy(), np.flatnonzero(self._seen_s > -np.inf)
        age_s = np.maximum(now_s - self._seen_s[seen], 0) + HORIZON_S
        chance[seen] = relaxed(self._last_chance(seen), age_s, self.usual[seen], self.stay_s)
        return chance

    def forget_the_future(self, now_s: float) -> None:
        self._seen_s[self._seen_s > now_s + _CLOCK_SLACK_S] = -np.inf

    def see(self, spaces: Ints, sight: Sight, at_s: float) -> Looks:
        """Drivers are sent where a car has just left, so a look counts only as far as that is forgotten.

        A late report counts as a look, and leaves the space's chance to the newer one.
        """
        after, found, weight = sight.value
        usual, age_s, last = self.usual[spaces], at_s - self._seen_s[spaces], self._last_chance(spaces)
        remembered = np.exp(-np.where(age_s < 0, np.inf, age_s) / _memory_s(last, usual, self.stay_s))
        newest = spaces[age_s >= 0]
        self._seen_s[newest], self._seen_chance[newest], self._passed[newest] = at_s, after, sight.is_a_glance
        return Looks(self._curb.face[spaces], weight * (1 - remembered), weight * (found - remembered * last))

    def recall(self, spaces: Ints, sight: Sight, at_s: Floats) -> None:
        """As `see`, for sights of many moments in any order, when nothing is to be learnt from them."""
        np.maximum.at(self._seen_s, spaces, at_s)
        newest = spaces[self._seen_s[spaces] == at_s]
        self._seen_chance[newest], self._passed[newest] = sight.value[0], sight.is_a_glance

    def _last_chance(self, spaces: Ints) -> Floats:
        seen, usual = self._seen_chance[spaces], self.usual[spaces]
        return np.where(self._passed[spaces], seen * usual / (seen * usual + 1 - usual), seen)


def in_order(sights: Iterable[tuple[float, Sight, Sequence[int]]]) -> list[tuple[float, Sight, Ints]]:
    """By time, with those alike joined. Within one moment, a space is passed before it is taken or left."""
    alike: dict[tuple[float, bool, Sight], list[int]] = defaultdict(list)
    for at_s, sight, spaces in sights:
        alike[at_s, sight is not Sight.PASSED, sight].extend(spaces)
    keys = sorted(alike, key=lambda key: key[:2])
    return [(key[0], key[2], np.unique(np.array(alike[key], dtype=np.int64))) for key in keys if alike[key]]


def chance_in_a_row(free: Floats, spaces: Ints, clumping: float, doubt: float) -> Floats:
    """That at least one of so many neighbouring spaces is free. As on a search, each miss lowers the next."""
    row, rank = runs(spaces)
    each = free[row]
    missed = rank * each * (1 - each)
    each = each * (each + (1 - each) / ((1 + clumping * missed) * (1 + doubt * missed)))
    return 1 - np.exp(np.bincount(row, np.log1p(-each.clip(max=0.999)), len(spaces)))


def bounded_stay_s(mean_s: float) -> float:
    """So that a few odd reports cannot make chances swing or freeze."""
    return min(max(mean_s, 300.0), 4 * 3600.0)


def relaxed(seen_chance: Floats, age_s: Floats | float, usual: Floats, stay_s: float) -> Floats:
    return usual + (seen_chance - usual) * np.exp(-age_s / _memory_s(seen_chance, usual, stay_s))


def _memory_s(seen_chance: Floats, usual: Floats, stay_s: float) -> Floats:
    return np.maximum(stay_s * usual, LEAST_MEMORY_S * (seen_chance < usual))


def usual_levels(curb: Curb, guess: Floats | float, this_hour: Tallies, other_hours: Tallies) -> Floats:
    """(faces,) the first guess, corrected by ever nearer looks: first those of all week, then of this hour.

    Each level shifts the odds of all its faces alike, so that what staff know of the differences is kept.
    """
    usual = np.broadcast_to(guess, len(curb.face_sample)).astype(float)
    usual = _corrected(curb, usual, this_hour + other_hours, _SPREAD_ALL_WEEK)
    return _corrected(curb, usual, this_hour, _SPREAD_IN_THE_HOUR)


class LevelsByHour:
    """`usual_levels` for many hours. What they share is done once, and far from any look little is done."""

    def __init__(self, curb: Curb, guess: Floats, all_week: Tallies) -> None:
        self._curb, (column, row, width) = curb, _cells(curb)
        reach = np.arange(-int(3 * width + 0.5), int(3 * width + 0.5) + 1)
        bell, rows = np.exp(-0.5 * (reach / width) ** 2), row.max() + len(reach)
        cell = (column + reach[-1]) * rows + row + reach[-1]
        looked = np.unique(cell[all_week.looks > 0])
        around = looked[:, None] + (reach[:, None] * rows + reach).ravel()
        cells = np.unique(cell[near := np.isin(cell, around)])
        self._cell = np.where(near, cells.searchsorted(cell), -1)
        source, offset = np.nonzero(np.isin(around, cells))
        weight = np.outer(bell, bell).ravel() / bell.sum() ** 2 * max(1, 2 * np.pi * width**2)
        at = cells.searchsorted(around[source, offset]), cells.searchsorted(looked)[source]
        self._blur = csc_array((weight[offset], at), shape=(len(cells), len(cells)))
        self._all_week = _corrected(curb, guess, all_week, _SPREAD_ALL_WEEK)

    def of(self, this_hour: Tallies, faces: Ints | slice = slice(None)) -> Floats:
        """Of all faces, or at less cost of some."""
        if not len(seen := np.flatnonzero(this_hour.looks > 0)):
            return self._all_week[faces]
        (region, neighbourhood, _, face), near = _SPREAD_IN_THE_HOUR, self._cell[faces] >= 0
        looks, free = this_hour.looks[seen], this_hour.free[seen]
        sums = looks.sum(), free.sum(), looks @ self._all_week[seen]
        usual, at_seen = (_shifted(self._all_week[each], region, *sums) for each in (faces, seen))
        pooled = self._blur[:, self._cell[seen]] @ np.column_stack([looks, free, looks * at_seen])
        own = _shifted(usual[near], neighbourhood, *pooled[self._cell[faces][near]].T)
        looks, free = this_hour.looks[faces][near], this_hour.free[faces][near]
        usual[near] = _shifted(own, face, looks, free, looks * own)
        return usual


def _corrected(curb: Curb, usual: Floats, tallies: Tallies, spreads: tuple[float, ...]) -> Floats:
    for pool, spread in zip((_region, _neighbourhood, _street, _face), spreads, strict=True):
        if spread and tallies.looks.any():
            pooled = pool(curb, np.stack([tallies.looks, tallies.free, tallies.looks * usual]))
            usual = _shifted(usual, spread, *pooled)
    return usual


def _shifted(usual: Floats, spread: float, looks: Floats, free: Floats, expected: Floats) -> Floats:
    mean = (expected + 1e-9 * usual) / (looks + 1e-9)
    prior = 1 / (spread**2 * mean * (1 - mean))
    found = np.clip((free + prior * mean) / (looks + prior), 0.0005, 0.999)
    odds = usual / (1 - usual) * found / (1 - found) * (1 - mean) / mean
    return np.clip(odds / (1 + odds), 0.001, 0.999)


def _cells(curb: Curb) -> tuple[Ints, Ints, float]:
    """Each face's column and row in a grid, and the width of a neighbourhood in its cells."""
    xy = curb.xy[curb.face_sample]
    cell_m = max(_NEIGHBOURHOOD_M / 2, float(np.ptp(xy)) / _MOST_CELLS)
    column, row = ((xy - xy.min(axis=0)) // cell_m).astype(np.int64).T
    return column, row, _NEIGHBOURHOOD_M / cell_m


# Each of these sums (3, faces) figures over the faces that share a level with each face.


def _region(curb: Curb, figures: Floats) -> Floats:
    return figures.sum(axis=1, keepdims=True)


def _neighbourhood(curb: Curb, figures: Floats) -> Floats:
    column, row, width = _cells(curb)
    shape = column.max() + 1, row.max() + 1
    cell = column * shape[1] + row
    grids = np.stack([np.bincount(cell, each, shape[0] * shape[1]).reshape(shape) for each in figures])
    blurred = gaussian_filter(grids, width, mode="constant", truncate=3, axes=(1, 2))
    return blurred[:, column, row] * max(1, 2 * np.pi * width**2)  # so that a look on the spot counts as one


def _street(curb: Curb, figures: Floats) -> Floats:
    street = curb.street[curb.face_sample]
    return np.stack([np.bincount(street, each)[street] for each in figures])


def _face(curb: Curb, figures: Floats) -> Floats:
    return figures
