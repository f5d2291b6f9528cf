"""One hour of the estimate, for those that bring their own tallies: the cycle, the forecast and the map."""

import threading
from datetime import date, datetime
from typing import NamedTuple
from uuid import UUID
from zoneinfo import ZoneInfo

import numpy as np
from cachetools import LRUCache, cached

from allocator.arrays import Floats
from allocator.network.curb import Curb
from allocator.policies.chances import Tallies, usual_levels
from parking.curb.inventory import Inventory
from parking.models import Region
from parking.occupancy import first_guess, looks, stored_fit

# Cars leave even a face that is always counted full.
LEAST_FREE = 0.02


class Evidence(NamedTuple):
    free: Floats  # (faces,) by the model
    firmness: Floats
    weighing: looks.Weighing


class Prior(NamedTuple):
    """What is known before the looks."""

    guess: Floats  # (faces,) free
    evidence: Evidence | None

    def free(self, curb: Curb, this_hour: Tallies, other_hours: Tallies) -> Floats:
        """(faces,) the share of each one's spaces."""
        level = usual_levels(curb, self.guess, this_hour, other_hours)
        if self.evidence is None:
            return level
        free, firmness, weighing = self.evidence
        share = looks.share(
            weighing.precision(this_hour.looks, this_hour.looks + other_hours.looks), firmness
        )
        return np.where(firmness == 0, level, (free + share * (level - free)).clip(LEAST_FREE, 0.999))


def local_hour(region: Region, when: datetime) -> tuple[date, int]:
    local = when.astimezone(ZoneInfo(region.time_zone))
    return local.date(), local.hour


def of(region: Region, inventory: Inventory, fit: UUID | None, day: date, hour: int) -> Prior:
    """`fit` is `stored_fit.version`."""
    guess = first_guess.of_faces(region, inventory.curb)
    if fit is None:
        return Prior(guess, None)
    key = inventory.version, fit, first_guess.said(region)
    free, firmness, weighing = _day(region, inventory, stored_fit.or_weekday(region, day), key)
    return Prior(guess, Evidence(free[hour].astype(float), firmness[hour].astype(float), weighing))


@cached(LRUCache(8), key=lambda region, inventory, day, key: (day, key), condition=threading.Condition())
def _day(region: Region, inventory: Inventory, day: date | int, key: object) -> Evidence:
    """With a row for each hour."""
    figures, cars_seen = stored_fit.figures(region, stored_fit.faces_of(region, inventory), day)
    free, firmness = 1 - figures.occupancy, looks.firmness(figures, cars_seen)
    return Evidence(
        free.T.astype(np.float32), firmness.T.astype(np.float32), looks.Weighing.on(inventory.curb)
    )
