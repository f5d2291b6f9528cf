"""Ties each row to the curb, by the city's id or else by its position."""

from collections import defaultdict
from hashlib import blake2b
from typing import NamedTuple

import numpy as np
import shapely
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from scipy.spatial import KDTree

from allocator.arrays import Floats, Ints
from parking.curb.inventory import inventory_of
from parking.importers.activity import columns
from parking.importers.activity.ids import CityIds, Named, plain
from parking.importers.activity.sheets import Sheet
from parking.importers.activity.times import Cells
from parking.importers.city import coordinates, positions
from parking.importers.city.records import Table
from parking.models import Region
from parking.occupancy.activity_anchors import Anchors
from parking.occupancy.activity_sums import LINK, Links

NO_PLACE = gettext_noop("no id or position")
UNKNOWN_ID = gettext_noop("no space has this id")
TOO_FAR = gettext_noop("too far from a space")
_FARTHEST_M = 30.0


class Places(NamedTuple):
    site: Ints  # (rows,) a number that is the same in every file for one id or position; 0 for none
    fault: np.ndarray  # (rows,) why there is none
    links: Links
    notes: list[str]


def find(sheet: Sheet, kind: str, crs: str, region: Region | None, ids: CityIds | None) -> Places:
    """With no region, any id or position will do."""
    site, fault = np.zeros(len(sheet.numbers), np.int64), np.full(len(sheet.numbers), NO_PLACE, dtype=object)
    links, notes = [np.empty(0, LINK)], list[str]()
    if "id" in sheet.chosen:
        cells = Cells.of(sheet.column("id"))
        found = (
            ids.find(cells.texts)
            if ids
            else [Named(plain(text), []) if text else None for text in cells.texts]
        )
        site = np.array([_number(each.name) if each else 0 for each in found], np.int64)[cells.which]
        fault[~cells.blank] = UNKNOWN_ID
        if ids:
            distinct = {each.name: each for each in found if each}
            links.append(
                np.array([link for each in distinct.values() for link in _of_id(each, kind, ids)], LINK)
            )
    rest = np.flatnonzero(site == 0)
    if len(rest) and (
        sheet.shapes is not None or "position" in sheet.chosen or {"lat", "lon"} <= set(sheet.chosen)
    ):
        lon_lat, notes = _degrees(sheet, rest, crs, region)
        placed = (np.abs(lon_lat) <= [180, 90]).all(axis=1) & lon_lat.any(axis=1)
        rest, steps = rest[placed], ((lon_lat[placed] + 180) * 1e6).round().astype(np.int64)
        site[rest], fault[rest] = steps[:, 0] << 30 | steps[:, 1], TOO_FAR
        if region:
            numbers, first = np.unique(site[rest], return_index=True)
            links.append(_of_positions(region, kind, numbers, lon_lat[placed][first]))
            site[rest[~np.isin(site[rest], links[-1]["site"])]] = 0
    fault[site != 0] = ""
    return Places(site, fault, np.sort(np.concatenate(links), order="site"), notes)


def _number(name: str) -> int:
    """Negative, as those of positions are not."""
    return -1 - int.from_bytes(blake2b(name.encode(), digest_size=7).digest())


def _of_id(named: Named, kind: str, ids: CityIds) -> list[tuple[float, ...]]:
    site, by_face = _number(named.name), defaultdict(list)
    if kind == "payments" and len(named.members) == 1:
        # A meter that took nothing all day was there to be paid, if its neighbours took something.
        metered = ids.neighbours(only := named.members[0])
        return [(site, only.face_id, only.space_id, 1, len(metered), metered[0])]
    for member in named.members:
        by_face[member.face_id].append(member.space_id)
    return [
        (site, face, spaces[len(spaces) // 2], len(spaces) / len(named.members), len(spaces), site)
        for face, spaces in by_face.items()
    ]


def _of_positions(region: Region, kind: str, sites: Ints, lon_lat: Floats) -> Links:
    """A stay's position is one bay. That of a count or a payment stands for the whole of the nearest face."""
    inventory = inventory_of(region)
    if not (len(inventory.ids) and len(sites)):
        return np.empty(0, LINK)
    xy = inventory.curb.network.plane.to_xy(lon_lat[:, 1], lon_lat[:, 0])
    distance_m, space = KDTree(inventory.curb.xy).query(xy, distance_upper_bound=_FARTHEST_M)
    near = np.isfinite(distance_m)
    links = np.ones(near.sum(), LINK)
    links["site"] = links["group"] = sites[near]
    links["face"], links["anchor"] = (
        inventory.face_ids[inventory.curb.face[space[near]]],
        inventory.ids[space[near]],
    )
    if kind != "stays":
        links["spaces"], links["group"] = Anchors(region).of(links["face"])[1], 0
    return links


def _degrees(sheet: Sheet, rows: Ints, crs: str, region: Region | None) -> tuple[Floats, list[str]]:
    """(rows, 2), longitude first."""
    named = {name: sheet.chosen[name] for name in columns.POSITION if name in sheet.chosen}
    if "position" in named or {"lat", "lon"} <= set(named):
        headers = [named["position"]] if "position" in named else [named["lat"], named["lon"]]
        each = [sheet.cells[header] for header in headers]
        cells = Cells.of(["\0".join([column[row] for column in each]) for row in rows.tolist()])
        table, which = Table(headers, [text.split("\0") for text in cells.texts], []), cells.which
        found = (positions.in_cells if len(headers) == 1 else positions.in_two_columns)(table, *headers)
    else:
        found, which = positions.Found(np.asarray(sheet.shapes)[rows], {}, sheet.crs), np.arange(len(rows))
    bounds = shapely.bounds(coordinates.in_degrees(found.shapes, found.crs, crs, region))
    lon_lat = (bounds[:, :2] + bounds[:, 2:]) / 2
    swapped = [_("Latitude and longitude are swapped in the file, and were read the other way round.")]
    if not region:
        turned = (np.abs(lon_lat[:, 1]) > 90).sum() > len(lon_lat) / 2
        return lon_lat[which, :: -1 if turned else 1], swapped * bool(turned)
    ways = []
    for way, notes in ((lon_lat, []), (lon_lat[:, ::-1], swapped)):
        signs, note = coordinates.dropped_signs(way, region)
        ways.append((way * signs, notes + [note] * bool(note)))
    best, notes = max(ways, key=lambda way: coordinates.inside(way[0], region).sum())
    return best[which], notes
