"""The figures about cruising, as tables and sentences."""

from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from allocator.simulation.errands import PATIENCE_S, Costs
from allocator.simulation.search_curve import ADOPTION
from parking.reports.curb.cruising import CELL_M, Area, Cruising
from parking.reports.curb.search_curve import Curve
from parking.reports.curb.simulated_words import NOTHING, Shown, number, shown, stay

DAY = 24
_SHADES = 4


class Row(NamedTuple):
    label: str
    cells: list[Shown]


def headline(area: Area, totals: bool) -> list[tuple[str, Shown]]:
    """Of the whole day."""
    each_car = [
        (_("Seconds for each arriving car"), shown(area.per_car(area.minutes.without)[:, DAY], 60)),
        (_("Metres for each arriving car"), shown(area.per_car(area.km.without)[:, DAY], 1000)),
    ]
    in_all = [
        (_("Minutes in the day, without FPS"), shown(area.minutes.without[:, DAY])),
        (_("Minutes in the day, with FPS"), shown(area.minutes.with_fps[:, DAY])),
        (_("Kilometres in the day, without FPS"), shown(area.km.without[:, DAY])),
        (_("Kilometres in the day, with FPS"), shown(area.km.with_fps[:, DAY])),
    ]
    return each_car + in_all * totals if area.arrivals[DAY] else []


def verdict(area: Area) -> str:
    """Whether FPS makes a difference that the simulation can tell from none."""
    saved, total = area.minutes.saved[:, DAY], area.minutes.without[0, DAY]
    if not total:
        return ""
    share = shown(-saved[[0, 2, 1]] / total, 100, decimals=1, signed=True)
    values = {"adoption": 100 * ADOPTION, "change": share.figure, "interval": share.interval or share.figure}
    said = _(
        "If %(adoption)d%% of drivers use FPS, the minutes of search change by %(change)s%% (%(interval)s)."
    )
    return said % values + ("" if saved[1] > 0 else " " + _("That is no sure saving."))


def by_hour(area: Area) -> list[Row]:
    """The hours in which some curb is counted, and the day."""
    minutes, km = area.minutes, area.km
    columns = [
        *((60 * area.per_car(each), 0) for each in (minutes.without, minutes.app_user)),
        *((1000 * area.per_car(each), 0) for each in (km.without, km.app_user)),
        *((each, 0) for each in (minutes.without, minutes.with_fps)),
        *((each, 1) for each in (km.without, km.with_fps)),
    ]
    return [
        Row(
            _("The day") if hour == DAY else f"{hour:02}:00",
            [
                *(
                    Shown(number(each[hour]))
                    for each in (100 * area.known, 100 * area.occupancy, area.arrivals)
                ),
                *(shown(values[:, hour], decimals=decimals) for values, decimals in columns),
            ],
        )
        for hour in np.flatnonzero(np.isfinite(area.occupancy)).tolist()
    ]


def by_area(areas: list[Area], unit: str, way: str, hours: list[int]) -> list[dict[str, Any]]:
    """Each area's totals in these hours, shaded against the highest."""
    totals = [getattr(getattr(area, unit), way) for area in areas]
    most = max((each[0, :DAY].max() for area, each in zip(areas, totals, strict=True) if area.key), default=0)

    def cell(area: Area, spread: Any, hour: int) -> tuple[Shown, int]:
        if np.isnan(area.occupancy[hour]):
            return Shown(NOTHING), 0
        shade = round(_SHADES * spread[0] / most) if most and area.key and hour != DAY else 0
        return shown(spread, decimals=int(spread[0] < 10)), shade

    return [
        {"area": area, "cells": [cell(area, each[:, hour], hour) for hour in [*hours, DAY]]}
        for area, each in zip(areas, totals, strict=True)
    ]


def curve_rows(curve: Curve) -> list[Row]:
    fields = [Costs._fields.index(name) for name in ("search_s", "walk_s")]
    all_in = Costs._fields.index("beyond_door_s")
    return [
        Row(
            f"{level:.0%}",
            [
                *(shown(way[row, at]) for at in fields for way in (curve.cruising, curve.guided)),
                shown(-curve.saved[row, all_in][[0, 2, 1]], signed=True),
            ],
        )
        for row, level in enumerate(curve.levels)
    ]


def evidence(found: Cruising) -> str:
    percent = number(100 * found.known_share, 0 if found.known_share >= 0.01 else 3)
    if not found.known_share:
        return _(
            "None of this curb has evidence of its own for that day, so all of this is a guess. The totals "
            "only show what would follow if the guess were right. Do not quote them."
        )
    if found.known_only:
        said = _(
            "%(percent)s%% of the spaces have evidence of their own. Only they are counted, in the hours "
            "that it covers."
        )
    else:
        said = _(
            "%(percent)s%% of the spaces have evidence of their own. These totals also count all other curb "
            "and hours, which is a guess."
        )
    return said % {"percent": percent}


def assumptions(found: Cruising, result: dict[str, Any]) -> list[str]:
    return [
        _(
            "Nobody measured these searches. Drivers were simulated in %(sites)d neighbourhoods of this "
            "region, at several levels of occupancy. Each block is read off that curve, by the estimated "
            "occupancy of the %(metres)d m square around it."
        )
        % {"sites": result["sites"], "metres": 3 * CELL_M},
        _(
            "Search is the driving beyond the quickest way to the space that a driver takes. A driver gives "
            "up after %(minutes)d minutes, and still counts."
        )
        % {"minutes": PATIENCE_S // 60},
        _(
            "Without FPS, a driver is a practised local, who knows where the spaces are, but not which are "
            "free, and grows less choosy. Strangers search for longer."
        ),
        _(
            "With FPS, %(adoption)d%% of drivers follow the region's policy, %(policy)s, and the others "
            "search as before. FPS shortens the drive and the walk together, so it may drive a little "
            "further to save a walk."
        )
        % {"adoption": 100 * ADOPTION, "policy": result["policy"]},
        _(
            "Arrivals are the parked cars times their turnover, by each block's own stays or payments where "
            "it has any. Only spaces that an ordinary driver may use in that hour count. Drivers who find "
            "none and leave, or go to a car park, are missing."
        ),
        stay(found.stay_minutes, found.stay_source),
        _(
            "An interval joins those of the occupancy and of the simulation. It does not cover "
            "errors in the arrivals, or drivers who behave otherwise."
        ),
    ]
