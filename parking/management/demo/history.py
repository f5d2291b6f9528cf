"""Makes up the app's past weeks, so that its statistics and reports have something to show."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from django.utils import timezone

from parking.models import HourlyTotals, Region, UnmetDemand, Zone
from parking.reports.statistics.periods import by_hour, hour_of

WEEKS = 9
# Requests in the busiest hour, for each space.
_PEAK_DEMAND = 0.12


def invent(region: Region) -> None:
    rng, now = np.random.default_rng(1), timezone.now()
    hours = [
        hour
        for hour, _ in by_hour(now - timedelta(weeks=WEEKS), hour_of(now, region.time_zone), region.time_zone)
    ]
    local = [hour.astimezone(ZoneInfo(region.time_zone)) for hour in hours]
    clock, weekday = np.array([(at.hour, at.weekday()) for at in local]).T
    busy = 0.04 + 0.8 * np.exp(-(((clock - 11) / 3) ** 2)) + 0.7 * np.exp(-(((clock - 18) / 2.5) ** 2))
    busy *= np.array([0.85, 0.85, 0.9, 0.9, 1, 1.1, 0.5])[weekday] * np.linspace(0.7, 1, len(hours))

    scopes: list[tuple[Zone | None, float]] = [(None, 1), *((zone, 1.5) for zone in region.zones.all())]
    for zone, pull in scopes:
        capacity = (zone.spaces if zone else region.spaces).in_service().count()
        sums = _sums(rng, pull * busy, capacity)
        HourlyTotals.objects.bulk_create(
            HourlyTotals(
                region=region, zone=zone, hour=hour, capacity=capacity, **dict(zip(sums, row, strict=True))
            )
            for hour, *row in zip(hours, *(column.tolist() for column in sums.values()), strict=True)
        )
        if zone is None:
            _unmet_demand(region, rng, dict(zip(hours, sums["unmet"].tolist(), strict=True)))


def _sums(rng: np.random.Generator, busy: np.ndarray, capacity: int) -> dict[str, np.ndarray]:
    requests, pressure = rng.poisson(_PEAK_DEMAND * capacity * busy), np.minimum(busy, 1.4)
    parked = rng.binomial(requests, 0.96 - 0.05 * pressure)
    cancelled, stay_s = rng.binomial(requests - parked, 0.7), parked * rng.normal(4500, 400, len(busy))
    return {
        "requests": requests,
        "parked": parked,
        "cancelled": cancelled,
        "expired": requests - parked - cancelled,
        "unmet": rng.binomial(cancelled, 0.25 * pressure),
        "first_try": rng.binomial(parked, 0.92 - 0.25 * pressure),
        "search_s": parked * rng.normal(240 + 110 * pressure, 15),
        "walks": parked,
        "walk_m": parked * rng.normal(90 + 110 * pressure, 10),
        "arrivals": parked,
        "stays": parked,
        "stay_s": stay_s,
        "occupied_s": stay_s,
        "looks": 4 * parked,
        "looks_taken": rng.binomial(4 * parked, 0.4 + 0.35 * pressure),
    }


def _unmet_demand(region: Region, rng: np.random.Generator, by_hours: dict[datetime, int]) -> None:
    middle = np.median(list(region.spaces.values_list("lat", "lon")), axis=0)
    UnmetDemand.objects.bulk_create(
        UnmetDemand(region=region, hour=hour, count=count, lat=lat, lon=lon)
        for hour, count in by_hours.items()
        if count
        for lat, lon in [(middle + rng.normal(0, 0.9, 2).round() * [0.002, 0.0034]).round(5).tolist()]
    )
