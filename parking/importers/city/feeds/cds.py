"""CDS Curbs 1.0 and 1.1: the answers for zones and policies, and for spaces if there are any."""

import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import shapely

from parking.importers.city import records, vocabulary
from parking.importers.city.feeds import cds_overlaps, cds_spans, pages
from parking.importers.city.feeds.cds_overlaps import Part, Zone
from parking.importers.city.feeds.cds_rules import Policies, id_of
from parking.importers.city.feeds.fields import Unread, field, listed
from parking.importers.city.feeds.pages import Page
from parking.importers.city.feeds.regulations import list_unread
from parking.importers.city.formats import gis
from parking.importers.city.records import Piece, Reading
from parking.importers.city.rows import position_faults
from parking.lib.errors import Refusal
from parking.rules.rule import Rule, Rules
from parking.rules.spans import Span

NOT_YET = "not in force yet"
_NO_LONGER = records.REMOVED, records.NO_PARKING
Json = dict[str, Any]


def recognises(document: Any) -> bool:
    return any(
        isinstance(page.body.get(kind), list) or page.items(kind) == [page.body]
        for page in pages.pages_of(document)
        for kind in (*pages.KINDS, "events", "areas")
    )


def read(document: Any) -> Reading:
    given = pages.pages_of(document)
    zones, policies, spaces_of = _zones(given), Policies(given), defaultdict[str, dict[str, Json]](dict)
    if not zones:
        raise Refusal(
            "This CDS file has no curb zones, so no position. Import the zones and policies together."
        )
    if not policies and any(field(zone, "curb_policy_ids") for zone, _ in zones):
        raise Refusal("This CDS file has zones but not their policies. Import both answers together.")
    for number, space in enumerate(space for page in given for space in page.items("spaces")):
        spaces_of[id_of(space.get("curb_zone_id"))][id_of(space.get("curb_space_id") or number)] = space

    shapes = gis.shapes_of(_geometry(zone) for zone, _ in zones)
    described = (
        {name: zone.get(name) for name in ("curb_zone_id", "name", "street_name")} for zone, _ in zones
    )
    reading, placed = Reading(gis.table_of(described, shapes), standard="CDS"), []
    for row, ((zone, page), shape, fault) in enumerate(
        zip(zones, shapes, position_faults(shapes), strict=True)
    ):
        if fault:
            reading.skip(row, fault)
        elif found := _zone(row, zone, shape, policies, page.time_zone):
            placed.append(found)
        else:
            reading.skip(row, records.REMOVED)
    for each, parts in zip(placed, cds_overlaps.parts(placed) if placed else (), strict=True):
        _add(reading, each, parts, list(spaces_of.get(id_of(each.piece.external_id), {}).values()))

    reading.partial = not pages.are_whole(given) or _lacks_some([zone for zone, _ in zones], spaces_of)
    for zone, _ in (zones[row] for row, reason in reading.skipped.items() if reason in _NO_LONGER):
        names = zone.get("curb_zone_id"), *listed(zone.get("curb_space_ids"))
        reading.dropped |= {str(name)[:100] for name in names if name}
    list_unread(reading)
    return reading


def _zones(given: list[Page]) -> list[tuple[Json, Page]]:
    """A zone that moved to the next page while the feed was being fetched counts once, as last updated."""
    found: dict[object, tuple[Json, Page]] = {}
    zones = [(zone, page) for page in given for zone in page.items("zones")]
    for number, (zone, page) in enumerate(zones):
        key = (
            id_of(zone.get("curb_zone_id") or number),
            str(zone.get("geometry")),
            str(zone.get("start_date")),
        )
        if key in found and _updated(zone) == _updated(found[key][0]) and zone != found[key][0]:
            found[key, number] = zone, page
        elif key not in found or _updated(zone) > _updated(found[key][0]):
            found[key] = zone, page
    return list(found.values())


def _updated(zone: Json) -> str:
    return str(zone.get("last_updated_date") or "").zfill(20)


def _lacks_some(zones: list[Json], spaces_of: dict[str, dict[str, Json]]) -> bool:
    """Whether the spaces and the zones show each other to be incomplete."""
    named = {id_of(each) for zone in zones for each in listed(zone.get("curb_space_ids"))}
    given = {each for spaces in spaces_of.values() for each in spaces}
    return bool(given and named - given) or bool(
        spaces_of.keys() - {id_of(z.get("curb_zone_id")) for z in zones}
    )


def _zone(row: int, zone: Json, shape: Any, policies: Policies, time_zone: str) -> Zone | None:
    """None if it has ended."""
    rules, now_s = policies.rules(listed(field(zone, "curb_policy_ids"))), time.time()
    try:
        valid = cds_spans.validity(zone, time_zone)
    except Unread as cause:
        valid, rules = Span(), rules.holding_back([f"Zone: {cause}"])
    if valid.until_s and valid.until_s <= max(now_s, valid.from_s or 0):
        return None
    count = str(zone.get("num_spaces"))
    piece = Piece(
        (row,),
        shape,
        rules,
        int(count)
        if count.isdecimal() and len(count) < 9 and 0 < int(count) <= records.MOST_CAPACITY
        else None,
        vocabulary.orientation_of(str(zone.get("parking_angle"))),
        str(zone.get("curb_zone_id") or "")[:100],
        str(zone.get("street_name") or ""),
        str(zone.get("street_side") or "").upper(),
    )
    return Zone(piece, valid if (valid.from_s or 0) > now_s else replace(valid, from_s=None))


def _add(reading: Reading, zone: Zone, parts: list[Part], spaces: list[Json]) -> None:
    pieces, reason = list[Piece](), ""
    for number, (part, inside) in enumerate(zip(parts, _shared_out(spaces, parts, zone), strict=True)):
        rules = cds_overlaps.rules_of(part.zones)
        if rules.closed_to_all or all(each.piece.rules.closed_to_all for each in part.zones):
            reason = NOT_YET if all(each.valid.from_s for each in part.zones) else records.NO_PARKING
            if any(each.valid == Span() for each in part.zones):
                reading.forbidden.append(part.shape)
                reading.banned.append(part.shape)
            else:
                bans = (each.valid.timing(Rule("ban", allowed=False)) for each in part.zones)
                reading.dated_bans.append((part.shape, Rules(tuple(bans), known=False)))
            continue
        piece = zone.piece._replace(rows=tuple(each.piece.rows[0] for each in part.zones), rules=rules)
        if inside is not None:
            pieces += [piece._replace(shape=at, capacity=1, external_id=name) for name, at in inside]
        elif part.share == 1:
            pieces.append(piece)
        elif (capacity := piece.capacity and int(piece.capacity * part.share + 0.1)) != 0:
            name = f"{piece.external_id}/{number}" if number else piece.external_id
            pieces.append(piece._replace(shape=part.shape, capacity=capacity, external_id=name))
    reading.pieces += pieces
    if not pieces and (reason or zone.piece.rules.closed_to_all):
        reading.skip(zone.piece.rows[0], reason or records.NO_PARKING)


def _shared_out(spaces: list[Json], parts: list[Part], zone: Zone) -> Iterator[list[tuple[str, Any]] | None]:
    """For each part, the ids and middles of the zone's spaces in it. None if it has none that are drawn."""
    drawn = _middles(spaces) if spaces else []
    for part in parts:
        if not drawn or part.share == 1:
            yield drawn or None
        else:
            shares = (shapely.line_locate_point(part.shape, at, normalized=True) for _, at in drawn)
            yield [space for space, share in zip(drawn, shares, strict=True) if 0 < share < 1]


def _middles(spaces: list[Json]) -> list[tuple[str, Any]]:
    shapes = gis.shapes_of(map(_geometry, spaces))
    return [
        (str(space.get("curb_space_id") or "")[:100], shape.centroid)
        for space, shape, fault in zip(spaces, shapes, position_faults(shapes), strict=True)
        if not fault
    ]


def _geometry(place: Json) -> Any:
    """The official schema leaves a level of brackets out of polygons, and some feeds follow it."""
    geometry = place.get("geometry")
    if isinstance(geometry, dict) and geometry.get("type") == "Polygon":
        rings = listed(geometry.get("coordinates"))
        rings = rings if rings and rings[0] and isinstance(rings[0][0], list) else [rings]
        return {
            "type": "Polygon",
            "coordinates": [ring if ring[:1] == ring[-1:] else [*ring, ring[0]] for ring in rings],
        }
    return geometry
