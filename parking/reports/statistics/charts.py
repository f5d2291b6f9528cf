"""What each chart shows: its values, marks and words. `chart_svg` and `chart_png` only paint that.

A day or an hour that is not over is left out, as it would look like a fall.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.formats import date_format, number_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from allocator.arrays import Floats
from parking.reports.statistics.curb import ALL_DAY
from parking.reports.statistics.figures import ESTIMATES, FIGURES, Figure, Statistics

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Colour = Literal["blue", "orange", "grey"]
Marks = dict[float, str]  # along an axis, ascending from 0

_OUTCOMES: dict[str, Colour] = {"parked": "blue", "cancelled": "orange", "expired": "grey"}
_MOST_INTERVALS = 5


class Series(NamedTuple):
    values: Floats  # (steps,) NaN where there is none
    label: str = ""
    colour: Colour = "blue"
    dotted: bool = False


class OverTime(NamedTuple):
    figure: Figure
    series: list[Series]  # if stacked, each includes those before it
    stacked: bool
    scale: Marks
    steps: int
    steps_over: int
    dates: Marks


class Week(NamedTuple):
    figure: Figure
    values: Floats  # (7, 24) from Monday
    scale: Marks

    @property
    def days(self) -> list[str]:
        return [str(WEEKDAYS_ABBR[day]) for day in range(7)]

    @property
    def hours(self) -> Marks:
        return {hour: f"{hour:02}:00" for hour in range(0, 24, 4)}


class Chart(NamedTuple):
    title: "StrOrPromise"
    of: Callable[[Statistics], OverTime | Week]


def _outcomes(statistics: Statistics) -> OverTime:
    tops = np.cumsum([_finished(key, statistics) for key in _OUTCOMES], axis=0)
    series = [
        Series(top, str(FIGURES[key].label), colour)
        for top, (key, colour) in zip(tops, _OUTCOMES.items(), strict=True)
    ]
    return _over_time(statistics, FIGURES["requests"], series, stacked=True)


def _line(key: str, statistics: Statistics) -> OverTime:
    return _over_time(statistics, FIGURES[key], [Series(_finished(key, statistics))])


def _occupancy(statistics: Statistics) -> OverTime:
    values = statistics.curb.over_time[ALL_DAY]
    if statistics.period.days == 1:
        return _over_time(statistics, ESTIMATES[ALL_DAY], [Series(values)])
    recorded = statistics.curb.recorded
    both = [
        Series(np.where(recorded, values, np.nan), _("Recorded")),
        Series(np.where(recorded, np.nan, values), _("As usual"), "grey", dotted=True),
    ]
    series = [each for each in both if not np.isnan(each.values).all()]
    return _over_time(statistics, ESTIMATES[ALL_DAY], series)


def _finished(key: str, statistics: Statistics) -> Floats:
    values = statistics.over_time[1][key]
    return np.where(np.arange(len(values)) < statistics.steps_over, values, np.nan)


def _over_time(
    statistics: Statistics, figure: Figure, series: list[Series], stacked: bool = False
) -> OverTime:
    steps, least = statistics.over_time[0], {"%": 100, "": 4}.get(figure.unit, 0)
    form, most = ("j M", 7) if len(steps) <= 366 else ("M Y", 5)
    dates: Marks = {
        at: step if isinstance(step := steps[at], str) else date_format(step, form)
        for at in range(0, len(steps), -(-len(steps) // most))
    }
    scale = _scale([each.values for each in series], least)
    return OverTime(figure, series, stacked, scale, len(steps), statistics.steps_over, dates)


def _occupancy_week(statistics: Statistics) -> Week:
    return Week(ESTIMATES[ALL_DAY], statistics.curb.by_hour_of_week[ALL_DAY], _scale([], 100))


def _week(key: str, statistics: Statistics) -> Week:
    values = statistics.by_finished_hour_of_week[key]
    return Week(FIGURES[key], values, _scale([values], 1))


def _scale(values: Sequence[Floats], least: float) -> Marks:
    """Round numbers, up to the first that no value exceeds."""
    top = np.nan_to_num(values).max(initial=least) or 1
    power = int(np.floor(np.log10(top / _MOST_INTERVALS)))
    step, digits = next(
        (step, max(0, -power - (each == 10)))
        for each in (1, 2, 5, 10)
        if round(top / (step := each * 10.0**power), 6) <= _MOST_INTERVALS
    )
    marks = step * np.arange(np.ceil(round(top / step, 6)) + 1)
    return {at: number_format(f"{at:.{digits}f}", force_grouping=True) for at in marks.tolist()}


OF_THE_CURB = {
    "occupancy": Chart(gettext_lazy("Occupancy"), _occupancy),
    "occupancy_week": Chart(gettext_lazy("Occupancy by hour of the week"), _occupancy_week),
}
OF_THE_APP = {
    "outcomes": Chart(gettext_lazy("Requests and their outcomes"), _outcomes),
    **{
        key: Chart(FIGURES[key].label, partial(_line, key))
        for key in ("time_to_park_min", "walk_m", "first_try_percent", "stay_min", "turnover")
    },
    "occupancy_percent": Chart(
        gettext_lazy("Spaces held by app users, by hour of the week"), partial(_week, "occupancy_percent")
    ),
    "found_taken_percent": Chart(
        gettext_lazy("Found taken where app users looked, by hour of the week"),
        partial(_week, "found_taken_percent"),
    ),
}
CHARTS = OF_THE_CURB | OF_THE_APP
