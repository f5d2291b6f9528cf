"""Charts as PNG, for pages and e-mail alike.

A day or an hour that is not over is left out, as it would look like a fall.
"""

import io
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from allocator.arrays import Floats
from parking.reports.statistics.curb import ALL_DAY
from parking.reports.statistics.figures import FIGURES, Statistics

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise
    from matplotlib.axes import Axes

_OUTCOMES = {"parked": "#0072b2", "cancelled": "#e69f00", "expired": "#8a8f94"}


class Chart(NamedTuple):
    title: "StrOrPromise"
    draw: Callable[["Axes", Statistics], None]


def png(name: str, statistics: Statistics) -> bytes:
    from matplotlib.figure import Figure

    figure, image = Figure((6, 2.7), layout="constrained"), io.BytesIO()
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    CHARTS[name].draw(axes, statistics)
    figure.savefig(image, format="png", dpi=150)
    return image.getvalue()


def _outcomes(axes: "Axes", statistics: Statistics) -> None:
    steps, values = statistics.over_time
    edges, below = np.arange(len(steps) + 1) - 0.5, np.zeros(len(steps))
    for key, colour in _OUTCOMES.items():
        top = below + np.nan_to_num(_finished(values[key], statistics))
        axes.stairs(top, edges, baseline=below, fill=True, color=colour, label=str(FIGURES[key].label))
        below = top
    _time_axis(axes, statistics, _("Requests"), max(4.0, below.max()))


def _line(key: str, axes: "Axes", statistics: Statistics) -> None:
    values, figure = _finished(statistics.over_time[1][key], statistics), FIGURES[key]
    _dots(axes, values)
    top = 100 if figure.unit == "%" else float(np.nan_to_num(values).max()) or 1
    _time_axis(axes, statistics, figure.shown_unit, top)


def _occupancy(axes: "Axes", statistics: Statistics) -> None:
    values = statistics.curb.over_time[ALL_DAY]
    if statistics.period.days == 1:
        _dots(axes, values)
    else:
        recorded = statistics.curb.recorded
        if recorded.any():
            _dots(axes, np.where(recorded, values, np.nan), label=_("Recorded"))
        if not np.isnan(usual := np.where(recorded, np.nan, values)).all():
            _dots(axes, usual, label=_("As usual"), color="#8a8f94", linestyle=":", markerfacecolor="white")
    _time_axis(axes, statistics, "%", 100)


def _finished(values: Floats, statistics: Statistics) -> Floats:
    return np.where(np.arange(len(values)) < statistics.steps_over, values, np.nan)


def _dots(axes: "Axes", values: Floats, color: str = "#0072b2", **style: Any) -> None:
    axes.plot(
        values, marker="o", markersize=4 if len(values) < 70 else 1.5, color=color, clip_on=False, **style
    )


def _time_axis(axes: "Axes", statistics: Statistics, label: str, top: float) -> None:
    steps, over = statistics.over_time[0], statistics.steps_over
    if over < len(steps):
        hatching: dict[str, Any] = {"fill": False, "hatch": "////", "edgecolor": "#c4c9ce", "linewidth": 0}
        axes.axvspan(over - 0.5, len(steps) - 0.5, label=_("Not over yet"), **hatching)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(
            frameon=False, ncols=4, loc="lower left", bbox_to_anchor=(0, 1), fontsize="small", columnspacing=1
        )
    ticks = range(0, len(steps), -(-len(steps) // 7))
    axes.set_xticks(
        ticks, [step if isinstance(step := steps[at], str) else date_format(step, "j M") for at in ticks]
    )
    axes.set(ylabel=label, xlim=(-0.5, len(steps) - 0.5), ylim=(0, 1.05 * top))
    axes.grid(axis="y", color="#e3e6e9")
    axes.set_axisbelow(True)


def _occupancy_week(axes: "Axes", statistics: Statistics) -> None:
    _grid(axes, statistics.curb.by_hour_of_week[ALL_DAY], 100)


def _week(key: str, axes: "Axes", statistics: Statistics) -> None:
    values = statistics.by_finished_hour_of_week[key]
    _grid(axes, values, max(1.0, np.nan_to_num(values).max()))


def _grid(axes: "Axes", values: Floats, top: float) -> None:
    axes.set_facecolor("#eeeeee")
    cells = axes.imshow(values, aspect="auto", cmap="Blues", vmin=0, vmax=top)
    axes.set_yticks(range(7), [str(WEEKDAYS_ABBR[day]) for day in range(7)])
    axes.set_xticks(np.arange(0, 24, 4) - 0.5, [f"{hour:02}:00" for hour in range(0, 24, 4)])
    axes.figure.colorbar(cells, ax=axes, label="% " + _("(grey: no data)"))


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
