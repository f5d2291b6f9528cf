"""Curb zones that lie on one another: successors in time, and those that break the spec's ban on overlaps."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry
from shapely.ops import substring

from parking.importers.city.feeds import overlay
from parking.importers.city.feeds.regulations import LAYER
from parking.importers.city.records import Piece
from parking.rules import span_sets
from parking.rules.rule import NO_FEE, Rule, Rules
from parking.rules.spans import Span
from parking.rules.stacking import NOT_IN_FORCE

# In square degrees: about 2 m² at the equator. Neighbours that overlap by less are only drawn loosely.
_LEAST_AREA = 1.6e-10
_LEAST_SHARE = 0.01


class Zone(NamedTuple):
    piece: Piece
    valid: Span  # with no start if it has begun


class Part(NamedTuple):
    shape: BaseGeometry
    share: float  # of the first zone
    zones: list[Zone]


def parts(zones: Sequence[Zone]) -> Iterator[list[Part]]:
    """For each zone, the parts of it that no larger or earlier one stands for."""
    shapes = np.array([zone.piece.shape for zone in zones], dtype=object)
    sizes = shapely.length(shapes)
    lines, stretches = _stretches(zones, shapes)

    def precedence(at: int) -> tuple[float, float, int]:
        return zones[at].valid.from_s or 0, -round(sizes[at], 7), at

    for at, zone in enumerate(zones):
        found, line = [], lines.get(at)
        cuts = sorted({0.0, 1.0, *(end for _, *ends in stretches[at] for end in ends)})
        for low, high in pairwise(cuts):
            others = sorted({other for other, first, last in stretches[at] if first <= low and high <= last})
            if min([at, *others], key=precedence) == at:
                shape = substring(line, low, high, normalized=True) if line and len(cuts) > 2 else shapes[at]
                found.append(Part(shape, high - low, [zone, *(zones[other] for other in others)]))
        yield found


def _stretches(
    zones: Sequence[Zone], shapes: np.ndarray
) -> tuple[dict[int, BaseGeometry], dict[int, list[tuple[int, float, float]]]]:
    """For a zone that overlaps others, its middle line, and each of those with the shares where it lies."""
    valid = shapely.make_valid(shapes)
    one, other = shapely.STRtree(valid).query(valid, "dwithin", 1e-5)
    areas = shapely.area(valid)
    pairs = np.column_stack([one, other])[one < other]
    common = shapely.area(shapely.intersection(*valid[pairs.T]))
    flat = (areas[pairs] == 0).any(axis=1)
    lines, stretches = dict[int, BaseGeometry](), defaultdict[int, list[tuple[int, float, float]]](list)
    for pair, area in zip(
        pairs[flat | (common > _LEAST_AREA)].tolist(), common[flat | (common > _LEAST_AREA)], strict=True
    ):
        if len({zones[at].piece.side for at in pair} - {""}) > 1 and not area:
            continue
        axes = [overlay.axis(valid[at]) for at in pair]
        lines |= {at: line for at, line in zip(pair, axes, strict=True) if line}
        found = list(overlay.shared(axes, pair))
        for each in found:
            ends = (round(end) if min(end, 1 - end) < _LEAST_SHARE else round(end, 3) for end in each[2:4])
            stretches[pair[each.one]].append((pair[each.other], *ends))  # type: ignore[arg-type]
        for at, its in (pair, pair[::-1]):
            inside = (
                area > areas[at] / 2
                if areas[at]
                else not valid[at].length and valid[its].intersects(valid[at])
            )
            if inside and not found:  # no strips, or not in line
                stretches[at].append((its, 0, 1))
    return lines, stretches


def rules_of(zones: Sequence[Zone]) -> Rules:
    """A driver obeys each zone while it is in force, and may not park while none is."""
    if len(zones) == 1 and zones[0].valid == Span():
        return zones[0].piece.rules
    rules = [
        rule
        for number, zone in enumerate(zones)
        for rule in _while_valid(zone, f"{LAYER} {number + 1}" if number else LAYER)
    ]
    gaps = span_sets.without([Span()], (zone.valid for zone in zones))
    rules += [gap.timing(Rule(NOT_IN_FORCE, allowed=False)) for gap in gaps]
    own = [zone.piece.rules for zone in zones]
    notes = "; ".join(dict.fromkeys(each.notes for each in own if each.notes))
    together = Rules(tuple(dict.fromkeys(rules)), any(each.known for each in own), notes=notes)
    return together.holding_back(text for each in own for text in each.unread)


def _while_valid(zone: Zone, layer: str) -> Iterator[Rule]:
    for rule in zone.piece.rules.rules:
        if rule == NO_FEE:
            yield rule
        elif window := Span(from_s=rule.from_s, until_s=rule.until_s) & zone.valid:
            yield replace(rule, layer=layer, from_s=window.from_s, until_s=window.until_s)
