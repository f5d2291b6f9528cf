"""Which streets are closed when, by staff's closures and by the map, and the network that goes round them."""

import math
import threading
from collections import defaultdict
from dataclasses import dataclass, field
from uuid import UUID

import numpy as np
import shapely
from cachetools import LRUCache, cached
from shapely.geometry.base import BaseGeometry
from shapely.ops import substring

from allocator.arrays import runs
from allocator.network.diversion import Diversion
from allocator.network.graphs import Memo
from allocator.network.network import Network
from parking.curb import explanations
from parking.curb.inventory import Inventory, inventory_of, network_of
from parking.lib.geo import Point
from parking.models import Region, RuleSet
from parking.rules.legality import Parker, periods
from parking.rules.rule import Rules

# An area that reaches no farther than this from a junction into a street only touches it.
_TOUCH_M = 20.0
# Routes avoid a street from this long before it closes: a search, and a drive across the region.
_SEARCH_S, _CROSSING_MPS, _LONGEST_LEAD_S = 300, 8.0, 1800
# Of each region. One serves the drivers, and the others the staff's map and outlooks for later.
_DIVERSIONS_KEPT = 4

Segments = frozenset[int]


@dataclass(frozen=True)
class _Timetable:
    version: UUID
    bans: list[tuple[Rules, Segments]]  # closed whenever the rules allow no ordinary driver
    by_minute: Memo[Segments] = field(default_factory=lambda: Memo(100))


_timetables: dict[int, _Timetable] = {}
_diversions: dict[int, Memo[Diversion]] = {}


def diversion_at(region: Region, at_s: float) -> Diversion | None:
    """For a drive that begins then. None if no street is closed, or about to be."""
    segments = closed_soon(region, at_s)
    return diversion(region, segments) if segments else None


def inventory_at(region: Region, at_s: float) -> Inventory:
    """For a drive that begins then."""
    inventory, network = inventory_of(region), diversion_at(region, at_s)
    return inventory.diverted(network) if network else inventory


def diversion(region: Region, segments: Segments) -> Diversion:
    network = network_of(region)
    known = _diversions.get(region.pk) or _diversions.setdefault(region.pk, Memo(_DIVERSIONS_KEPT))
    return known.get((network, segments)) or known.put((network, segments), Diversion.of(network, segments))


def closed_at(region: Region, at_s: float) -> Segments:
    return _closed(region, _timetable(region), at_s, at_s + 1)


def closed_soon(region: Region, at_s: float) -> Segments:
    """Closed then, or by the time that a car which sets off then may get there."""
    timetable = _timetable(region)
    if not timetable.bans:
        return frozenset()
    key = minute_s, _ = at_s // 60 * 60, region.time_zone
    if (known := timetable.by_minute.get(key)) is not None:
        return known
    return timetable.by_minute.put(key, _closed(region, timetable, minute_s, minute_s + 60 + lead_s(region)))


def lead_s(region: Region) -> int:
    across_m = Point(region.south, region.west).distance_m(Point(region.north, region.east))
    return min(_LONGEST_LEAD_S, 60 * math.ceil((_SEARCH_S + across_m / _CROSSING_MPS) / 60))


@cached(LRUCache(500), lock=threading.Lock())
def segments_in(network: Network, area: BaseGeometry) -> Segments:
    """Those that an area closes. One that it only touches stays open, unless it does no more to any."""
    lines, closed = network.streets.lines, set[int]()
    for part in shapely.get_parts(shapely.transform(area, lambda at: network.plane.to_xy(*at.T[::-1]))):
        low, high = (each.reduceat(lines.xy, lines.starts[:-1]) for each in (np.minimum, np.maximum))
        near = np.flatnonzero((high >= part.bounds[:2]).all(axis=1) & (low <= part.bounds[2:]).all(axis=1))
        owner, rank = runs(np.diff(lines.starts)[near])
        streets = shapely.linestrings(lines.xy[lines.starts[near][owner] + rank], indices=owner)
        shapely.prepare(part)
        touched, inside = shapely.intersects(part, streets), shapely.contains(part, streets)
        for at in np.flatnonzero(touched & ~inside):
            margin_m = min(_TOUCH_M, streets[at].length / 2)
            inside[at] = part.intersects(substring(streets[at], margin_m, streets[at].length - margin_m))
        closed.update(near[inside if inside.any() else touched].tolist())
    return frozenset(closed)


def _closed(region: Region, timetable: _Timetable, from_s: float, to_s: float) -> Segments:
    return frozenset().union(
        *(
            segments
            for rules, segments in timetable.bans
            if any(not p.allowed and p.start_s < to_s for p in periods(rules, region.clock, Parker(), from_s))
        )
    )


def _timetable(region: Region) -> _Timetable:
    known = _timetables.get(region.pk)
    if known is None or known.version != region.inventory_version:
        known = _timetables[region.pk] = _Timetable(
            region.inventory_version, _of_staff(region) + _mapped(region)
        )
    return known


def _of_staff(region: Region) -> list[tuple[Rules, Segments]]:
    closures = region.closures.filter(closes_street=True, lifted=False).select_related("zone")
    return [(Rules(each.rules), segments_in(network_of(region), each.shape)) for each in closures]


def _mapped(region: Region) -> list[tuple[Rules, Segments]]:
    # An import may have renumbered the segments since `region` was read.
    bans = region.curb_bans.filter(closes_street=True, region__network=region.network_id)
    segments = defaultdict(set)
    for rule_set, segment in bans.values_list("rule_set", "face__segment"):
        if segment is not None:
            segments[rule_set].add(segment)
    if not segments:
        return []
    explained = explanations.explainer(region)
    return [
        (explained(row.rules), frozenset(segments[pk]))
        for pk, row in RuleSet.objects.in_bulk(segments).items()
    ]
