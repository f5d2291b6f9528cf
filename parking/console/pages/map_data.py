"""What the live map shows of a box: spaces, or block faces when those are too many, or else zones.

Where no driver has reported anything, it shows the estimate for this hour.
"""

from collections import Counter
from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from django.utils import timezone

from allocator.arrays import Bools, Ints
from allocator.policies.snapshot import NO_SPACE
from parking.curb import closed_streets
from parking.curb.inventory import Inventory
from parking.lib.geo import Box
from parking.models import Region, RuleSet, State, Zone
from parking.reports.curb import blocks, map_layers, scale
from parking.reports.curb.blocks import Blocks

MOST_SPACES, MOST_FACES = 6000, 12_000
# A sighting older than this says nothing.
FORGOTTEN = timedelta(hours=2)
STATUSES = ("unknown", "free", "taken", "held", "parked", "closed")
_UNKNOWN, _FREE, _TAKEN, _HELD, _PARKED, _CLOSED = range(len(STATUSES))


def in_view(region: Region, box: Box, zone: Zone | None) -> dict[str, Any]:
    now = timezone.localtime(timezone=ZoneInfo(region.time_zone))
    today = blocks.of(region, now.date())
    inventory, when = today.terms.inventory, {"date": now.date(), "hour": now.hour}
    lon_lat = inventory.curb.network.plane.to_lon_lat(inventory.curb.xy)
    lon, lat = lon_lat.T
    shown = (lon >= box.west) & (lon <= box.east) & (lat >= box.south) & (lat <= box.north)
    if zone:
        shown &= _members(inventory, zone)
    cut_off = _cut_off(region, inventory, now)
    if shown.sum() <= MOST_SPACES:
        spaces = _spaces(region, box, zone, set(inventory.ids[cut_off & shown].tolist()), now)
        return {
            "spaces": spaces,
            "when": when,
            "estimates": _of_spaces(today, np.flatnonzero(shown), now.hour),
        }
    status = _statuses(region, inventory, cut_off, now)
    faces = np.flatnonzero(np.bincount(inventory.curb.face[shown]))
    if len(faces) <= MOST_FACES:
        estimates = _estimates(today, inventory.face_ids[faces], faces, today.open[faces, now.hour], now.hour)
        return {"faces": _faces(inventory, lon_lat, status, shown), "when": when, "estimates": estimates}
    zones = [zone] if zone else region.zones.all()
    return {
        "zones": {
            each.pk: dict(Counter(STATUSES[s] for s in status[_members(inventory, each)])) for each in zones
        },
        "squares": map_layers.drawn(
            today, map_layers.squares_of(today, faces), slice(now.hour, now.hour + 1)
        ),
    }


def _of_spaces(today: Blocks, spaces: Ints, hour: int) -> dict[int, list[int]]:
    inventory = today.terms.inventory
    allowed = today.terms.allows[inventory.curb.rule_set[spaces], hour]
    return _estimates(today, inventory.ids[spaces], inventory.curb.face[spaces], allowed, hour)


def _estimates(today: Blocks, ids: Ints, faces: Ints, allowed: Bools, hour: int) -> dict[int, list[int]]:
    """By the id of a space or face: the percentage taken, whether that is firm, and the face's id."""
    figures = today.estimate
    percent = np.where(allowed, scale.percent(figures.occupancy[faces, hour]), map_layers.NO_PARKING)
    rows = np.column_stack([percent, figures.firm[faces, hour], figures.face_ids[faces]])
    return dict(zip(ids.tolist(), rows.tolist(), strict=True))


def _cut_off(region: Region, inventory: Inventory, now: datetime) -> Bools:
    """The spaces on a closed street, or behind one."""
    if not (segments := closed_streets.closed_at(region, now.timestamp())):
        return np.zeros(len(inventory.ids), dtype=bool)
    return ~closed_streets.diversion(region, segments).drive.core[inventory.curb.spots.edge]


def _spaces(
    region: Region, box: Box, zone: Zone | None, cut_off: set[int], now: datetime
) -> list[tuple[Any, ...]]:
    """Id, longitude, latitude, status, and the age of that status in seconds."""
    holders = {
        space: ("parked", parked_at) if state == State.PARKED else ("held", assigned_at)
        for space, state, assigned_at, parked_at in region.requests.holding().values_list(
            "space", "state", "assigned_at", "parked_at"
        )
    }
    spaces = region.spaces.current().within(box).filter(**{"zones": zone} if zone else {})
    rows = list(
        spaces.values_list("id", "lon", "lat", "rule_set", "closed", "reachable", "seen_at", "seen_taken")[
            : 2 * MOST_SPACES
        ]
    )
    rule_sets = RuleSet.objects.in_bulk({row[3] for row in rows})
    at = now.timestamp(), region.clock
    shut = {pk for pk, row in rule_sets.items() if row.unreadable or row.rules.closed_at(*at)}
    found = []
    for pk, lon, lat, rule_set, closed, reachable, seen_at, taken in rows:
        status, since = "unknown", seen_at
        if pk in holders:
            status, since = holders[pk]
        elif closed or not reachable or rule_set in shut or pk in cut_off:
            status, since = "closed", None
        elif seen_at and now - seen_at < FORGOTTEN:
            status = "taken" if taken else "free"
        found.append((pk, lon, lat, status, since and round((now - since).total_seconds())))
    return found


def _statuses(region: Region, inventory: Inventory, cut_off: Bools, now: datetime) -> Ints:
    status = np.full(len(inventory.ids), _UNKNOWN)

    def mark(ids: Any, value: int) -> None:
        at = inventory.index_of(list(ids))
        status[at[at != NO_SPACE]] = value

    for taken, value in ((False, _FREE), (True, _TAKEN)):
        mark(
            region.spaces.filter(seen_at__gt=now - FORGOTTEN, seen_taken=taken).values_list("id", flat=True),
            value,
        )
    at = now.timestamp(), region.clock
    shut = np.array([rules.closed_at(*at) for rules in inventory.rules], dtype=bool)
    status[shut[inventory.curb.rule_set] | cut_off] = _CLOSED
    for state, value in ((State.ASSIGNED, _HELD), (State.PARKED, _PARKED)):
        mark(region.requests.holding().filter(state=state).values_list("space", flat=True), value)
    return status


def _faces(inventory: Inventory, lon_lat: np.ndarray, status: Ints, shown: Bools) -> list[list[Any]]:
    """Id, a line through three of its spaces, and how many have each status."""
    curb = inventory.curb
    spaces = np.flatnonzero(shown)
    spaces = spaces[np.lexsort((curb.spots.offset_m[spaces], curb.face[spaces]))]
    faces, first, count = np.unique(curb.face[spaces], return_index=True, return_counts=True)
    lines = lon_lat[spaces[np.column_stack([first, first + count // 2, first + count - 1])]].round(5)
    cells = np.repeat(np.arange(len(faces)), count) * len(STATUSES) + status[spaces]
    counts = np.bincount(cells, minlength=len(faces) * len(STATUSES)).reshape(len(faces), -1)
    return [
        list(row)
        for row in zip(inventory.face_ids[faces].tolist(), lines.tolist(), counts.tolist(), strict=True)
    ]


def _members(inventory: Inventory, zone: Zone) -> Bools:
    return np.isin(
        inventory.ids, list(Zone.spaces.through.objects.filter(zone=zone).values_list("space", flat=True))
    )
