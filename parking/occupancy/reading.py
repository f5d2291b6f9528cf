"""The chances that the cycle would use, for a process that runs none. It takes no lock and writes nothing."""

import threading
from datetime import date, datetime
from typing import NamedTuple
from uuid import UUID

import numpy as np
from cachetools import TTLCache, cached
from django.db.models import Sum

from allocator.arrays import Floats, Ints
from allocator.policies.availability import mean_stay_s
from allocator.policies.chances import Knowledge, Sight, bounded_stay_s
from allocator.policies.reporting import SIGHTS
from parking.curb.inventory import Inventory, inventory_of
from parking.models import LearningMark, Region, StreetStays
from parking.occupancy import first_guess, learning, prior, stored_fit
from parking.occupancy.looks import ENOUGH_LOOKS

# With more faces than this, working out the levels is too slow to repeat after each new sight.
_MANY_FACES = 5000
# The newest sights that are read. A busy city makes this many passings in half an hour.
_MOST_OBSERVATIONS, _MOST_PASSINGS = 5000, 2000


class Usual(NamedTuple):
    free: Floats  # (faces,) the share of each one's spaces
    stay_s: float
    learnt: bool  # from drivers, staff or the city's data


def usual(region: Region, inventory: Inventory, when: datetime) -> Usual:
    marks = LearningMark.objects.filter(region=region).values_list("observation", "passing")
    mark = marks.first() if len(inventory.face_ids) <= _MANY_FACES else None
    known = first_guess.said(region), stored_fit.version(region), mark
    return _usual(region, inventory.version, *prior.local_hour(region, when), *known)


def lately_seen(region: Region, inventory: Inventory, levels: Usual, spaces: Ints, now: datetime) -> Floats:
    """Every space's chance now. Only for `spaces` does it follow what drivers saw."""
    curb, since = inventory.curb, now - learning.MEMORY
    knowledge, wanted = Knowledge(curb, levels.stay_s), inventory.ids[spaces]
    knowledge.usual = levels.free[curb.face]

    passings = list(region.passings.filter(at__gte=since).standing().order_by("-id")[:_MOST_PASSINGS])
    passed = [passing.space_ids for passing in passings]
    ids = np.concatenate([*passed, wanted[:0]])
    at_s = np.repeat([passing.at.timestamp() for passing in passings], [len(each) for each in passed] or 0)
    near = np.isin(ids, wanted)
    knowledge.recall(inventory.index_of(ids[near]), Sight.PASSED, at_s[near])

    observations = region.observations.standing().filter(at__gte=since).order_by("-at")[:_MOST_OBSERVATIONS]
    rows = np.array(
        [
            (pk, at.timestamp(), source)
            for pk, at, source in observations.values_list("space", "at", "source")
        ],
        dtype=[("id", "i8"), ("at_s", "f8"), ("source", "O")],
    )
    rows = rows[np.isin(rows["id"], wanted)]
    for source, sight in SIGHTS.items():
        own = rows[rows["source"] == source]
        knowledge.recall(inventory.index_of(own["id"]), sight, own["at_s"])
    knowledge.forget_the_future(now.timestamp())
    return knowledge.chances(now.timestamp())


@cached(TTLCache(32, ttl=60), lock=threading.Lock())
def _usual(
    region: Region,
    version: UUID,
    day: date,
    hour: int,
    guesses: tuple[object, ...],
    fit: UUID | None,
    mark: object,
) -> Usual:
    inventory = inventory_of(region)
    this_hour, other_hours = learning.stored_tallies(region, inventory, 24 * day.weekday() + hour)
    free = prior.of(region, inventory, fit, day, hour).free(inventory.curb, this_hour, other_hours)
    stays = StreetStays.objects.filter(region=region).aggregate(count=Sum("count"), total_s=Sum("total_s"))
    counts, totals_s = np.array([stays["count"] or 0]), np.array([stays["total_s"] or 0])
    stay_s = bounded_stay_s(mean_stay_s(counts, totals_s, None, 60 * region.default_stay_minutes))
    return Usual(free, stay_s, bool((this_hour + other_hours).looks.sum() >= ENOUGH_LOOKS or guesses or fit))
