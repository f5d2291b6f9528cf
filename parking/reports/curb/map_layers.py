"""What the curb's map draws in a box, for every hour: block faces or, where they are too many, squares.

Each is a row of 24 values in each of the lists `percent`, `firm`, `rule` and `price`.
"""

import math
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from django.utils.translation import gettext as _
from scipy.sparse import csr_array

from allocator.arrays import Bools, Floats, Ints
from parking.lib.geo import Box
from parking.reports.curb import scale
from parking.reports.curb.blocks import Blocks
from parking.reports.curb.terms import KIND_WORDS, Kind, Rate, Terms, commonest
from parking.rules import money

MOST_FACES, MOST_SQUARES = 5000, 5000
NO_PARKING = -1  # as a percentage
_KIND_STYLES: dict[Kind, dict[str, Any]] = {
    Kind.PAID: {"colour": "#0060a8", "width": 1.4},
    Kind.LIMITED: {"colour": "#e69f00"},
    Kind.FREE: {"colour": "#009e73", "width": 0.7},
    Kind.UNKNOWN: {"colour": "#8a9096", "thin": True},
    Kind.RESERVED: {"colour": "#b04f9c", "dashes": [2.5, 0.6]},
    Kind.LOADING: {"colour": "#1b1f23", "dashes": [1, 1]},
    Kind.BANNED: {"colour": "#b3141c", "width": 1.5, "barred": True},
}
_PRICE_COLOURS = ("#c3a5e0", "#a276cf", "#8149b5", "#5d2390", "#33085a")
# The first of the price styles; those of the rates follow.
_NOT_OPEN, _NOT_KNOWN, _NO_FEE, _SOME_FEE, _RATES = range(5)


class Squares(NamedTuple):
    size: list[float]  # in degrees of longitude and latitude
    corners: Floats  # (squares, 2) the south-western ones
    faces: csr_array  # (squares, faces) 1 where the face's middle lies in the square


def in_box(blocks: Blocks, box: Box) -> dict[str, Any]:
    """Over the squares lie the faces that are firmly over 85% at some hour, which a mean would hide."""
    terms, faces = blocks.terms, np.flatnonzero(blocks.lines.touching(box))
    price, price_styles = _prices(terms)

    def rules(mix: csr_array) -> dict[str, Ints]:
        return {"rule": commonest(mix, terms.kind), "price": commonest(mix, price, terms.allows)}

    def listed(arrays: dict[str, Any]) -> dict[str, Any]:
        return {name: values.ravel().tolist() for name, values in arrays.items()}

    squares = None
    if len(faces) > MOST_FACES:
        grid = squares_of(blocks, faces)
        squares = drawn(blocks, grid) | listed(rules(grid.faces @ terms.mix))
        faces = blocks.ranked(faces[blocks.firmly_over[faces].any(axis=1)])[:MOST_FACES]
    percent = np.where(blocks.open[faces], scale.percent(blocks.estimate.occupancy[faces]), NO_PARKING)
    own = {"ids": blocks.estimate.face_ids[faces], "percent": percent, "firm": blocks.firm[faces].astype(int)}
    return {
        "faces": listed(own | rules(terms.mix[faces])) | {"lines": blocks.lines.coordinates(faces)},
        "squares": squares,
        "styles": {
            "rule": [{"label": KIND_WORDS[kind], **_KIND_STYLES[kind]} for kind in Kind],
            "price": price_styles,
        },
    }


def squares_of(blocks: Blocks, faces: Ints) -> Squares:
    """Their size goes in steps, so that they stay put while the map is dragged."""
    middle = blocks.lines.middle[faces]
    aspect = np.array([1 / math.cos(math.radians(blocks.region.clock.lat)), 1])
    least = max(math.sqrt(np.prod(np.ptp(middle, axis=0) / aspect) / MOST_SQUARES), 1e-4)
    size = aspect * 2 ** (math.ceil(2 * math.log2(least)) / 2)
    places, square = np.unique(np.floor(middle / size) @ [1, 1j], return_inverse=True)
    members = csr_array((np.ones(len(faces)), (square, faces)), shape=(len(places), len(blocks.open)))
    return Squares(size.tolist(), (np.column_stack([places.real, places.imag]) * size).round(6), members)


def drawn(blocks: Blocks, squares: Squares, hours: slice = slice(None)) -> dict[str, Any]:
    """With their occupancy. A square is firm if most of its spaces are."""
    spaces = blocks.terms.open[:, hours]
    total = squares.faces @ spaces
    mean = squares.faces @ (spaces * blocks.estimate.occupancy[:, hours]) / np.maximum(total, 1)
    firm: Bools = squares.faces @ (spaces * blocks.estimate.firm[:, hours]) > total / 2
    return {
        "size": squares.size,
        "corners": squares.corners.tolist(),
        "percent": np.where(total > 0, scale.percent(mean), NO_PARKING).ravel().tolist(),
        "firm": firm.astype(int).ravel().tolist(),
    }


def rate_words(lowest: Rate, highest: Rate) -> str:
    amounts = (money.written(Decimal(amount), currency) for amount, currency in (lowest, highest))
    return _("%(amount)s per hour") % {"amount": "\N{EN DASH}".join(dict.fromkeys(amounts))}


def _prices(terms: Terms) -> tuple[Ints, list[dict[str, Any]]]:
    """(rule sets, 24) indices into the styles. With more rates than colours, neighbours share one."""
    count = min(len(terms.rates), len(_PRICE_COLOURS))
    band = np.arange(len(terms.rates)) * count // max(len(terms.rates), 1)
    styles = [
        {"label": _("No parking then"), "colour": scale.NO_PARKING_COLOUR, "barred": True},
        {"label": _("No fee known"), **_KIND_STYLES[Kind.UNKNOWN]},
        {"label": _("Free of charge"), **_KIND_STYLES[Kind.FREE]},
        {"label": _("Paid, price not known"), "colour": "#e69f00", "dashes": [2.5, 0.6]},
    ]
    shades = np.linspace(0, len(_PRICE_COLOURS) - 1, count).round() if count > 1 else [2] * count
    for at, shade in enumerate(map(int, shades)):
        rates = [rate for rate, own in zip(terms.rates, band, strict=True) if own == at]
        label = rate_words(rates[0], rates[-1])
        styles.append({"label": label, "colour": _PRICE_COLOURS[shade], "width": 1 + 0.15 * shade})
    price = np.select(
        [~terms.allows, terms.kind == Kind.PAID, np.isin(terms.kind, [Kind.UNKNOWN, Kind.RESERVED])],
        [_NOT_OPEN, np.append(_RATES + band, _SOME_FEE)[terms.rate], _NOT_KNOWN],
        _NO_FEE,
    )
    return price, styles
