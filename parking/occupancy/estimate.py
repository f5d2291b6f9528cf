"""The one estimate of how full each block face is, for whoever shows or uses it."""

import threading
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple
from uuid import UUID

import numpy as np
from cachetools import LRUCache, TTLCache, cached
from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from allocator.arrays import Bools, Floats, Ints
from parking.curb.inventory import Inventory, inventory_of
from parking.models import LearningMark, Region
from parking.occupancy import activity, first_guess, history, looks, model, prior, refits, stored_fit
from parking.occupancy.evidence import Basis

# A date, with what was recorded on it; or a usual weekday, from Monday as 0.
Day = date | int
DAYTIME = history.DAYTIME
# With more faces than this, the estimate is too slow to work out after each new look.
_MANY_FACES, _LOOKS_LAG_S = 5000, 600
_MOST_FACES_KEPT = 250_000
# Of the variance of a count around the estimate, the part that faces share, as a busy day is busy on all.
_SHARED = 0.25
_TUESDAY = 1

BASIS_WORDS = {
    Basis.GUESS: _("a first guess"),
    Basis.SIMILAR: _("similar blocks or hours"),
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


def of(region: Region, day: Day, faces: Ints | None = None) -> Estimate:
    """Of all faces, or at less cost of those with these ascending indices. The arrays are read-only."""
    inventory, day = inventory_of(region), stored_fit.or_weekday(region, day)
    if faces is None or len(faces) == len(inventory.face_ids):
        return _of_all(region, inventory, day, version(region))
    return _of(region, inventory, day, faces)


def recorded(region: Region) -> Ints:
    """The indices of the faces with evidence of their own, looks included. No other can be firm."""
    inventory, stored = inventory_of(region), stored_fit.history(region)
    own = np.isin(inventory.face_ids, stored.face_ids[stored.own] if stored else [])
    return np.flatnonzero(own | _week(region, inventory).looked_at if len(own) else own)


def best_known_day(region: Region) -> Day:
    """The usual weekday with the most evidence."""
    if (weekday := stored_fit.best_known_weekday(region)) is not None:
        return weekday
    inventory = inventory_of(region)
    week = _week(region, inventory) if len(inventory.curb) else None
    return int(week.by_weekday.argmax()) if week and week.enough else _TUESDAY


def combined(estimate: Estimate, which: Bools | Ints | slice = slice(None)) -> tuple[Floats, Floats, Floats]:
    """(24,) the occupancy of some faces together, and its 80% interval. NaN if they have no spaces.

    Faces borrow from each other, so their doubts add up. Most of the scatter of their counts evens out.
    """
    if not (spaces := estimate.spaces[which]).sum():
        nothing = np.full(estimate.occupancy.shape[1], np.nan)
        return nothing, nothing, nothing
    share, own, doubt = spaces / spaces.sum(), estimate.occupancy[which], model.Z_80 * estimate.doubt[which]

    def reach(of_each: Floats) -> Floats:
        apart = (1 - _SHARED) * (of_each**2 - doubt**2).clip(min=0)
        return np.sqrt((share @ np.sqrt(of_each**2 - apart)) ** 2 + share**2 @ apart)

    occupancy, below, above = share @ own, reach(own - estimate.low[which]), reach(estimate.high[which] - own)
    return occupancy, (occupancy - below).clip(0, 1), (occupancy + above).clip(0, 1)


def by_day(region: Region, first: date, last: date, face_ids: Ints | None = None) -> Trend:
    """Only the days that are over, and on which something was recorded on these faces."""
    if (stored := stored_fit.history(region)) is None:
        return Trend([], np.empty(0), np.empty(0))
    yesterday = prior.local_hour(region, timezone.now())[0] - timedelta(1)
    found, means = stored.between(first, min(last, yesterday), stored.shares(*_spaces(region, face_ids)))
    return Trend(found, *means.T)


def hourly(region: Region, days: Sequence[Day], face_ids: Ints | None = None) -> Floats:
    """(days, 24) the occupancy that `combined` gives, sooner. Of very many faces, that of an even sample."""
    chosen = None if face_ids is None else tuple(face_ids.tolist())
    return _hourly(region, tuple(stored_fit.or_weekday(region, day) for day in days), chosen, version(region))


def usual_days(region: Region, face_ids: Ints | None = None) -> Floats:
    """(7, 2) from Monday, the mean of a usual day in `DAYTIME` and all day."""
    ids, spaces = _spaces(region, face_ids)
    if len(ids) > _MANY_FACES and not refits.stale(region) and (stored := stored_fit.history(region)):
        return stored.usual @ stored.shares(ids, spaces)
    return history.day_means(hourly(region, range(7), face_ids)).T


def days(region: Region) -> list[date]:
    """Those with counts, payments or stays that the fit follows, ascending."""
    stored = stored_fit.history(region)
    return [date.fromordinal(day) for day in stored.days.tolist()] if stored else []


def pending(region: Region) -> bool:
    """Whether there is evidence that the estimate does not follow yet."""
    return refits.pending(region)


def refit(region: Region) -> None:
    """Brings the estimate up to date. Too slow for a web request."""
    refits.run(region)


def version(region: Region) -> str:
    """Changes when the estimate does."""
    inventory = inventory_of(region)
    return f"{_looks_version(region, inventory)} {stored_fit.version(region)} {activity.version(region)}"


def _looks_version(region: Region, inventory: Inventory) -> str:
    mark = (
        _lagging_mark(region, inventory.version) if len(inventory.face_ids) > _MANY_FACES else _mark(region)
    )
    return f"{inventory.version} {region.time_zone} {first_guess.said(region)} {mark}"


def _mark(region: Region) -> object:
    learnt = LearningMark.objects.filter(region=region).values_list("observation", "passing").first()
    return learnt, region.tallies.aggregate(last=Max("id"))["last"]


@cached(TTLCache(32, ttl=_LOOKS_LAG_S), lock=threading.Lock())
def _lagging_mark(region: Region, inventory: UUID) -> object:
    return _mark(region)


def _spaces(region: Region, face_ids: Ints | None) -> tuple[Ints, Ints]:
    """Those of the ids that are in service, and how many spaces each has."""
    inventory = inventory_of(region)
    chosen = looks.ALL if face_ids is None else np.isin(inventory.face_ids, face_ids)
    return inventory.face_ids[chosen], np.bincount(inventory.curb.face)[chosen]


def _room(faces: int) -> int:
    """What an entry takes of a cache, which holds many small regions or a few large ones."""
    return min(faces + _MOST_FACES_KEPT // 32, _MOST_FACES_KEPT)


@cached(
    LRUCache(_MOST_FACES_KEPT, lambda week: _room(2 * week.faces)),
    key=_looks_version,
    condition=threading.Condition(),
)
def _week(region: Region, inventory: Inventory) -> looks.Week:
    return looks.Week(region, inventory, first_guess.of_faces(region, inventory.curb))


@cached(LRUCache(256), lock=threading.Lock())
def _hourly(region: Region, days: tuple[Day, ...], face_ids: tuple[int, ...] | None, version: str) -> Floats:
    inventory = inventory_of(region)
    ids, spaces = _spaces(region, None if face_ids is None else np.array(face_ids))
    means = np.full((len(days), 24), np.nan)
    if len(ids):
        sample, weights = _even_sample(spaces)
        which, week = inventory.face_ids.searchsorted(ids[sample]), _week(region, inventory)
        faces, fit = (
            stored_fit.some(stored_fit.faces_of(region, inventory), which),
            stored_fit.version(region),
        )
        for row, day in enumerate(days):
            fitted = stored_fit.figures(region, faces, day) if fit else None
            means[row] = weights @ week.afresh(_weekday(day), which, fitted) / weights.sum()
    means.setflags(write=False)
    return means


def _even_sample(spaces: Ints) -> tuple[Ints, Ints]:
    """Indices of faces, and their weights. Of many, the faces of every nth space."""
    if len(spaces) <= _MANY_FACES:
        return np.arange(len(spaces)), spaces
    picks = (np.arange(_MANY_FACES) + 0.5) * spaces.sum() / _MANY_FACES
    return np.unique(spaces.cumsum().searchsorted(picks), return_counts=True)


@cached(
    LRUCache(_MOST_FACES_KEPT, lambda found: _room(len(found.face_ids))),
    key=lambda region, inventory, day, version: (day, version),
    condition=threading.Condition(),
)
def _of_all(region: Region, inventory: Inventory, day: Day, version: str) -> Estimate:
    return _of(region, inventory, day, looks.ALL)


def _of(region: Region, inventory: Inventory, day: Day, which: Ints | slice) -> Estimate:
    if not len(ids := inventory.face_ids[which]):
        none = np.empty((0, 24))
        return Estimate(ids, np.empty(0, int), none, none, none, none, none.astype(int), none > 0)
    faces = stored_fit.some(stored_fit.faces_of(region, inventory), which)
    figures = _week(region, inventory).joined(*stored_fit.figures(region, faces, day), _weekday(day), which)
    for each in figures:
        each.setflags(write=False)
    return Estimate(faces.ids, faces.spaces, *figures)


def _weekday(day: Day) -> int:
    return day.weekday() if isinstance(day, date) else day
