"""How drivers' looks join the model's figures.

`usual_levels` makes a level of the first guess and the looks. Where the model too has only the guess, that
level is the estimate. Elsewhere the two are averaged, each weighted by how sure it is.
"""

import threading
from typing import NamedTuple

import numpy as np

from allocator.arrays import Bools, Floats, Ints, distinct_points
from allocator.network.curb import Curb
from allocator.policies.chances import LevelsByHour, Tallies
from parking.curb.inventory import Inventory
from parking.lib import bulk
from parking.models import Region
from parking.occupancy import model
from parking.occupancy.evidence import Basis

# With fewer looks than this in a region, and no word from staff, its chances say nothing.
ENOUGH_LOOKS = 20
# With fewer than this of its own, a face's level is its neighbours'.
_OWN_LOOKS = 3
# The variance that one look leaves, and what it adds for each space, as the looks of one pass are alike.
_OF_A_LOOK, _OF_A_PASS = 0.25, 0.03
# How far a face's level in one hour may lie from that of its week, and from that of its square of the map.
_FROM_ITS_WEEK, _FROM_ITS_SQUARE, _SQUARE_M = 0.2, 0.3, 300.0
# Streets change, so no evidence of other days is so firm that many looks cannot move it.
_LEAST_DOUBT = 0.05
# More than other hours' and other faces' looks can give together.
_FIRM_PRECISION = 1 / 0.15**2
# So that the arrays stay in the processor's cache.
_FACES_AT_ONCE = 500
ALL = slice(None)

Seen = Bools | np.bool_


class Weighing(NamedTuple):
    """Each of shape (faces,)."""

    variance: Floats  # of one look
    square: Ints

    @classmethod
    def on(cls, curb: Curb) -> "Weighing":
        square = distinct_points(curb.xy[curb.face_sample] // _SQUARE_M)[1]
        return cls(_OF_A_LOOK + _OF_A_PASS * np.bincount(curb.face), square)

    def precision(self, this_hour: Floats, all_week: Floats, which: Ints | slice = ALL) -> Floats:
        """Of the level that so many looks give: one over its variance.

        `this_hour` is of the faces `which`, and may have a row for each of several hours.
        """
        own, week = this_hour / self.variance[which], all_week / self.variance
        other, near = (
            (week[which] - own).clip(min=0),
            (np.bincount(self.square, week)[self.square] - week)[which].clip(min=0),
        )
        return own + other / (1 + other * _FROM_ITS_WEEK**2) + near / (1 + near * _FROM_ITS_SQUARE**2)


def firmness(figures: model.Figures, cars_seen: Seen) -> Floats:
    """The precision that looks must outweigh. 0 for a guess. Other days' looks do not move what was seen."""
    precision = np.where(cars_seen, np.inf, 1 / np.maximum(figures.doubt, _LEAST_DOUBT) ** 2)
    return np.where(figures.basis == Basis.GUESS, 0, precision)


def share(precision: Floats, firm: Floats) -> Floats:
    """Of the looks' level in the estimate."""
    return np.where(firm == 0, 1, precision / (precision + firm + 1e-12))


def _mixed(figures: model.Figures, cars_seen: Seen, taken: Floats, precision: Floats) -> Floats:
    return figures.occupancy + share(precision, firmness(figures, cars_seen)) * (taken - figures.occupancy)


def _joined(figures: model.Figures, cars_seen: Bools, taken: Floats, precision: Floats) -> model.Figures:
    occupancy = _mixed(figures, cars_seen, taken, precision)
    before, precision = figures.doubt**2, precision * ~cars_seen
    variance = before / (1 + before * precision)
    # The nearer end may have been cut off at 0 or 1.
    half = np.maximum(figures.occupancy - figures.low, figures.high - figures.occupancy)
    half = np.sqrt(np.maximum(half**2 - model.Z_80**2 * (before - variance), half**2 / 4))
    low, high = np.maximum(occupancy - half, 0), np.minimum(occupancy + half, 1)
    firm = figures.firm | (precision >= _FIRM_PRECISION)
    return model.Figures(occupancy, low, high, np.sqrt(variance), figures.basis, firm)


class Week:
    """A region's tallies of every hour."""

    def __init__(self, region: Region, inventory: Inventory, guess: Floats) -> None:
        rows = bulk.read(region.tallies.filter(looks__gt=0).values_list("hour", "face_id", "looks", "free"))
        table = np.array(rows, dtype=[("hour", "i2"), ("face", "i8"), ("looks", "f8"), ("free", "f8")])
        table = table[np.isin(table["face"], inventory.face_ids)]
        table["face"] = inventory.face_ids.searchsorted(table["face"])
        self._table, self.faces = table[table["hour"].argsort(kind="stable")], len(inventory.face_ids)
        self._starts, self._all = self._table["hour"].searchsorted(np.arange(169)), self._summed(table)
        self.enough = bool(self._all.looks.sum() >= ENOUGH_LOOKS)
        self.looked_at = self._all.looks >= _OWN_LOOKS
        self.by_weekday = np.bincount(table["hour"] // 24, table["looks"], 7)
        self._days: dict[int, tuple[Floats, Floats]] = {}
        self._guess, self._lock = guess, threading.Lock()
        if len(table):
            self._levels = LevelsByHour(inventory.curb, guess, self._all)
            self._weighing = Weighing.on(inventory.curb)
            self._weighed = self._weighing.precision(self._all.looks, self._all.looks) > 0

    def afresh(self, weekday: int, which: Ints, fitted: tuple[model.Figures, Seen] | None) -> Floats:
        """As `occupancy`, but no other face is worked out. (faces, 1) with no fit and no look."""
        if not len(self._table):
            return fitted[0].occupancy if fitted else 1 - self._guess[which, None]
        taken, precision = self._day(weekday, which)
        return _mixed(*fitted, taken, precision) if fitted else taken

    def occupancy(
        self, figures: model.Figures, cars_seen: Seen, weekday: int, which: Ints | slice = ALL
    ) -> Floats:
        """`figures` are those of the faces `which`."""
        if not len(self._table):
            return figures.occupancy
        return _mixed(figures, cars_seen, *(each[which] for each in self._of(weekday)))

    def joined(
        self, figures: model.Figures, cars_seen: Bools, weekday: int, which: Ints | slice
    ) -> model.Figures:
        """Changes `figures` in place."""
        if not len(self._table):
            return figures
        (taken, precision), faces = self._of(weekday), np.arange(self.faces)[which]
        moved = np.flatnonzero(self._weighed[faces] | (figures.basis == Basis.GUESS).any(axis=1))
        for rows in np.array_split(moved, len(moved) // _FACES_AT_ONCE + 1):
            at, part = faces[rows], model.Figures._make(each[rows] for each in figures)
            for whole, new in zip(
                figures, _joined(part, cars_seen[rows], taken[at], precision[at]), strict=True
            ):
                whole[rows] = new
        least = np.where(self.looked_at[faces], Basis.LOOKS, Basis.SIMILAR * self.enough)
        np.maximum(figures.basis, least[:, None], out=figures.basis)
        return figures

    def _of(self, weekday: int) -> tuple[Floats, Floats]:
        with self._lock:
            if weekday not in self._days:
                self._days[weekday] = self._day(weekday, ALL)
            return self._days[weekday]

    def _day(self, weekday: int, which: Ints | slice) -> tuple[Floats, Floats]:
        """(faces, 24) the share taken by the looks and the guess alone, and its precision."""
        taken, looks = np.empty((2, 24, len(self._guess[which])))
        for hour, at in enumerate(range(24 * weekday, 24 * weekday + 24)):
            tallies = self._summed(self._table[self._starts[at] : self._starts[at + 1]])
            taken[hour], looks[hour] = 1 - self._levels.of(tallies, which), tallies.looks[which]
        precision = self._weighing.precision(looks, self._all.looks, which)
        return np.ascontiguousarray(taken.T, np.float32), np.ascontiguousarray(precision.T, np.float32)

    def _summed(self, rows: np.ndarray) -> Tallies:
        looks, free = (np.bincount(rows["face"], rows[name], self.faces) for name in ("looks", "free"))
        return Tallies(looks.astype(float, copy=False), free.astype(float, copy=False))
