"""The usual levels that anybody may see. No driver can be read from them, or from how they change.

Tallies move with every report. So these leave out the last hours' tallies, take the present hour's as they
stood before it began, and blur those that one trip could have made.
"""

import threading
from datetime import date, datetime, timedelta
from typing import NamedTuple
from uuid import UUID
from zoneinfo import ZoneInfo

import numpy as np
from cachetools import LRUCache, cached
from django.db.models import QuerySet, Sum

from allocator.arrays import Floats, Ints, distinct_points
from allocator.policies.chances import Tallies
from parking.curb.inventory import Inventory, inventory_of
from parking.lib import bulk
from parking.models import FaceTally, Region
from parking.occupancy import first_guess, learning, prior, stored_fit
from parking.occupancy.looks import ENOUGH_LOOKS
from parking.occupancy.model.shapes import matched

_HOUR = timedelta(hours=1)
# Until a face has been looked over this many times, its looks are shared out over a square of the map.
_OWN_ROUNDS, _SQUARE_M = 5, 400.0
# Squares with fewer such faces than this would hide nothing, so their looks are shared out over the region.
_FEWEST_IN_A_SQUARE = 5


class Levels(NamedTuple):
    face_ids: Ints  # ascending
    free: Floats  # (faces,) the share of each one's spaces
    learnt: bool  # from drivers, staff or the city's data

    def of(self, face_ids: Ints) -> Floats:
        """0 for a face with no space in service."""
        at = self.face_ids.searchsorted(face_ids)
        return np.where(np.append(self.face_ids, -1)[at] == face_ids, np.append(self.free, 0)[at], 0)


def at(region: Region, when: datetime, now: datetime) -> Levels:
    local = now.astimezone(ZoneInfo(region.time_zone))
    began = now - timedelta(minutes=local.minute, seconds=local.second, microseconds=local.microsecond)
    version, (day, hour) = inventory_of(region).version, prior.local_hour(region, when)
    return _levels(region, version, day, hour, began, first_guess.said(region), stored_fit.version(region))


@cached(LRUCache(32), lock=threading.Lock())
def _levels(
    region: Region,
    version: UUID,
    day: date,
    hour_of_day: int,
    began: datetime,
    guesses: tuple[object, ...],
    fit: UUID | None,
) -> Levels:
    inventory, hour = inventory_of(region), 24 * day.weekday() + hour_of_day
    if not len(curb := inventory.curb):
        return Levels(inventory.face_ids, np.empty(0), bool(guesses))
    _before(region, inventory, began + _HOUR)  # while it can still be had
    other_hours = _settled(region, inventory, began)
    if start := _recent(region, began).get(hour):
        this_hour = _before(region, inventory, start)
    else:
        stored = _summed(inventory, region.tallies.filter(hour=hour))
        # A late report may have added to these since the sum was taken.
        this_hour = Tallies(*np.minimum([stored.looks, stored.free], [other_hours.looks, other_hours.free]))
        other_hours = Tallies(other_hours.looks - this_hour.looks, other_hours.free - this_hour.free)
    enough = bool((this_hour + other_hours).looks.sum() >= ENOUGH_LOOKS)
    tallies = [
        _blurred(inventory, each) if enough else Tallies.empty(curb) for each in (this_hour, other_hours)
    ]
    free = prior.of(region, inventory, fit, day, hour_of_day).free(curb, *tallies)
    return Levels(inventory.face_ids, free, enough or bool(guesses or fit))


def _recent(region: Region, began: datetime) -> dict[int, datetime]:
    """The hours of the week that drivers may lately have added to, with their starts."""
    starts = (began - back * _HOUR for back in range(learning.MEMORY // _HOUR + 1))
    return {learning.hour_of_week(region, start): start for start in starts}


@cached(LRUCache(8), key=lambda region, inventory, began: (inventory.version, began), lock=threading.Lock())
def _settled(region: Region, inventory: Inventory, began: datetime) -> Tallies:
    """The sum of all hours but the recent ones. It is the slowest thing to read."""
    return _summed(inventory, region.tallies.exclude(hour__in=list(_recent(region, began))))


@cached(LRUCache(32), key=lambda region, inventory, start: (inventory.version, start), lock=threading.Lock())
def _before(region: Region, inventory: Inventory, start: datetime) -> Tallies:
    """An hour's tallies from earlier weeks. Empty if they are first asked for after drivers added to them."""
    tallies = _summed(inventory, region.tallies.filter(hour=learning.hour_of_week(region, start)))
    added = any(sights.filter(at__gte=start).exists() for sights in (region.observations, region.passings))
    return Tallies.empty(inventory.curb) if added else tallies


def _summed(inventory: Inventory, rows: QuerySet[FaceTally]) -> Tallies:
    sums = rows.values_list("face_id").annotate(Sum("looks"), Sum("free")).order_by()
    face_id, looks, free = np.array(bulk.read(sums)).reshape(-1, 3).T
    face, known = matched(inventory.face_ids, face_id.astype(np.int64))
    tallies = Tallies.empty(inventory.curb)
    tallies.looks[face], tallies.free[face] = looks[known], free[known]
    return tallies


@cached(LRUCache(8), key=lambda inventory: inventory.version, lock=threading.Lock())
def _squares(inventory: Inventory) -> tuple[Ints, Ints]:
    """(faces,) each one's square of the map, and the looks from which it keeps its own."""
    curb = inventory.curb
    square = distinct_points(curb.xy[curb.face_sample] // _SQUARE_M)[1]
    return square, np.maximum(_OWN_ROUNDS * np.bincount(curb.face), ENOUGH_LOOKS)


def _blurred(inventory: Inventory, tallies: Tallies) -> Tallies:
    squares, enough = _squares(inventory)
    thin = np.flatnonzero(tallies.looks < enough)
    square = squares[thin]
    faces = np.bincount(square)[square]
    few = faces < _FEWEST_IN_A_SQUARE
    blurred = Tallies(tallies.looks.copy(), tallies.free.copy())
    for figures in (blurred.looks, blurred.free):
        own = figures[thin]
        figures[thin] = np.bincount(square, own * ~few)[square] / faces + own[few].sum() / max(len(thin), 1)
    return blurred
