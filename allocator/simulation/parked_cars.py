"""Other cars that fill each space as often as is estimated, and where they go if they cannot have it."""

from typing import NamedTuple

import numpy as np

from allocator.arrays import Bools, Floats, Ints
from allocator.policies.snapshot import NO_SPACE
from allocator.simulation.day import OtherCars

# A car that cannot have its space looks this far from it, in a straight line.
MOVES_WITHIN_M = 400.0
# Cars come and go for this many mean stays before anybody looks, so that the start is forgotten.
_SETTLING_STAYS = 3
_FULLEST = 0.995
_TRIED_FIRST = 100


class Cars(NamedTuple):
    """Each of shape (stays,), in order of arrival. No two want the same space at once."""

    space: Ints  # the one that it wants
    user: Ints  # a row of `limit_s`
    from_s: Floats
    stay_s: Floats

    def present(self, window_s: float) -> Floats:
        """The share of the time from 0 until then for which each is there."""
        return ((self.from_s + self.stay_s).clip(0, window_s) - self.from_s.clip(0, window_s)) / window_s

    def standing_in(self, space: Ints) -> OtherCars:
        kept = (space != NO_SPACE) & (self.from_s + self.stay_s > 0)
        return OtherCars(space[kept], self.from_s[kept], (self.from_s + self.stay_s)[kept])


def draw(held: Floats, limit_s: Floats, mean_stay_s: float, end_s: float, rng: np.random.Generator) -> Cars:
    """`held` is (spaces,). `limit_s` is (kinds of user, spaces): the longest legal stay, or 0.

    A space's cars are of the first kind that may use it, and keep to its limit.
    """
    user = (limit_s > 0).argmax(axis=0)
    own_s, held = limit_s[user, np.arange(len(held))], held.clip(1e-9, _FULLEST)
    gap_s = -mean_stay_s * np.expm1(-own_s / mean_stay_s) * (1 - held) / held
    spaces = np.flatnonzero(own_s > 0)
    waits_s = rng.exponential(gap_s[spaces]) * (rng.random(len(spaces)) >= held[spaces])
    from_s, stays = waits_s - _SETTLING_STAYS * mean_stay_s, []
    while True:
        spaces, from_s = spaces[from_s < end_s], from_s[from_s < end_s]
        stay_s = np.minimum(rng.exponential(mean_stay_s, len(spaces)), own_s[spaces])
        stays.append((spaces, user[spaces], from_s, stay_s))
        if not len(spaces):
            break
        from_s = from_s + stay_s + rng.exponential(gap_s[spaces])
    columns = [np.concatenate(column) for column in zip(*stays, strict=True)]
    order = np.argsort(columns[2], kind="stable")
    return Cars(*(column[order] for column in columns))


def may_stay(cars: Cars, limit_s: Floats) -> Bools:
    return cars.stay_s <= limit_s[cars.user, cars.space]


class Settling:
    """Gives each car, as it comes, its own space or else the nearest that is free and legal for it.

    So a displaced car displaces others in turn, and the crowding spreads outward.
    """

    def __init__(self, xy: Floats) -> None:
        self._x, self._y = xy.T.copy()
        self._around: dict[int, Ints] = {}

    def places(self, cars: Cars, limit_s: Floats) -> Ints:
        """(stays,) NO_SPACE for a car that finds none."""
        free_from_s, places = np.full(len(self._x), -np.inf), []
        columns = (column.tolist() for column in (*cars, may_stay(cars, limit_s)))
        for space, user, from_s, stay_s, legal in zip(*columns, strict=True):
            if not legal or free_from_s.item(space) > from_s:
                around, space = self._nearest_first(space), NO_SPACE
                for some in (around[:_TRIED_FIRST], around):
                    fits = (free_from_s.take(some) <= from_s) & (limit_s[user].take(some) >= stay_s)
                    if fits[first := fits.argmax()]:
                        space = some.item(first)
                        break
            if space != NO_SPACE:
                free_from_s[space] = from_s + stay_s
            places.append(space)
        return np.array(places, dtype=np.int64)

    def _nearest_first(self, space: int) -> Ints:
        if space not in self._around:
            squared = (self._x - self._x[space]) ** 2 + (self._y - self._y[space]) ** 2
            near = np.flatnonzero(squared <= MOVES_WITHIN_M**2).astype(np.int32)
            self._around[space] = near[squared[near].argsort()]
        return self._around[space]
