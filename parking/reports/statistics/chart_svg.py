"""Paints a chart as SVG inside a page. Only the plot stretches, so text keeps its size in any window."""

from typing import Any

import numpy as np
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from allocator.arrays import Floats
from parking.reports.statistics.charts import CHARTS, Marks, OverTime, Series, Week
from parking.reports.statistics.figures import Figure, Statistics

_MANY_STEPS = 70


def svg(name: str, statistics: Statistics) -> str:
    chart = CHARTS[name].of(statistics)
    if isinstance(chart, Week):
        template, context, values = "week", _week(chart), chart.values
    else:
        shown = chart.series[-1:] if chart.stacked else chart.series
        template, context, values = "over_time", _over_time(chart), np.array([each.values for each in shown])
    alternative = _alternative(str(CHARTS[name].title), chart.figure, values)
    context |= {"name": name, "chart": chart, "alternative": alternative, "empty": np.isnan(values).all()}
    return render_to_string(f"staff/charts/{template}.html", context)


def _alternative(title: str, figure: Figure, values: Floats) -> str:
    words = _("Chart: %(heading)s. The CSV has its figures.") % {"heading": title}
    if np.isnan(values).all():
        return f"{words} {_('No data')}."
    ends = {"lowest": figure.shown(np.nanmin(values)), "highest": figure.shown(np.nanmax(values))}
    return f"{words} {_('Lowest: %(lowest)s. Highest: %(highest)s.') % ends}"


def _over_time(chart: OverTime) -> dict[str, Any]:
    top = max(chart.scale)
    paths = [(each, _path(each, top, chart.stacked)) for each in chart.series]
    return {
        "paths": paths[::-1] if chart.stacked else paths,
        "dense": chart.steps >= _MANY_STEPS,
        "scale": _placed({top - at: label for at, label in chart.scale.items()}, top),
        "dates": _placed({at + 0.5: label for at, label in chart.dates.items()}, chart.steps),
        "not_over": chart.steps_over < chart.steps
        and [_percent(each / chart.steps) for each in (chart.steps_over, chart.steps - chart.steps_over)],
    }


def _path(series: Series, top: float, filled: bool) -> dict[str, str]:
    """In a box that is one wide for each step, and 1,000 high."""
    heights = 1000 * (1 - series.values / top)
    if filled:
        return {
            "area": "M0 1000" + "".join(f"V{y:.0f}h1" for y in np.nan_to_num(heights, nan=1000)) + "V1000z"
        }
    known = np.flatnonzero(~np.isnan(heights))
    points = [f"{at}.5 {heights[at]:.0f}" for at in known.tolist()]
    moves = np.where(np.diff(known, prepend=-2) > 1, "M", "L")
    return {
        "line": "".join(move + point for move, point in zip(moves, points, strict=True)),
        "dots": "".join(f"M{point}h0" for point in points),
    }


def _week(chart: Week) -> dict[str, Any]:
    top = max(chart.scale)
    return {
        "cells": [
            (f"M{hour} {day}h1v1h-1z", f"{value / top:.2f}")
            for (day, hour), value in np.ndenumerate(chart.values)
            if not np.isnan(value)
        ],
        "gaps": np.isnan(chart.values).any(),
        "days": _placed({day + 0.5: label for day, label in enumerate(chart.days)}, 7),
        "hours": _placed(chart.hours, 24),
        "scale": _placed({top - at: label for at, label in chart.scale.items()}, top),
    }


def _placed(marks: Marks, length: float) -> list[tuple[str, str]]:
    return [(_percent(at / length), label) for at, label in marks.items()]


def _percent(share: float) -> str:
    """As text, since a template would write a number with the reader's decimal mark."""
    return f"{100 * share:.2f}%"
