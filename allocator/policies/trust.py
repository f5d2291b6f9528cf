"""Which reports change what everybody is told. The others count only for the reporter's own trip."""

import math

import numpy as np

from allocator.arrays import Bools, Floats, Ints

# A reported space must be this near to the driver's last position,
NEAR_M = 300.0
# or, as whoever parks elsewhere may have searched a while without looking at the phone, this near,
STRAYING_M = 1000.0
# plus what a car covers at this speed while no position comes.
_UNSEEN_MPS = 10.0
# Each driver's hourly credit, which each believed report draws on.
CREDIT = 80
# A driver with a search route has this much an hour for all that they say is taken, by a tap or by passing.
# If the chances are right, an honest search spends 10 on average, and one in 150 spends it all.
SEARCH_CREDIT = 50.0
# A tap says more than passing, so it draws so many times as much: from within sight, and from farther.
SIGHT_M, SEEN_TIMES, UNSEEN_TIMES = 60.0, 2, 6
# Parking has an allowance of its own, so that a driver is still believed after a long search.
PARKINGS_AN_HOUR = 12
_WHOLE_BLOCK, _SUREST = 4, 0.999


def cost(chance: float, whole_block: bool = False) -> int:
    """Of calling a space taken that had this chance of being free: ten times the surprise, in nats.

    On a full street, where honest drivers miss often, reports are cheap. On an empty one, where a lie does
    the most harm, the credit buys a space or two. A policy that states no chances gives 0 here.
    """
    surprise = -math.log1p(-min(chance, _SUREST))
    return max(1, round(10 * surprise)) * (_WHOLE_BLOCK if whole_block else 1)


def surprise(chances: Floats) -> Floats:
    """What calling each of some spaces taken draws from the `SEARCH_CREDIT`, in the units of `cost`."""
    return -10 * np.log1p(-np.minimum(chances.astype(float), _SUREST))


def afford(credit: Floats, driver: Ints, chances: Floats) -> tuple[Bools, Floats]:
    """Which of some passed spaces are believed taken, and the credit that each driver then has left.

    The spaces are sorted by `driver`, then as they were passed. One is believed while any credit is left. So
    that does not hang on what was found there, and the looks that count stay a fair sample.
    """
    costs = surprise(chances)
    before = np.append(0, costs.cumsum())[:-1]
    believed = before - before[driver.searchsorted(driver)] < credit[driver]
    return believed, (credit - np.bincount(driver, costs, len(credit))).clip(min=0)


def within_reach(distance_m: float, unseen_s: float, near_m: float = NEAR_M) -> bool:
    return distance_m <= near_m + _UNSEEN_MPS * max(0.0, unseen_s)
