"""CurbLR 1.1. Features overlap along a curb, so it is cut wherever one begins or ends."""

from collections import defaultdict
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby, pairwise
from typing import Any, NamedTuple
from zoneinfo import available_timezones

import shapely
from shapely.geometry.base import BaseGeometry
from shapely.ops import substring

from parking.importers.city import records, vocabulary
from parking.importers.city.feeds import regulations
from parking.importers.city.feeds.regulations import LAYER, field, listed
from parking.importers.city.formats import gis
from parking.importers.city.records import Piece, Reading
from parking.importers.city.rows import position_faults
from parking.rules import spans
from parking.rules.rule import LOADING, Rule, Rules
from parking.rules.spans import Span

UNREADABLE = "rules cannot be read"


class _Feature(NamedTuple):
    row: int
    start_m: float
    end_m: float
    line: BaseGeometry
    location: dict[str, Any]
    ranked: list[tuple[tuple[float, int], Rule]]
    notes: list[str]


def recognises(document: dict[str, Any]) -> bool:
    first: Any = next(iter(listed(document.get("features"))), {})
    return "manifest" in document or (
        isinstance(first, dict) and "regulations" in (first.get("properties") or {})
    )


def read(document: dict[str, Any]) -> Reading:
    manifest, raw = document.get("manifest") or {}, listed(document.get("features"))
    order = [str(name).lower() for name in listed(field(manifest, "priorityHierarchy"))]
    zone = field(manifest, "timeZone")
    time_zone = zone if zone in available_timezones() else "UTC"
    properties = [feature.get("properties") or {} for feature in raw]
    shapes = gis.shapes_of(feature.get("geometry") for feature in raw)
    reading = Reading(
        gis.table_of((each.get("location") or {} for each in properties), shapes),
        standard="CurbLR",
        drawn=False,
    )
    curbs = defaultdict(list)
    for row, (each, line, fault) in enumerate(zip(properties, shapes, position_faults(shapes), strict=True)):
        if fault or line.geom_type != "LineString":
            reading.skip(row, fault or records.NO_POSITION)
            continue
        location, notes = each.get("location") or {}, list[str]()
        try:
            ranked = [
                rule
                for one in listed(each.get("regulations"))
                for rule in _rules(one, order, time_zone, notes)
            ]
        except (ValueError, OverflowError) as error:  # it may be a ban, so it closes its curb
            reading.skip(row, UNREADABLE)
            ranked, notes = [((-1, 0), Rule(LAYER, allowed=False))], [str(error)]
        ends = field(location, "shstLocationStart"), field(location, "shstLocationEnd")
        reference, side = field(location, "shstRefId"), str(field(location, "sideOfStreet")).lower()
        if not reference or not all(isinstance(end, int | float) for end in ends) or not ends[0] < ends[1]:
            reference, ends = f"feature {row}", (0, 1)
        curbs[str(reference), side].append(_Feature(row, *ends, line, location, ranked, notes))
    for (reference, side), features in curbs.items():
        _cut(reading, features, reference, side)
    used = {row for piece in reading.pieces for row in piece.rows}
    reading.skipped |= {
        row: records.NO_PARKING for row in range(len(raw)) if row not in used and row not in reading.skipped
    }
    return reading


def _cut(reading: Reading, features: list[_Feature], reference: str, side: str) -> None:
    cuts = sorted({end for feature in features for end in (feature.start_m, feature.end_m)})
    parts = [
        (low, high, [f for f in features if f.start_m <= low and high <= f.end_m])
        for low, high in pairwise(cuts)
    ]
    for rules, run in groupby(parts, lambda part: _in_force(part[2])):
        if rules is None:
            continue
        joined = list(run)
        lines = [_part(covering[0], low, high) for low, high, covering in joined]
        line, covering = (
            shapely.linestrings(shapely.get_coordinates(lines)),
            [f for *_, each in joined for f in each],
        )
        if rules.closed_to_all:
            reading.forbidden.append(line)
            continue
        angles = (field(f.location, "baysAngle") for f in covering)
        stands = vocabulary.orientation_of(str(next(filter(None, angles), "")))
        street, rows = (
            str(field(covering[0].location, "streetName", otherwise="")),
            tuple(sorted({f.row for f in covering})),
        )
        reading.pieces.append(
            Piece(rows, line, rules, None, stands, f"{reference} {side} {joined[0][0]}"[:100], street, side)
        )


def _part(feature: _Feature, low_m: float, high_m: float) -> BaseGeometry:
    shares = ((at_m - feature.start_m) / (feature.end_m - feature.start_m) for at_m in (low_m, high_m))
    return substring(feature.line, *shares, normalized=True)


def _in_force(features: list[_Feature]) -> Rules | None:
    if not features:
        return None
    rules = tuple(
        dict.fromkeys(
            rule
            for _, rule in sorted((pair for f in features for pair in f.ranked), key=lambda pair: pair[0])
        )
    )
    notes = "; ".join(dict.fromkeys(note for feature in features for note in feature.notes))
    return Rules(
        rules, known=not notes and any(rule.allowed and not rule.users for rule in rules), notes=notes
    )


def _rules(
    regulation: dict[str, Any], order: list[str], time_zone: str, notes: list[str]
) -> list[tuple[tuple[float, int], Rule]]:
    """Each with its place: by priority, and within one, permissions before the ban that they imply."""
    rule = regulation.get("rule") or {}
    activity, category = (
        regulations.activity_of(rule.get("activity")),
        str(field(rule, "priorityCategory")).lower(),
    )
    rank = (
        order.index(category) if category in order else float(field(regulation, "priority", otherwise=-0.5))
    )
    times = [
        span
        for each in listed(field(regulation, "timeSpans")) or [{}]
        for span in _spans(each, time_zone, notes)
    ]
    users = tuple(
        regulations.user([name], str(zone))
        for each in listed(field(regulation, "userClasses"))
        for name in listed(each.get("classes"))
        for zone in listed(each.get("subclasses")) or [""]
    )
    users = () if "" in users else users
    if activity not in (
        "parking",
        "standing",
        "loading",
        "no parking",
        "no standing",
        "no loading",
        "no stopping",
    ):
        raise ValueError(f"the activity {activity!r}")
    if activity.startswith("no "):
        return [
            ((rank, 1), each) for each in regulations.during(times, Rule(LAYER, users=users, allowed=False))
        ]
    stay = field(rule, "maxStay")
    fees = (
        fee
        for rate in listed((regulation.get("payment") or {}).get("rates"))
        for fee in listed(rate.get("fees"))
    )
    paid = vocabulary.is_yes(str(rule.get("payment"))) or any(float(fee) for fee in fees)
    terms = Rule(LAYER, users=users, paid=paid, max_stay_minutes=int(float(stay)) or None if stay else None)
    if activity != "parking":
        terms = replace(terms, users=(LOADING,))
    allowed = [] if activity == "standing" else regulations.during(times, terms)
    implied = regulations.during(times, Rule(LAYER, allowed=False)) if terms.users else []
    return [((rank, 0 if terms.users else 2), each) for each in allowed] + [
        ((rank, 3), each) for each in implied
    ]


def _spans(given: dict[str, Any], time_zone: str, notes: list[str]) -> list[Span]:
    week = field(given, "daysOfWeek", otherwise={})
    week = week if isinstance(week, dict) else {"days": week}
    nth = [
        -1 if str(each).lower() == "last" else int(str(each)[0])
        for each in listed(field(week, "occurrencesInMonth"))
    ]
    named = {"last": [-1], "odd": range(1, 32, 2), "even": range(2, 32, 2)}
    of_month = [
        day
        for each in listed(field(given, "daysOfMonth"))
        for day in named.get(str(each).lower()) or [int(each)]
    ]
    span: Span | None = Span(
        days=regulations.weekdays(listed(week.get("days"))), dates=spans.dates((), of_month, nth)
    )
    for period in listed(field(given, "designatedPeriods")):
        span = span and regulations.designated(
            span, str(period.get("name")), "except" in str(period.get("apply")), notes
        )
    seasons = [
        _season(each["from"], field(each, "to", "until"), time_zone)
        for each in listed(field(given, "effectiveDates"))
    ]
    times = [
        spans.hours(
            regulations.minute(each.get("from"), 0),
            regulations.minute(field(each, "to", "until"), spans.DAY_MINUTES),
        )
        for each in listed(field(given, "timesOfDay"))
    ]
    days = filter(None, (span & season for season in seasons or [Span()])) if span else ()
    return [replace(each, **hours) for each in days for hours in times or [{}]]  # type: ignore[arg-type]


def _season(first: str, last: str | None, time_zone: str) -> Span:
    if len(first) > len("MM-DD"):
        until_s = (
            spans.midnight_s(date.fromisoformat(last[:10]) + timedelta(days=1), time_zone) if last else None
        )
        return Span(from_s=spans.midnight_s(date.fromisoformat(first[:10]), time_zone), until_s=until_s)
    start, end = (date.fromisoformat(f"2000{text.replace('-', '')}") for text in (first, last or first))
    return Span(dates=spans.season((start.month, start.day), (end.month, end.day)))
