"""The occupancy estimate over a period, beside the app's own figures."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from django.utils import timezone

from allocator.arrays import Bools, Floats, Ints
from parking.models import Region, Zone
from parking.occupancy import estimate
from parking.reports.statistics.periods import DAY, Period

ALL_DAY, DAYTIME = "estimated_occupancy_percent", "daytime_occupancy_percent"


@dataclass(frozen=True)
class CurbFigures:
    """In percent, and NaN for what is not over. A day with no record counts as a usual one."""

    region: Region
    zone: Zone | None
    period: Period

    @cached_property
    def totals(self) -> dict[str, float]:
        return {
            key: np.nan if np.isnan(values).all() else float(np.nanmean(values))
            for key, values in self.over_time.items()
        }

    @cached_property
    def over_time(self) -> dict[str, Floats]:
        """For the hours of a single day, or else the days."""
        if self.period.days == 1:
            return _hours(self._each_day[0])
        means = estimate.usual_days(self.region, self._face_ids)[self._weekdays]
        means[self.recorded] = np.column_stack([self._trend.occupancy, self._trend.all_day])
        means[self.period.steps_over(timezone.now(), self.region.time_zone) :] = np.nan
        return {ALL_DAY: 100 * means[:, 1], DAYTIME: 100 * means[:, 0]}

    @cached_property
    def by_hour_of_week(self) -> dict[str, Floats]:
        """(7, 24) from Monday. Of a period longer than a week, the usual week."""
        if self.period.days > 7:
            return _hours(estimate.hourly(self.region, range(7), self._face_ids))
        week = np.full((7, 24), np.nan)
        week[self._weekdays] = self._each_day
        return _hours(week)

    @cached_property
    def recorded(self) -> Bools:
        """(days,) those that are over and have counts, payments or stays."""
        offsets = [(day - self.period.first_day).days for day in self._trend.days]
        return np.isin(np.arange(self.period.days), offsets)

    @cached_property
    def _trend(self) -> estimate.Trend:
        return estimate.by_day(self.region, *self.period, self._face_ids)

    @cached_property
    def _face_ids(self) -> Ints | None:
        if self.zone is None:
            return None
        faces = self.zone.spaces.in_service().order_by("face").values_list("face", flat=True).distinct()
        return np.array(faces, dtype=np.int64)

    @property
    def _weekdays(self) -> Ints:
        return (np.arange(self.period.days) + self.period.first_day.weekday()) % 7

    @cached_property
    def _each_day(self) -> Floats:
        """(days, 24)"""
        days = [self.period.first_day + n * DAY for n in range(self.period.days)]
        over = np.array([Period(day, day).steps_over(timezone.now(), self.region.time_zone) for day in days])
        return np.where(
            np.arange(24) < over[:, None], estimate.hourly(self.region, days, self._face_ids), np.nan
        )


def _hours(shares: Floats) -> dict[str, Floats]:
    daytime = np.full(shares.shape, np.nan)
    daytime[..., estimate.DAYTIME] = shares[..., estimate.DAYTIME]
    return {ALL_DAY: 100 * shares, DAYTIME: 100 * daytime}
