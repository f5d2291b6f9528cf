"""CurbLR 1.1. Features overlap along a curb, so it is cut wherever one begins or ends."""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry
from shapely.ops import substring

from parking.importers.city import records, vocabulary
from parking.importers.city.feeds import curblr_rules, overlay, regulations
from parking.importers.city.feeds.curblr_rules import Manifest, Said
from parking.importers.city.feeds.fields import field, listed, words
from parking.importers.city.formats import gis
from parking.importers.city.records import Piece, Reading
from parking.importers.city.rows import position_faults
from parking.rules.rule import Rules

_NO_EXTENT = Said(unread=("Location: a regulation on this curb has no start and end",))
_MEASURE = 1000  # the length given to a feature that is not measured along a reference

_Curb = tuple[str, str]  # a reference and a side


class _Feature(NamedTuple):
    row: int
    curb: _Curb
    start_m: float
    end_m: float
    line: BaseGeometry | None  # None if it only adds its rules to those that are drawn
    location: dict[str, Any]
    said: tuple[int, ...]  # numbers of regulations
    stands_in: bool = False  # it is of another reference, which gives the spaces here


def recognises(document: dict[str, Any]) -> bool:
    first: Any = next(iter(listed(document.get("features"))), {})
    return "manifest" in document or (
        isinstance(first, dict) and "regulations" in (first.get("properties") or {})
    )


def read(document: dict[str, Any]) -> Reading:
    manifest, raw = Manifest.of(document.get("manifest") or {}), listed(document.get("features"))
    properties = [feature.get("properties") or {} for feature in raw]
    shapes = gis.shapes_of(feature.get("geometry") for feature in raw)
    table = gis.table_of((each.get("location") or {} for each in properties), shapes)
    reading, features, said = Reading(table, standard="CurbLR", drawn=False), [], [_NO_EXTENT]

    @cache
    def numbered(text: str) -> int:
        said.append(curblr_rules.read(json.loads(text), manifest))
        return len(said) - 1

    for row, (each, shape, fault) in enumerate(zip(properties, shapes, position_faults(shapes), strict=True)):
        line = None if fault or shape.area else overlay.axis(shape)
        if line is None:
            reading.skip(row, fault or records.NO_POSITION)
        numbers = tuple(numbered(json.dumps(one)) for one in listed(field(each, "regulations")))
        features.append(_feature(row, line, each.get("location") or {}, numbers))

    in_force = cache(lambda numbers: _in_force([said[number] for number in numbers]))
    for curb, along in _by_curb(features).items():
        _cut(reading, along, curb, in_force)
    used = {row for piece in reading.pieces for row in piece.rows}
    reading.skipped = {
        row: reading.skipped.get(row, records.NO_PARKING) for row in range(len(raw)) if row not in used
    }
    regulations.list_unread(reading)
    return reading


def _feature(
    row: int, line: BaseGeometry | None, location: dict[str, Any], said: tuple[int, ...]
) -> _Feature:
    reference, side = field(location, "shstRefId"), words(field(location, "sideOfStreet"))
    start, end = field(location, "shstLocationStart", "shstLocationSt"), field(location, "shstLocationEnd")
    if reference and all(isinstance(at, int | float) for at in (start, end)) and -1e9 < start < end < 1e9:
        return _Feature(row, (str(reference), side), start, end, line, location, said)
    if reference and line is None and said:
        return _Feature(row, (str(reference), side), -math.inf, math.inf, None, location, (0,))
    return _Feature(row, (f"feature {row}", side), 0, _MEASURE, line, location, said)


def _by_curb(features: list[_Feature]) -> dict[_Curb, list[_Feature]]:
    """A curb is the right of one reference and the left of the opposite one, so each gets the other's too."""
    curbs, drawn = defaultdict(list), Counter[_Curb]()
    for feature in features:
        curbs[feature.curb].append(feature)
        drawn[feature.curb] += feature.line.length if feature.line else 0
    place = {curb: at for at, (curb, _) in enumerate(drawn.most_common())}
    for one, other, *shares, same_way in overlay.shared(
        [f.line for f in features], [f.curb for f in features]
    ):
        mine, theirs = features[one], features[other]
        sides = mine.curb[1], theirs.curb[1]
        if not set(sides) <= set(overlay.SIDES) or (sides[0] == sides[1]) == same_way:
            start_m, end_m = (_at_m(mine, share) for share in shares)
            stands_in = place[theirs.curb] < place[mine.curb]
            curbs[mine.curb].append(
                theirs._replace(start_m=start_m, end_m=end_m, line=None, stands_in=stands_in)
            )
    return curbs


def _at_m(feature: _Feature, share: float) -> float:
    """An end that all but meets the feature's own is that end."""
    at_m = round(feature.start_m + share * (feature.end_m - feature.start_m), 1)
    return next((end for end in (feature.start_m, feature.end_m) if abs(end - at_m) < 0.2), at_m)


def _cut(
    reading: Reading, features: list[_Feature], curb: _Curb, in_force: Callable[[tuple[int, ...]], Rules]
) -> None:
    def rules_along(part: tuple[float, float, list[_Feature]]) -> Rules | None:
        covering = part[2]
        if not any(f.line for f in covering) or any(f.stands_in for f in covering):
            return None
        return in_force(tuple(sorted({number for f in covering for number in f.said})))

    cuts = sorted({end for feature in features for end in (feature.start_m, feature.end_m)})
    parts = [
        (low, high, [f for f in features if f.start_m <= low and high <= f.end_m])
        for low, high in pairwise(cuts)
    ]
    for rules, run in groupby(parts, rules_along):
        if rules is None:
            continue
        joined = list(run)
        lines = [_part(next(f for f in covering if f.line), low, high) for low, high, covering in joined]
        line, covering = (
            shapely.linestrings(shapely.get_coordinates(lines)),
            [f for *_, each in joined for f in each],
        )
        if rules.closed_to_all:
            reading.forbidden.append(beside := overlay.to_side(line, curb[1]))
            reading.banned.append(beside)
            continue
        angle, street = (
            str(next(filter(None, (field(f.location, name) for f in covering)), ""))
            for name in ("baysAngle", "streetName")
        )
        rows, name = tuple(sorted({f.row for f in covering})), f"{' '.join(curb)} {joined[0][0]}"[:100]
        reading.pieces.append(
            Piece(rows, line, rules, None, vocabulary.orientation_of(angle), name, street, curb[1])
        )


def _part(feature: _Feature, low_m: float, high_m: float) -> BaseGeometry:
    shares = ((at_m - feature.start_m) / (feature.end_m - feature.start_m) for at_m in (low_m, high_m))
    return substring(feature.line, *shares, normalized=True)


def _in_force(said: list[Said]) -> Rules:
    found = [regulation for each in said for regulation in each.regulations]
    ranked = any(regulation.rank > -math.inf for regulation in found)
    unread = (text for each in said for text in (*each.unread, each.unranked * ranked))
    rules = regulations.rules_of(found, unread, (each.note for each in said))
    return replace(rules, known=any(rule.allowed and not rule.users for rule in rules.rules))
