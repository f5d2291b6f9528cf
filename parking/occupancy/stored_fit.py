"""Each process's copy of a region's fit, and the model's figures from it. Drivers' looks are not in them."""

import threading
from collections.abc import Callable
from datetime import date
from typing import NamedTuple, TypeVar
from uuid import UUID

import numpy as np
from cachetools import LRUCache, cached

from allocator.arrays import Bools, Ints
from parking.curb.inventory import Inventory
from parking.models import OccupancyFit, Region
from parking.occupancy import activity, first_guess, model
from parking.occupancy.evidence import Counts, Hours
from parking.occupancy.history import History

# What `OccupancyFit.fitted` begins with. A fit that another release made may not be readable.
FORMAT = f"{model.FORMAT}.2 "

Stored = TypeVar("Stored")


class Recorded(NamedTuple):
    """One day's evidence."""

    day: date
    counts: Counts
    payments: Hours | None
    stays: Hours | None

    def faces(self, faces: model.Faces) -> Bools:
        ids = [each.face_id for each in (self.counts, self.payments, self.stays) if each]
        return np.isin(faces.ids, np.concatenate(ids))

    def cars_seen(self, faces: model.Faces) -> Bools:
        """(faces, 24) where a surveyor or a sensor saw the cars themselves."""
        seen, known = np.zeros((len(faces.ids), 24), dtype=bool), np.isin(self.counts.face_id, faces.ids)
        if self.stays:
            _, own, given = np.intersect1d(faces.ids, self.stays.face_id, return_indices=True)
            seen[own] = ~np.isnan(self.stays.cars[given])
        seen[faces.ids.searchsorted(self.counts.face_id[known]), self.counts.minute[known] // 60] = True
        return seen


def version(region: Region) -> UUID | None:
    """None while there is no fit."""
    readable = OccupancyFit.objects.filter(region=region, fitted__startswith=FORMAT)
    return readable.values_list("version", flat=True).first()


def faces_of(region: Region, inventory: Inventory) -> model.Faces:
    curb = inventory.curb
    sample, guess = curb.face_sample, 1 - first_guess.of_faces(region, curb)
    labels = curb.street[sample], curb.rule_set[sample]
    return model.Faces(inventory.face_ids, np.bincount(curb.face), curb.xy[sample], *labels, guess)


def some(faces: model.Faces, which: Ints | slice) -> model.Faces:
    return model.Faces._make(column[which] for column in faces)


def counts_on(counts: Counts, day: date) -> Counts:
    return Counts(*(column[counts.day == day.toordinal()] for column in counts))


def figures(region: Region, faces: model.Faces, day: date | int) -> tuple[model.Figures, Bools]:
    """With `Recorded.cars_seen`. A date's own evidence is read as it stands, so a count shows at once."""
    if (found := _current(region, _fit)) is None:
        found = model.fit(faces, Counts(*np.empty((5, 0), dtype=np.int64)), [], [])
    elif isinstance(day, date):
        payments, stays = (
            next(activity.hours(region, kind, day, day), None) for kind in ("payments", "stays")
        )
        counts = counts_on(_counts(region, activity.version(region), region.inventory_version), day)
        if (recorded := Recorded(day, counts, payments, stays)).faces(faces).any():
            return model.on_day(found, faces, *recorded), recorded.cars_seen(faces)
    weekday = day.weekday() if isinstance(day, date) else day
    return model.usual(found, faces, weekday), np.zeros((len(faces.ids), 24), dtype=bool)


def or_weekday(region: Region, day: date | int) -> date | int:
    """A date on which nothing was recorded is a usual weekday, and shares its place in caches."""
    if isinstance(day, int) or region.activity_days.filter(day=day).exists():
        return day
    counts = _counts(region, activity.version(region), region.inventory_version)
    return day if day.toordinal() in counts.day else day.weekday()


def best_known_weekday(region: Region) -> int | None:
    found = _current(region, _fit)
    return int(found.recorded.argmax()) if found and found.recorded.any() else None


def history(region: Region) -> History | None:
    return _current(region, _history)


def _current(region: Region, read: Callable[[UUID], Stored | None]) -> Stored | None:
    for _try in range(2):  # a refit may replace a version before it is read
        if (current := version(region)) is None:
            break
        if (found := read(current)) is not None:
            return found
    return None


@cached(LRUCache(4), condition=threading.Condition())
def _fit(version: UUID) -> model.Fit | None:
    data = OccupancyFit.objects.filter(version=version).values_list("model", flat=True).first()
    return model.Fit.from_bytes(bytes(data)) if data else None


@cached(LRUCache(4), condition=threading.Condition())
def _history(version: UUID) -> History | None:
    data = OccupancyFit.objects.filter(version=version).values_list("history", flat=True).first()
    return History.from_bytes(data) if data else None


@cached(LRUCache(4), lock=threading.Lock())
def _counts(region: Region, evidence: str, inventory: UUID) -> Counts:
    return activity.counts(region)
