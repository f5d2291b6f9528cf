"""Adds what has happened to the hourly totals, once, and takes back what a driver has undone."""

import math
from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import cache
from typing import Any

import shapely
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from parking.curb import directions
from parking.lib import bulk, locks
from parking.lib.geo import Point
from parking.models import (
    Driver,
    HourlyTotals,
    Observation,
    Region,
    Request,
    RollupMark,
    State,
    UnmetDemand,
    Zone,
)
from parking.models.hourly import SUMS
from parking.models.request import DRIVING, LIVE
from parking.reports.statistics.periods import HOUR, by_hour, hour_of

_BATCH = 500
_SQUARE_DEGREES = 0.002
_MARKS = "search_counted", "stay_counted_until", "all_counted", "counted", "miscounted"
_LOOKS: dict[str, int] = {
    Observation.Source.PARKED: 0,
    Observation.Source.REPORT: 1,
}  # and whether it was taken


class _Ledger:
    """Amounts on their way to the database. Zone None is the whole region."""

    def __init__(self, region: Region) -> None:
        self.region = region
        self._zones = {zone.pk: zone.shape for zone in region.zones.all()}
        shapely.prepare(list(self._zones.values()))
        self._amounts: dict[tuple[int | None, datetime], dict[str, float]] = defaultdict(
            lambda: defaultdict(float)
        )

    def around(self, point: Point) -> list[int | None]:
        return [
            None,
            *(pk for pk, shape in self._zones.items() if shapely.intersects_xy(shape, point.lon, point.lat)),
        ]

    def add(self, zones: Iterable[int | None], at: datetime, **amounts: float) -> None:
        for zone in zones:
            sums = self._amounts[zone, hour_of(at, self.region.time_zone)]
            for name, amount in amounts.items():
                sums[name] += amount

    def enter(self, zones: list[int | None], at: datetime, **amounts: float) -> dict[str, Any]:
        """Adds them, and returns the entry that `take_back` needs."""
        self.add(zones, at, **amounts)
        return {"zones": zones, "at_s": at.timestamp(), "amounts": amounts}

    def take_back(self, entry: dict[str, Any]) -> None:
        amounts = {name: -amount for name, amount in entry["amounts"].items()}
        self.add(self.remaining(entry), datetime.fromtimestamp(entry["at_s"], UTC), **amounts)

    def remaining(self, entry: dict[str, Any]) -> list[int | None]:
        """Its zones, less those that were deleted since."""
        return [zone for zone in entry["zones"] if zone is None or zone in self._zones]

    def occupy(self, zones: list[int | None], start: datetime, end: datetime) -> None:
        """An end before the start takes that time back."""
        for hour, seconds in by_hour(min(start, end), max(start, end), self.region.time_zone):
            self.add(zones, hour, occupied_s=seconds if start < end else -seconds)

    def open_hours(self, hours: Iterable[datetime]) -> None:
        for hour in hours:
            self.add([None, *self._zones], hour)

    def write(self) -> None:
        if not self._amounts:
            return
        hours, capacity = [hour for _, hour in self._amounts], cache(self._capacity)
        span = {"hour__range": (min(hours), max(hours))}
        rows = [
            *self.region.hours.filter(zone=None, **span),
            *HourlyTotals.objects.filter(zone__in=self._zones, **span),
        ]
        stored, changed, new = {(row.zone_id, row.hour): row for row in rows}, [], []
        for (zone, hour), amounts in self._amounts.items():
            if (row := stored.get((zone, hour))) is None:
                new.append(
                    HourlyTotals(
                        region=self.region, zone_id=zone, hour=hour, capacity=capacity(zone), **amounts
                    )
                )
            elif amounts:
                changed.append((*(getattr(row, name) + amounts[name] for name in SUMS), row.pk))
        HourlyTotals.objects.bulk_create(new, batch_size=_BATCH)
        bulk.update(HourlyTotals, SUMS, changed)

    def _capacity(self, zone: int | None) -> int:
        spaces = self.region.spaces.in_service()
        return (spaces.filter(zones=zone) if zone else spaces).count()


def run(region: Region) -> None:
    count_requests(region, region.requests.all())
    with locks.counting(region.pk):
        if not Region.objects.filter(pk=region.pk).exists():  # deleted while this waited
            return
        ledger, now = _Ledger(region), timezone.now()
        mark, _ = RollupMark.objects.get_or_create(region=region)
        ledger.open_hours(hour for hour, _ in by_hour(mark.hour or now, now + HOUR / 3600, region.time_zone))
        mark.hour = hour_of(now, region.time_zone)
        _count_looks(ledger, mark)
        ledger.write()
        mark.save()


def count_trips_of(driver: Driver, **signal: object) -> None:
    for region in Region.objects.filter(requests__driver=driver, requests__all_counted=False).distinct():
        count_requests(region, driver.requests.all())


def count_requests(region: Region, among: QuerySet[Request]) -> None:
    pending = among.filter(~Q(state__in=DRIVING) | Q(miscounted=True), region=region, all_counted=False)
    for batch in bulk.batches(list(pending.values_list("id", flat=True)), _BATCH):
        with locks.counting(region.pk):
            ledger, now = _Ledger(region), timezone.now()
            requests = list(
                pending.filter(pk__in=batch)
                .select_related("space")
                .select_for_update(of=["self"], skip_locked=True)
            )
            for request in requests:
                request.region = region
                _count(ledger, request, now)
            ledger.write()
            marks = [(*(getattr(each, name) for name in _MARKS), each.pk) for each in requests]
            bulk.update(Request, _MARKS, marks)


def _count(ledger: _Ledger, request: Request, now: datetime) -> None:
    if left := request.counted.pop("left", None):  # its trip is here again only if that was undone
        ledger.take_back(left)
    if request.miscounted and "search" in request.counted:  # an earlier release kept no entries
        _take_back_parking(ledger, request)
    if request.state not in DRIVING:
        if not request.search_counted:
            request.counted["search"] = None if request.unasked else _count_search(ledger, request)
            request.search_counted = True
        _count_stay(ledger, request, now)
    request.miscounted, request.all_counted = False, request.state not in LIVE


def _take_back_parking(ledger: _Ledger, request: Request) -> None:
    if search := request.counted["search"]:
        ledger.take_back(search)
        if search["amounts"]["unmet"]:
            _count_unmet(ledger, request, -1)
    if (arrival := request.counted.get("arrival")) and request.stay_counted_until:
        ledger.take_back(arrival)
        parked_at = datetime.fromtimestamp(arrival["at_s"], UTC)
        ledger.occupy(ledger.remaining(arrival), request.stay_counted_until, parked_at)
    request.counted, request.search_counted, request.stay_counted_until = {}, False, None


def _count_search(ledger: _Ledger, request: Request) -> dict[str, Any]:
    outcome = (
        "parked" if request.parked_at else "cancelled" if request.state == State.CANCELLED else "expired"
    )
    amounts: dict[str, float] = {"requests": 1, "unmet": request.unmet, outcome: 1}
    if request.parked_at:
        search_s = (request.parked_at - request.created_at).total_seconds()
        amounts |= {"search_s": search_s, "first_try": not request.lost_spaces}
        if request.space and (
            walk := directions.walk_between(request.region, request.space.point, request.destination)
        ):
            amounts |= {"walks": 1, "walk_m": walk.distance_m}
    if request.unmet:
        _count_unmet(ledger, request, 1)
    return ledger.enter(ledger.around(request.destination), request.created_at, **amounts)


def _count_unmet(ledger: _Ledger, request: Request, amount: int) -> None:
    lat = round(request.destination_lat / _SQUARE_DEGREES) * _SQUARE_DEGREES
    wide = _SQUARE_DEGREES / max(math.cos(math.radians(ledger.region.centre.lat)), 0.1)
    lon = round(request.destination_lon / wide) * wide
    row, _ = UnmetDemand.objects.get_or_create(
        region=ledger.region,
        hour=hour_of(request.created_at, ledger.region.time_zone),
        lat=round(lat, 5),
        lon=round(lon, 5),
    )
    if row.count + amount > 0:
        UnmetDemand.objects.filter(pk=row.pk).update(count=F("count") + amount)
    else:
        row.delete()


def _count_stay(ledger: _Ledger, request: Request, now: datetime) -> None:
    """With no leave report, a car is counted until the end of the stay that its driver named."""
    if not (request.space and request.parked_at and request.stay_until):
        return
    zones = ledger.around(request.space.point)
    left_at = request.ended_at if request.state == State.DONE else None
    counted, until = request.stay_counted_until or request.parked_at, left_at or min(now, request.stay_until)
    if request.stay_counted_until is None:
        request.counted["arrival"] = ledger.enter(zones, request.parked_at, arrivals=1)
    ledger.occupy(zones, counted, until)  # a late leave report takes some back
    if left_at:
        stay_s = (left_at - request.parked_at).total_seconds()
        request.counted["left"] = ledger.enter(zones, left_at, stays=1, stay_s=stay_s)
    request.stay_counted_until = until


def _count_looks(ledger: _Ledger, mark: RollupMark) -> None:
    region, looks = ledger.region, []
    observations = region.observations.filter(id__gt=mark.observation).order_by("id")
    columns = "id", "space_id", "at", "source", "undoes__at", "undoes__source"
    for mark.observation, space, at, source, false_at, false_source in observations.values_list(*columns):
        if source in _LOOKS:
            looks.append((space, at, 1, _LOOKS[source]))
        elif false_source in _LOOKS:
            looks.append((space, false_at, -1, -_LOOKS[false_source]))
    for passing in region.passings.filter(id__gt=mark.passing).order_by("id"):
        mark.passing = passing.pk
        count = -1 if passing.undoes else 1
        looks += [(space, passing.at, count, count) for space in passing.space_ids.tolist()]
    zones: dict[int, list[int | None]] = defaultdict(lambda: [None])
    for batch in bulk.batches({space for space, *_ in looks}):
        for space, zone in Zone.spaces.through.objects.filter(space__in=batch).values_list(
            "space_id", "zone_id"
        ):
            zones[space].append(zone)
    for space, at, count, taken in looks:
        ledger.add(zones[space], at, looks=count, looks_taken=taken)
