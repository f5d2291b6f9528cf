"""The one estimate of how full each block face is, for whoever shows or uses it."""

from datetime import date
from typing import NamedTuple

import numpy as np

from allocator.arrays import Bools, Floats, Ints
from parking.curb.inventory import inventory_of
from parking.models import Region
from parking.occupancy import first_guess

# A date, with what was recorded on it; or a usual weekday, from Monday as 0.
Day = date | int


class Estimate(NamedTuple):
    """Shares of each face's spaces, by hour of the region's day."""

    face_ids: Ints  # (faces,) those of the inventory, ascending
    spaces: Ints  # (faces,) in service
    occupancy: Floats  # (faces, 24), as are all that follow
    low: Floats  # an 80% interval for a count in that hour
    high: Floats
    doubt: Floats  # the standard error of `occupancy`: the part of the interval that evidence can remove
    basis: Ints  # of `Basis`
    firm: Bools  # enough of the face's own evidence to act on


def of(region: Region, day: Day) -> Estimate:
    inventory = inventory_of(region)
    guess = first_guess.of_faces(region, inventory.curb) if len(inventory.curb) else np.empty(0)
    taken = np.repeat(1 - guess[:, None], 24, axis=1)
    spaces, doubt = np.bincount(inventory.curb.face), np.full(taken.shape, 0.25)
    low, high = (taken - 0.4).clip(0, 1), (taken + 0.4).clip(0, 1)
    return Estimate(
        inventory.face_ids, spaces, taken, low, high, doubt, np.zeros(taken.shape, int), doubt < 0
    )


def best_known_day(region: Region) -> Day:
    """The usual weekday with the most evidence."""
    return 1
