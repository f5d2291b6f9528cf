"""Where the price should go up or down. docs/prices.md gives the method in words."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from cachetools import LRUCache, cached

from allocator.arrays import Bools, Floats, Ints
from parking.curb import block_prices
from parking.curb.inventory import inventory_of
from parking.models import PricePolicy, Region
from parking.models.block_price import Band
from parking.occupancy import activity, estimate
from parking.reports.curb.band_terms import FREE, Terms
from parking.reports.curb.terms import today
from parking.rules import money
from parking.rules.prices import Pricing
from parking.rules.tariff import Tariff

# In a region with more faces, those with no record of their own are only counted.
_MOST_LISTED = 5_000
# After a change, advice rests on at most this many of the latest days with records.
_FRESH_DAYS = 28


class Verdict(IntEnum):
    """In the order in which they are listed."""

    UP = 0
    DOWN_TWO = 1
    DOWN = 2
    KEEP = 3
    WAITING = 4  # for evidence from after the last change
    THIN = 5


STEPS = {Verdict.UP: 1, Verdict.KEEP: 0, Verdict.DOWN: -1, Verdict.DOWN_TWO: -2}
UNSAID = -3  # beside FREE and SEVERAL: no source says whether there is a fee

_ROW = np.dtype(
    [
        *((name, "i8") for name in ("face_id", "spaces", "band", "verdict", "basis", "tariff", "hours")),
        *((name, "f8") for name in ("occupancy", "low", "high")),
        ("applies", "?"),
    ]
)


class Row(NamedTuple):
    face_id: int
    spaces: int
    band: Band
    verdict: Verdict
    basis: int
    fee: int  # FREE, SEVERAL, UNSAID, or else not negative
    hours: int  # of the band, with firm evidence
    occupancy: float
    low: float
    high: float
    tariff: Tariff | None
    advised: Tariff | None  # only if it differs

    @property
    def key(self) -> str:
        return "-".join(str(int(each)) for each in (self.face_id, *self.band))


@dataclass(frozen=True)
class Advice:
    table: np.ndarray  # of `_ROW`: the fullest to raise first, then the emptiest to lower
    bands: list[Band]
    tariffs: list[Tariff | None]
    advised: dict[tuple[int, int], Tariff]  # by the tariff's number and the verdict
    unlisted_faces: int

    def rows(self, table: np.ndarray) -> Iterator[Row]:
        for face_id, spaces, band, verdict, basis, fee, *figures, _applies in table.tolist():
            tariffs = self.tariffs[fee] if fee >= 0 else None, self.advised.get((fee, verdict))
            yield Row._make(
                (face_id, spaces, self.bands[band], Verdict(verdict), basis, fee, *figures, *tariffs)
            )


def percent(occupancy: Floats | float) -> Floats:
    """Cut to a tenth, so that a figure never reads as on the other side of a threshold."""
    return np.floor(np.round(1000 * np.asarray(occupancy, dtype=float), 3)) / 10


def verdicts(occupancy: Floats, policy: PricePolicy) -> Ints:
    reached = np.searchsorted(
        [policy.lower_from, policy.keep_from, policy.raise_from], percent(occupancy), "right"
    )
    return np.array([Verdict.DOWN_TWO, Verdict.DOWN, Verdict.KEEP, Verdict.UP])[reached]


def hourly(tariff: Tariff | None, currency: str) -> Decimal | None:
    """Its one rate, which may follow a free start. None for several rates, or a ticket for over an hour."""
    if not (tariff and tariff.sound):
        return None
    *earlier, last = tariff.steps
    if any(step.amount for step in earlier) or last.increment_minutes > 60:
        return None
    if last.per_minutes == 60:
        return last.amount
    return money.rounded(Fraction(last.amount) * 60 / last.per_minutes, tariff.currency or currency)


def stepped(tariff: Tariff | None, steps: int, policy: PricePolicy) -> Tariff | None:
    """With its free start, lots and cap. None if the rate stays, or if there is no one rate to change."""
    if tariff is None or (rate := hourly(tariff, policy.region.currency)) is None:
        return None
    # A rate under the floor is not raised by advice to lower it.
    new = max(rate + steps * policy.step, policy.floor if steps > 0 else min(rate, policy.floor))
    last = tariff.steps[-1]._replace(amount=new, per_minutes=60)
    return replace(tariff, steps=(*tariff.steps[:-1], last)) if new != rate else None


def of(region: Region) -> Advice:
    inventory_of(region)  # brings the region up to date
    return _advice(region, PricePolicy.of(region))


def _key(region: Region, policy: PricePolicy) -> tuple[object, ...]:
    settings = (getattr(policy, field.attname) for field in policy._meta.concrete_fields)
    return estimate.version(region), Pricing.of(region), today(region), *settings


@cached(LRUCache(4), _key, threading.Lock())
def _advice(region: Region, policy: PricePolicy) -> Advice:
    inventory = inventory_of(region)
    count = len(inventory.face_ids)
    faces = np.arange(count) if count <= _MOST_LISTED else estimate.recorded(region)
    face_ids, terms = inventory.face_ids[faces], Terms(inventory, faces, today(region))
    usual = cache(lambda weekday: estimate.of(region, weekday, faces))
    changed_on = _last_changes(region, face_ids, policy.bands)
    changed = np.flatnonzero(changed_on.any(axis=1))
    fresh = list(_fresh(region, faces[changed], face_ids[changed], changed_on[changed]))

    known: dict[Tariff | None, int] = {}
    tables = []
    for number, band in enumerate(policy.bands):
        hours, table = band.cells[1], np.zeros(len(faces), _ROW)
        counted = np.stack([terms.allowed(day, hours) for day in band.days])  # (days, faces, hours)
        paid = counted & np.stack([terms.paid(day, hours) for day in band.days])
        has_fee = np.asarray(paid.any(axis=(0, 2)))
        counted = np.where(has_fee[:, None], paid, counted)  # a price has no bearing on free hours
        firm = _sum_up(table, [usual(day) for day in band.days], counted, hours)
        table["verdict"] = np.where(firm, verdicts(table["occupancy"], policy), Verdict.THIN)

        since = changed_on[changed, number]
        table["verdict"][changed[since > 0]] = Verdict.WAITING
        if later := [each for each in fresh if each[0].weekday() in band.days]:
            new = [
                counted[band.days.index(day.weekday()), changed]
                & recorded[:, hours]
                & (since < day.toordinal())[:, None]
                for day, _, recorded in later
            ]
            part = table[changed]
            again = _sum_up(part, [figures for _, figures, _ in later], np.stack(new), hours) & (since > 0)
            part["verdict"] = verdicts(part["occupancy"], policy)
            table[changed[again]] = part[again]

        fee = terms.tariffs(band, Pricing.of(region).tariff, known)
        table["tariff"] = np.where(has_fee, fee, np.where(terms.fee_unsaid, UNSAID, FREE))
        table["face_id"], table["spaces"], table["band"] = face_ids, usual(band.days[0]).spaces, number
        tables.append(table[counted.any(axis=(0, 2))])

    table = np.concatenate(tables)
    advised = {
        (number, int(verdict)): new_tariff
        for tariff, number in known.items()
        for verdict, steps in STEPS.items()
        if (new_tariff := stepped(tariff, steps, policy))
    }
    codes = [number * len(Verdict) + verdict for number, verdict in advised]
    table["applies"] = np.isin(table["tariff"] * len(Verdict) + table["verdict"], codes)
    emptiest_first = np.isin(table["verdict"], [Verdict.DOWN, Verdict.DOWN_TWO])
    urgency = np.where(emptiest_first, 1, -1) * percent(table["occupancy"])
    order = np.lexsort((table["band"], table["face_id"], urgency, table["verdict"]))
    return Advice(table[order], policy.bands, list(known), advised, count - len(faces))


def _sum_up(table: np.ndarray, days: list[estimate.Estimate], counted: Bools, hours: slice) -> Bools:
    """Fills in each face's mean over its firm hours, or else over all. Returns where the firm suffice."""
    firm = counted & np.stack([day.firm[:, hours] for day in days])
    covered = firm.any(axis=0).sum(axis=1)
    enough = (covered > 0) & (3 * covered >= counted.any(axis=0).sum(axis=1))
    used = np.where(enough[:, None], firm, counted)
    cells = np.maximum(used.sum(axis=(0, 2)), 1)
    for name in ("occupancy", "low", "high"):
        values = np.stack([getattr(day, name)[:, hours] for day in days])
        table[name] = values.sum(axis=(0, 2), where=used, dtype=float) / cells
    table["basis"] = np.stack([day.basis[:, hours] for day in days]).max(axis=(0, 2), where=used, initial=0)
    table["hours"] = covered
    return enough


def _last_changes(region: Region, face_ids: Ints, bands: list[Band]) -> Ints:
    """(faces, bands) the ordinal of the last day on which a price was applied in those hours, or 0."""
    zone, changed_on = ZoneInfo(region.time_zone), np.zeros((len(face_ids), len(bands)), np.int64)
    rows = [
        (each.face_id, *each.band, each.made_at.astimezone(zone).toordinal())
        for each in block_prices.applied(region)
    ]
    face_id, weekend, first, end, day = np.array(rows, dtype=np.int64).reshape(-1, 5).T
    listed = np.isin(face_id, face_ids)
    for number, band in enumerate(bands):
        met = listed & (weekend == band.weekend) & (first < band.until_hour) & (end > band.from_hour)
        np.maximum.at(changed_on[:, number], face_ids.searchsorted(face_id[met]), day[met])
    return changed_on


def _fresh(
    region: Region, faces: Ints, face_ids: Ints, changed_on: Ints
) -> Iterator[tuple[date, estimate.Estimate, Bools]]:
    """Each later day with records of these faces, its figures, and (faces, 24) what was recorded."""
    if not len(faces):
        return
    first = date.fromordinal(changed_on[changed_on > 0].min()) + timedelta(days=1)
    days = [day for day in estimate.days(region) if first <= day <= today(region)][-_FRESH_DAYS:]
    if not days:
        return
    recorded = {day: np.zeros((len(faces), 24), bool) for day in days}
    counts = activity.counts(region)
    for day, hours in recorded.items():
        then = (counts.day == day.toordinal()) & np.isin(counts.face_id, face_ids)
        hours[face_ids.searchsorted(counts.face_id[then]), counts.minute[then] // 60] = True
    for kind in ("payments", "stays"):
        for each in activity.hours(region, kind, days[0], days[-1]):
            if each.day in recorded:
                _, here, there = np.intersect1d(face_ids, each.face_id, return_indices=True)
                recorded[each.day][here] |= ~np.isnan(each.cars[there])
    yield from (
        (day, estimate.of(region, day, faces), hours) for day, hours in recorded.items() if hours.any()
    )
