"""Figures for a region or a zone over a period."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import shapely
from django.db.models import Sum
from django.utils import timezone
from django.utils.formats import number_format
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from allocator.arrays import Bools, Floats
from parking.models import Region, Zone
from parking.models.hourly import SUMS
from parking.reports.statistics.curb import ALL_DAY, DAYTIME, CurbFigures
from parking.reports.statistics.periods import DAY, Period

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Sums = Mapping[str, Any]


class Figure(NamedTuple):
    label: "StrOrPromise"
    unit: str
    of: Callable[[Sums], Any]

    def shown(self, value: float | None) -> str:
        if value is None:
            return "–"
        digits = {"": 0, "m": 0, "a space a day": 2}.get(self.unit, 1)
        number = number_format(Decimal(f"{value:.{digits}f}"), force_grouping=True)
        return f"{number}{'' if self.unit == '%' else ' '}{self.shown_unit}".strip()

    @property
    def shown_unit(self) -> str:
        return self.unit and gettext(self.unit)


def _count(name: str) -> Callable[[Sums], Any]:
    return lambda sums: sums[name]


def _ratio(part: str, whole: str, scale: float) -> Callable[[Sums], Any]:
    """NaN where the whole is nothing."""
    return lambda sums: scale * sums[part] / np.where(sums[whole] > 0, sums[whole], np.nan)


# Of the app's users. The key `occupancy_percent` is older than the estimate, and keeps its meaning.
FIGURES = {
    "requests": Figure(_("Requests"), "", _count("requests")),
    "parked": Figure(_("Parked"), "", _count("parked")),
    "cancelled": Figure(_("Cancelled"), "", _count("cancelled")),
    "expired": Figure(_("Expired"), "", _count("expired")),
    "unmet": Figure(_("Unmet demand"), "", _count("unmet")),
    "time_to_park_min": Figure(_("Time to park"), "min", _ratio("search_s", "parked", 1 / 60)),
    "walk_m": Figure(_("Walk"), "m", _ratio("walk_m", "walks", 1)),
    "first_try_percent": Figure(_("First-try success"), "%", _ratio("first_try", "parked", 100)),
    "stay_min": Figure(_("Stay length"), "min", _ratio("stay_s", "stays", 1 / 60)),
    "turnover": Figure(_("Turnover"), gettext_noop("a space a day"), _ratio("arrivals", "capacity", 24)),
    "occupancy_percent": Figure(
        _("Spaces held by app users"), "%", _ratio("occupied_s", "capacity", 100 / 3600)
    ),
    "found_taken_percent": Figure(
        _("Found taken where app users looked"), "%", _ratio("looks_taken", "looks", 100)
    ),
}
# Of all cars.
ESTIMATES = {
    ALL_DAY: Figure(_("Occupancy"), "%", _count(ALL_DAY)),
    DAYTIME: Figure(_("Occupancy, 08:00 to 18:00"), "%", _count(DAYTIME)),
}


@dataclass(frozen=True)
class Statistics:
    region: Region
    zone: Zone | None
    period: Period

    @property
    def name(self) -> str:
        return (self.zone or self.region).name

    @cached_property
    def curb(self) -> CurbFigures:
        return CurbFigures(self.region, self.zone, self.period)

    @cached_property
    def steps_over(self) -> int:
        """Of those of `over_time`. The sums of the others are still growing."""
        return self.period.steps_over(timezone.now(), self.region.time_zone)

    @cached_property
    def totals(self) -> dict[str, float | None]:
        return {
            key: plain(values[0])
            for key, values in self._grouped(np.zeros(len(self._hours[0]), dtype=int), 1).items()
        }

    @cached_property
    def over_time(self) -> tuple[list[Any], dict[str, Floats]]:
        """The hours of a single day, or else the days, with each figure for them."""
        day, hour, _sums = self._hours
        if self.period.days == 1:
            return [f"{hour:02}:00" for hour in range(24)], self._grouped(hour, 24)
        return [self.period.first_day + n * DAY for n in range(self.period.days)], self._grouped(
            day, self.period.days
        )

    @cached_property
    def by_hour_of_week(self) -> dict[str, Floats]:
        """Each figure as (7, 24), from Monday."""
        return self._week(np.True_)

    @cached_property
    def by_finished_hour_of_week(self) -> dict[str, Floats]:
        day, hour, _sums = self._hours
        now = timezone.now().astimezone(ZoneInfo(self.region.time_zone))
        return self._week(24 * day + hour < 24 * (now.date() - self.period.first_day).days + now.hour)

    @cached_property
    def unmet_demand(self) -> list[dict[str, float]]:
        start, end = self.period.instants(self.region.time_zone)
        rows = (
            self.region.unmet_demand.filter(hour__gte=start, hour__lt=end)
            .values_list("lat", "lon")
            .annotate(total=Sum("count"))
        )
        near = self.zone.shape.buffer(0.001) if self.zone else None
        return [
            {"lat": lat, "lon": lon, "count": count}
            for lat, lon, count in rows.order_by("lat", "lon")
            if near is None or shapely.intersects_xy(near, lon, lat)
        ]

    @cached_property
    def _hours(self) -> tuple[np.ndarray, np.ndarray, Floats]:
        """For each stored hour: its day of the period, its hour of the day, and its sums."""
        start, end = self.period.instants(self.region.time_zone)
        hours = self.zone.hours.all() if self.zone else self.region.hours.filter(zone=None)
        rows = list(hours.filter(hour__gte=start, hour__lt=end).values_list("hour", *SUMS))
        local = [row[0].astimezone(ZoneInfo(self.region.time_zone)) for row in rows]
        day = np.array([(at.date() - self.period.first_day).days for at in local], dtype=int)
        return (
            day,
            np.array([at.hour for at in local], dtype=int),
            np.array([row[1:] for row in rows]).reshape(-1, len(SUMS)),
        )

    def _week(self, counted: Bools | np.bool_) -> dict[str, Floats]:
        day, hour, _sums = self._hours
        group = np.where(counted, 24 * ((day + self.period.first_day.weekday()) % 7) + hour, 168)
        return {key: values[:168].reshape(7, 24) for key, values in self._grouped(group, 169).items()}

    def _grouped(self, group: np.ndarray, count: int) -> dict[str, Floats]:
        sums = {
            name: np.bincount(group, column, count)
            for name, column in zip(SUMS, self._hours[2].T, strict=True)
        }
        return {key: figure.of(sums) for key, figure in FIGURES.items()}


def plain(value: float) -> float | None:
    """For JSON and CSV: None for a figure with nothing to count, and no decimals on a whole number."""
    return None if np.isnan(value) else int(value) if value == int(value) else round(float(value), 3)
