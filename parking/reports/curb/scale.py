"""The one colour scale for occupancy. It darkens as the curb fills, so it also reads in grey."""

from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from numpy.typing import ArrayLike

from allocator.arrays import Bools, Ints

FULL_PERCENT = 85
# The highest whole percentage of each class but the last.
_TOPS = (30, 50, 70, FULL_PERCENT)
COLOURS = ("#8fd3c1", "#56b4d3", "#3d92d9", "#bf5f00", "#7a0028")
# Of each class's line, against the others'.
WIDTHS = (1.0, 1.0, 1.0, 1.15, 1.8)
NO_PARKING_COLOUR = "#8a9096"


def percent(occupancy: ArrayLike) -> Ints:
    return np.rint(100 * np.asarray(occupancy)).astype(np.int64)


def over(occupancy: ArrayLike) -> Bools:
    """As the figure is printed, so that "85%" is never marked as over 85%."""
    return percent(occupancy) > FULL_PERCENT


def classes(occupancy: ArrayLike) -> Ints:
    """Indices into `COLOURS`, `WIDTHS` and `labels()`."""
    return np.searchsorted(_TOPS, percent(occupancy))


def labels() -> list[str]:
    lows = (0, *(top + 1 for top in _TOPS))
    between = (f"{low}\N{EN DASH}{top}%" for low, top in zip(lows, _TOPS, strict=False))
    return [*between, _("Over %(percent)d%%") % {"percent": FULL_PERCENT}]


def for_script() -> dict[str, Any]:
    """What `occupancyStyles` in static/maps/face-layer.js takes."""
    rows = zip(labels(), COLOURS, WIDTHS, (*_TOPS, None), strict=True)
    return {
        "classes": [dict(zip(("label", "colour", "width", "top"), row, strict=True)) for row in rows],
        "thin": {"label": _("Thin evidence"), "colour": COLOURS[2], "thin": True},
        "noParking": {"label": _("No parking then"), "colour": NO_PARKING_COLOUR, "barred": True},
    }
