"""Simulated figures as staff read them: no more digits than they deserve, and with their intervals."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from django.utils.formats import number_format
from django.utils.translation import gettext as _

from allocator.arrays import Floats

NOTHING = "\N{EN DASH}"


class Shown(NamedTuple):
    figure: str
    interval: str = ""


def number(value: float, decimals: int = 0, signed: bool = False) -> str:
    """With three significant digits at most."""
    if math.isnan(value):
        return NOTHING
    decimals = min(decimals, 2 - math.floor(math.log10(abs(value)))) if value else decimals
    value, decimals = round(float(value), decimals), max(decimals, 0)
    sign = "\N{MINUS SIGN}" if value < 0 else "+" if signed and value > 0 else ""
    return sign + number_format(f"{abs(value):.{decimals}f}", force_grouping=True)


def shown(
    spread: Sequence[float] | Floats | None, scale: float = 1, decimals: int = 0, signed: bool = False
) -> Shown:
    """Of a figure and the ends of its interval."""
    if spread is None or math.isnan(spread[0]):
        return Shown(NOTHING)
    figure, low, high = (number(scale * each, decimals, signed) for each in spread)
    return Shown(figure, "" if low == high else _("%(low)s to %(high)s") % {"low": low, "high": high})


def stay(minutes: int, source: str) -> str:
    return {
        "stays": _("Cars stay %(minutes)d minutes on average, as the sensors' stays show."),
        "payments": _("Cars stay %(minutes)d minutes on average, as the payments show."),
        "": _(
            "No stays or payments tell how long cars stay, so the region's default stay of %(minutes)d "
            "minutes is used."
        ),
    }[source] % {"minutes": minutes}
