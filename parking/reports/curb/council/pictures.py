"""The report's map and chart, as PNG. The map needs no tiles."""

import base64
import io
import threading
from collections.abc import Callable
from datetime import date
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from cachetools import LRUCache, cached
from django.utils.formats import date_format
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from allocator import arrays
from allocator.arrays import Bools, Floats, Ints
from allocator.network.plane import leftward, norm
from allocator.network.streets import Streets
from parking.curb import face_lines
from parking.curb.inventory import network_of
from parking.reports.curb import scale
from parking.reports.curb.council import findings
from parking.reports.curb.council.report import Report

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDE_IN, _MAP_IN, _LEGEND_IN, _CHART_IN, _DPI = 7.2, 3.2, 0.25, 1.25, 200
_LEAST_VIEW_M, _MOST_NAMES, _NAMED_UP_TO_M = 250, 22, 9000
_USUAL_ASIDE_M = 3
_BLUE, _INK = "#0072b2", "#1b1f23"


class Picture(NamedTuple):
    title: str
    png: bytes


def _key(report: Report) -> tuple[object, ...]:
    return findings.scope_key(report.region, report.zone), report.day, get_language()


@cached(LRUCache(16), _key, threading.Lock())
def of_map(report: Report) -> Picture:
    """Frames the measured faces, which in a large region may be a small part of it."""
    found, lines, network = report.found, face_lines.of(report.region), network_of(report.region)
    xy = network.plane.to_xy(*lines.lon_lat.T[::-1])
    middle = network.plane.to_xy(*lines.middle.T[::-1])
    framed = middle[found.faces[found.measured] if report.measured and not report.zone else found.faces]
    low, high = framed.min(axis=0), framed.max(axis=0)
    metres_per_in = 1.15 * (np.maximum(high - low, _LEAST_VIEW_M) / (_WIDE_IN, _MAP_IN)).max()
    half = metres_per_in * np.array([_WIDE_IN, _MAP_IN]) / 2
    centre = (low + high) / 2

    def in_view(points: Floats, margin: float = 1.3) -> Bools:
        return (abs(points - centre) < margin * half).all(axis=1)

    below = _LEGEND_IN / (_MAP_IN + _LEGEND_IN)
    figure, axes = _figure(_MAP_IN + _LEGEND_IN, (0.001, below, 0.998, 0.997 - below))
    axes.set(xticks=[], yticks=[], facecolor="#fafaf8")
    axes.set(xlim=centre[0] + half[0] * np.array([-1, 1]), ylim=centre[1] + half[1] * np.array([-1, 1]))
    axes.spines[:].set_color("#c9cec6")
    width = float(np.clip(750 / metres_per_in, 0.35, 2.2))
    streets = network.streets.lines
    seen = np.flatnonzero(np.logical_or.reduceat(in_view(streets.xy), streets.starts[:-1]))
    _draw(axes, streets.xy, streets.starts, seen, color="#dcdfdb", linewidth=width)

    xy = _aside(xy, lines.starts, max(0.7 * width / 72 * metres_per_in - _USUAL_ASIDE_M, 0))
    shown = in_view(middle[found.faces]) & ~np.isnan(found.peak)
    classes = scale.classes(np.nan_to_num(found.peak))
    for firm in (False, True):
        for number, (colour, wider) in enumerate(zip(scale.COLOURS, scale.WIDTHS, strict=True)):
            faces = found.faces[shown & (found.firm == firm) & (classes == number)]
            style = {"linewidth": width * wider} if firm else {"linewidth": width / 2.5, "alpha": 0.6}
            _draw(axes, xy, lines.starts, faces, color=colour, **style)
    if 2 * half[0] < _NAMED_UP_TO_M:
        _name_streets(
            axes, network.streets, seen[in_view(streets.xy[streets.starts[seen]], 0.85)], metres_per_in
        )
    _number_blocks(
        axes, [xy[lines.starts[b.face] : lines.starts[b.face + 1]] for b in found.fullest], metres_per_in
    )
    _legend(figure, axes, metres_per_in)
    title = _("Each block in its fullest hour") if report.measured else _("A first guess, and no measurement")
    return Picture(title, _png(figure))


@cached(LRUCache(16), lambda report: (_key(report), *report.trend.days), threading.Lock())
def of_trend(report: Report) -> Picture:
    """With fewer than two finished days, the one day by hour."""
    figure, axes = _figure(_CHART_IN, (0.055, 0.17, 0.905, 0.78))
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_ylim(0, 100)
    axes.set_yticks([0, 50, scale.FULL_PERCENT], [f"{tick}%" for tick in (0, 50, scale.FULL_PERCENT)])
    axes.axhline(scale.FULL_PERCENT, color=scale.COLOURS[-1], linewidth=0.6, linestyle="--")
    axes.tick_params(labelsize=7.5)
    if len(report.trend.days) < 2:
        _by_hour(axes, report.found)
        return Picture(_("The measured blocks by hour, with the interval"), _png(figure))
    _by_day(axes, report.trend.days, report.trend.occupancy)
    return Picture(_("The measured blocks day by day, on average from 08:00 to 18:00"), _png(figure))


def _by_hour(axes: "Axes", found: findings.Findings) -> None:
    occupancy, low, high = (np.where(found.known, 100 * each, np.nan) for each in found.by_hour)
    axes.bar(np.arange(24) + 0.5, high - low, 1, low, color=_BLUE, alpha=0.2)
    axes.stairs(occupancy, np.arange(25), baseline=None, color=_BLUE, linewidth=1.5, clip_on=False)
    axes.set_xticks(range(0, 25, 3), [f"{hour:02}:00" for hour in range(0, 25, 3)])
    axes.set_xlim(0, 24)


def _by_day(axes: "Axes", days: list[date], occupancy: Floats) -> None:
    """A day without evidence is a gap in the line."""
    at = np.array([day.toordinal() for day in days])
    gaps = np.flatnonzero(np.diff(at) > 1) + 1
    x, y = (np.insert(each, gaps, np.nan) for each in (at.astype(float), 100 * occupancy))
    axes.plot(x, y, color=_BLUE, linewidth=1, marker="o", markersize=3 if len(at) < 100 else 1, clip_on=False)
    ticks = range(at[0], at[-1] + 1, -(-(at[-1] - at[0] + 1) // 7))
    axes.set_xticks(ticks, [date_format(date.fromordinal(tick), _("j M Y")) for tick in ticks])


def _aside(xy: Floats, starts: Ints, by_m: float) -> Floats:
    """Away from the street's middle, so that its two sides do not hide each other."""
    chord = xy[starts[1:] - 1] - xy[starts[:-1]]
    return xy - by_m * np.repeat(
        leftward(chord) / np.maximum(norm(chord), 1)[:, None], np.diff(starts), axis=0
    )


def _draw(axes: "Axes", xy: Floats, starts: Ints, lines: Ints, **style: Any) -> None:
    """As one path with breaks, which is far quicker than a path for each."""
    counts = starts[lines + 1] - starts[lines]
    line, rank = arrays.runs(counts)
    points = np.insert(xy[starts[lines][line] + rank], counts.cumsum(), np.nan, axis=0)
    axes.plot(*points.T, solid_capstyle="butt", scalex=False, scaley=False, **style)


def _name_streets(axes: "Axes", streets: Streets, segments: Ints, metres_per_in: float) -> None:
    """The longest streets, each once, where it is clear of the other names."""
    names, street = np.unique(streets.name[segments], return_inverse=True)
    length_m = streets.lines.length_m[segments]
    xy, tangent = streets.lines.at(segments, length_m / 2)
    clear = np.ones(len(segments), bool)
    most = _MOST_NAMES if metres_per_in < 500 else _MOST_NAMES // 2
    for number in np.argsort(-np.bincount(street, length_m))[:most]:
        if names[number] and len(places := np.flatnonzero(clear & (street == number))):
            at = places[length_m[places].argmax()]
            clear &= norm(xy - xy[at]) > 0.6 * metres_per_in
            angle = (np.degrees(np.arctan2(*tangent[at, ::-1])) + 90) % 180 - 90
            ground = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.4}
            _write(axes, xy[at], names[number], size=5, rotation=angle, color="#4a5158", bbox=ground)


def _number_blocks(axes: "Axes", lines: list[Floats], metres_per_in: float) -> None:
    """Each beside its face, on the side that is furthest from those faces and the numbers before it."""
    around = np.column_stack([np.cos(turn := np.arange(1, 13) * np.pi / 6), np.sin(turn)])
    places = [(line[(len(line) - 1) // 2] + line[len(line) // 2]) / 2 for line in lines]
    taken = np.vstack([np.empty((0, 2)), *lines, *places])
    for number, place in enumerate(places, 1):
        choices = place + 0.2 * metres_per_in * around
        spot = choices[norm(choices[:, None] - taken).min(axis=1).argmax()]
        taken = np.vstack([taken, spot])
        axes.plot(*np.column_stack([place, spot]), color=_INK, linewidth=0.5, scalex=False, scaley=False)
        ring = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "linewidth": 0.6}
        _write(axes, spot, str(number), size=6.5, weight="bold", color=_INK, bbox=ring)


def _legend(figure: "Figure", axes: "Axes", metres_per_in: float) -> None:
    from matplotlib.lines import Line2D

    styles = zip(scale.COLOURS, scale.WIDTHS, strict=True)
    keys = [Line2D([], [], color=colour, linewidth=2.2 * wider) for colour, wider in styles]
    keys.append(Line2D([], [], color=scale.COLOURS[2], linewidth=0.8, alpha=0.6))
    labels = [*scale.labels(), _("Fine line: thin, borrowed or guessed")]
    layout: dict[str, Any] = {
        "loc": "lower center",
        "ncols": len(keys),
        "borderaxespad": 0,
        "columnspacing": 1.2,
    }
    figure.legend(keys, labels, frameon=False, fontsize=7, handlelength=1.5, **layout)
    bar_m = 10 ** np.floor(np.log10(metres_per_in))
    bar_m *= max(step for step in (1, 2, 5) if step * bar_m <= metres_per_in)
    ground = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
    small: dict[str, Any] = {"transform": axes.transAxes, "size": 6, "color": _INK, "bbox": ground}
    axes.plot(
        [0.015, 0.015 + bar_m / metres_per_in / _WIDE_IN], [0.025] * 2, color=_INK, transform=axes.transAxes
    )
    axes.text(0.015, 0.045, f"{bar_m:g} m" if bar_m < 1000 else f"{bar_m / 1000:g} km", **small)
    axes.text(0.995, 0.015, _("© OpenStreetMap contributors"), ha="right", **small)


def _write(axes: "Axes", xy: Floats, text: str, **style: Any) -> None:
    axes.text(xy[0], xy[1], text, ha="center", va="center", parse_math=False, clip_on=True, **style)


def _figure(high_in: float, place: tuple[float, float, float, float]) -> tuple["Figure", "Axes"]:
    from matplotlib.figure import Figure

    figure = Figure((_WIDE_IN, high_in))
    return figure, figure.add_axes(place)


def _png(figure: "Figure") -> bytes:
    figure.savefig(image := io.BytesIO(), format="png", dpi=_DPI, pil_kwargs={"compress_level": 3})
    return image.getvalue()


def data_url(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def shown(report: Report, source: Callable[[bytes], str] = data_url) -> dict[str, dict[str, str]]:
    """For templates: the title and the address of those that have something to show."""
    wanted = {"map": (of_map, len(report.found.faces)), "trend": (of_trend, report.measured)}
    made = {name: make(report) for name, (make, possible) in wanted.items() if possible}
    return {name: {"title": title, "source": source(png)} for name, (title, png) in made.items()}
