"""Paints a chart as PNG, for downloads and for e-mail, whose readers show no SVG."""

import io
from typing import TYPE_CHECKING, Any

import numpy as np
from django.utils.translation import gettext as _

from parking.reports.statistics.charts import CHARTS, OverTime, Week
from parking.reports.statistics.figures import Statistics

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = {"blue": "#0072b2", "orange": "#e69f00", "grey": "#8a8f94"}
_DOTTED = {"linestyle": ":", "markerfacecolor": "white"}


def png(name: str, statistics: Statistics) -> bytes:
    from matplotlib.figure import Figure

    figure, image = Figure((6, 2.7), layout="constrained"), io.BytesIO()
    paint(figure.subplots(), CHARTS[name].of(statistics))
    figure.savefig(image, format="png", dpi=150)
    return image.getvalue()


def paint(axes: "Axes", chart: OverTime | Week) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    if isinstance(chart, Week):
        _week(axes, chart)
    else:
        _over_time(axes, chart)


def _over_time(axes: "Axes", chart: OverTime) -> None:
    edges, below = np.arange(chart.steps + 1) - 0.5, np.zeros(chart.steps)
    for values, label, colour, dotted in chart.series:
        style: dict[str, Any] = {"color": _COLOURS[colour], "label": label, **(_DOTTED if dotted else {})}
        if chart.stacked:
            axes.stairs(top := np.nan_to_num(values), edges, baseline=below, fill=True, **style)
            below = top
        else:
            axes.plot(values, marker="o", markersize=4 if chart.steps < 70 else 1.5, clip_on=False, **style)
    if chart.steps_over < chart.steps:
        hatching: dict[str, Any] = {"fill": False, "hatch": "////", "edgecolor": "#c4c9ce", "linewidth": 0}
        axes.axvspan(edges[chart.steps_over], edges[-1], label=_("Not over yet"), **hatching)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(
            frameon=False, ncols=4, loc="lower left", bbox_to_anchor=(0, 1), fontsize="small", columnspacing=1
        )
    axes.set_xticks(list(chart.dates), chart.dates.values())
    axes.set_yticks(list(chart.scale), chart.scale.values())
    label = chart.figure.shown_unit or str(chart.figure.label)
    axes.set(ylabel=label, xlim=edges[[0, -1]], ylim=(0, 1.02 * max(chart.scale)))
    axes.grid(axis="y", color="#e3e6e9")
    axes.set_axisbelow(True)


def _week(axes: "Axes", chart: Week) -> None:
    axes.set_facecolor("#eeeeee")
    cells = axes.imshow(chart.values, aspect="auto", cmap="Blues", vmin=0, vmax=max(chart.scale))
    axes.set_yticks(range(7), chart.days)
    axes.set_xticks([hour - 0.5 for hour in chart.hours], chart.hours.values())
    bar = axes.figure.colorbar(cells, ax=axes, label="% " + _("(grey: no data)"))
    bar.set_ticks(list(chart.scale), labels=list(chart.scale.values()))
