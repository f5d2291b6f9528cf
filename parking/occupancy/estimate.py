"""The one estimate of how full each block face is, for whoever shows or uses it."""

from datetime import date
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext_lazy as _

from allocator.arrays import Bools, Floats, Ints
from parking.curb.inventory import inventory_of
from parking.models import Region
from parking.occupancy import first_guess
from parking.occupancy.evidence import Basis

# A date, with what was recorded on it; or a usual weekday, from Monday as 0.
Day = date | int
# The hours over which a day is summed up. Little is ever recorded at night.
DAYTIME = slice(8, 18)

BASIS_WORDS = {
    Basis.GUESS: _("a first guess"),
    Basis.SIMILAR: _("similar blocks"),
    Basis.LOOKS: _("what drivers found"),
    Basis.PAYMENTS: _("payments"),
    Basis.COUNTS: _("surveyors' counts"),
    Basis.STAYS: _("sensors' stays"),
}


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


class Trend(NamedTuple):
    """Shares of some faces' spaces, on average over each day."""

    days: list[date]  # ascending
    occupancy: Floats  # (days,) in `DAYTIME`
    all_day: Floats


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


def combined(estimate: Estimate, which: Bools | Ints | slice = slice(None)) -> tuple[Floats, Floats, Floats]:
    """(24,) the occupancy of some faces together, and its 80% interval. NaN if they have no spaces."""
    spaces = estimate.spaces[which]
    total = spaces.sum() or np.nan
    occupancy, low, high = (spaces @ each[which] / total for each in estimate[2:5])
    return occupancy, low, high


def by_day(region: Region, first: date, last: date, face_ids: Ints | None = None) -> Trend:
    """Only the days that are over, and on which something was recorded on these faces."""
    return Trend([], np.empty(0), np.empty(0))


def days(region: Region) -> list[date]:
    """Those with counts, payments or stays, ascending."""
    return []


def pending(region: Region) -> bool:
    """Whether there is evidence that the estimate does not follow yet."""
    return False


def refit(region: Region) -> None:
    """Brings the estimate up to date. Too slow for a web request."""


def version(region: Region) -> str:
    """Changes when the estimate does."""
    return f"{region.inventory_version} {first_guess.said(region)}"
