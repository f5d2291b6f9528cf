"""The search by area and hour: the arrivals, times the curve at the occupancy around."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from django.utils.translation import gettext as _
from scipy.sparse import csr_array

from allocator.arrays import Bools, Floats, Ints
from allocator.simulation.errands import Costs
from allocator.simulation.search_curve import ADOPTION
from parking.curb.inventory import Inventory, inventory_of
from parking.models import Region
from parking.occupancy import estimate
from parking.occupancy.evidence import Basis
from parking.occupancy.model import Z_80
from parking.reports.curb import terms, turnover
from parking.reports.curb.search_curve import Curve

STREETS_LISTED = 20
# A driver meets the occupancy of the nine such squares around the door.
CELL_M = 100.0
_STEPS = 200  # of occupancy, from empty to full
_UNITS = {"minutes": ("search_s", 60.0), "km": ("search_m", 1000.0)}


class Search(NamedTuple):
    """Totals, each (3, 25): the figure and the ends of its interval; each hour, then the day."""

    without: Floats
    with_fps: Floats  # of all drivers, when `ADOPTION` of them use it
    app_user: Floats  # as if each arriving car searched as an app user does
    saved: Floats  # its interval is the simulation's alone


@dataclass(frozen=True)
class Area:
    """Each array is (25,): each hour, then the day."""

    key: str
    name: str
    arrivals: Floats
    occupancy: Floats  # of the curb that is counted; NaN with none
    known: Floats  # the share of all the area's open curb that has evidence of its own
    minutes: Search
    km: Search

    def per_car(self, total: Floats) -> Floats:
        return total / np.where(self.arrivals > 0, self.arrivals, np.nan)


class Cruising(NamedTuple):
    areas: list[Area]  # the whole region first
    by_zone: bool  # else the others are the streets with the most search
    known_only: bool
    known_share: float  # of the spaces, with evidence of their own in some hour
    stay_minutes: int
    stay_source: str


class _Faces(NamedTuple):
    """Each (faces, 24)."""

    open: Floats  # spaces
    known: Bools
    spaces: Floats  # those that are counted
    cars: Floats
    arrivals: Floats
    cell: Ints  # (faces,)
    step: Ints  # (3, cells, 24) the occupancy around, in `_STEPS`, and the ends of its interval


def of(region: Region, day: estimate.Day, curve: Curve, everywhere: bool = False) -> Cruising:
    """Counts only the curb that has evidence of its own, unless there is none, or with `everywhere`."""
    inventory, found, stays = inventory_of(region), estimate.of(region, day), turnover.of(region, day)
    rules = terms.of(region, day)
    open_spaces = rules.mix @ (rules.kind < terms.Kind.RESERVED).astype(np.float32)
    open_spaces = open_spaces.astype(np.float32)
    known = (found.basis > Basis.SIMILAR) & (open_spaces > 0)
    known_only = bool(known.any()) and not everywhere
    spaces, occupancy = open_spaces * known if known_only else open_spaces, found.occupancy.clip(0, 1)
    cars = spaces * occupancy.astype(np.float32)
    cell, step = _around(inventory, open_spaces, occupancy, found.doubt)
    faces, tables = _Faces(open_spaces, known, spaces, cars, cars * stays.per_car, cell, step), _tables(curve)
    parts = _zones(region, inventory) or _streets(inventory, faces, tables["minutes"][0, 0])
    areas = [_area("", _("The whole region"), slice(None), faces, tables)]
    areas += [_area(*part, faces, tables) for part in parts]
    share = float(found.spaces[known.any(axis=1)].sum() / found.spaces.sum())
    return Cruising(
        areas, region.zones.exists(), known_only, share, round(stays.mean_stay_s / 60), stays.source
    )


def rows(found: Cruising) -> Iterator[list[object]]:
    """For a CSV. Every figure is an estimate."""
    totals = {"without": "without_fps", "with_fps": "with_fps", "saved": "saved"}
    each_car = {"without": "per_car_without_fps", "app_user": "per_app_user"}
    names = [f"estimated_{unit}_{name}" for unit in _UNITS for name in (*totals.values(), *each_car.values())]
    first = ["area", "hour", "curb_counted", "share_with_evidence", "app_share", "occupancy", "arrivals"]
    yield [*first, *(name + end for name in names for end in ("", "_low", "_high"))]
    counted = "with evidence" if found.known_only else "all, also guessed"
    for area in found.areas:
        columns = [area.known, np.full(25, ADOPTION), area.occupancy, area.arrivals]
        for search in (area.minutes, area.km):
            columns += [end for name in totals for end in getattr(search, name)]
            columns += [end for name in each_car for end in area.per_car(getattr(search, name))]
        table = np.array(columns, dtype=float).round(3).T[:24]
        table[np.isnan(area.occupancy[:24]), 2:] = np.nan  # not known, which is not none
        for hour, values in enumerate(table.tolist()):
            yield [area.name, hour, counted, *("" if np.isnan(value) else value for value in values)]


@lru_cache(maxsize=4)
def _grid(inventory: Inventory) -> tuple[Ints, csr_array, csr_array]:
    """Each face's cell; (cells, faces) who is in each; and (cells, cells) which are neighbours."""
    xy = inventory.curb.xy[inventory.curb.face_sample]
    column, row = ((xy - xy.min(axis=0)) // CELL_M + 1).astype(np.int64).T
    height = row.max() + 2
    keys, cell = np.unique(column * height + row, return_inverse=True)
    beside = keys[:, None] + (height * np.arange(-1, 2)[:, None] + np.arange(-1, 2)).ravel()
    at = keys.searchsorted(beside).clip(max=len(keys) - 1)
    there = keys[at] == beside
    members = csr_array((np.ones(len(cell), np.float32), (cell, np.arange(len(cell)))))
    return cell, members, csr_array((np.ones(there.sum(), np.float32), (there.nonzero()[0], at[there])))


def _around(inventory: Inventory, spaces: Floats, occupancy: Floats, doubt: Floats) -> tuple[Ints, Ints]:
    """Half of the variance of a face's error is taken to be shared with its neighbours."""
    cell, members, neighbours = _grid(inventory)
    off = spaces * doubt.astype(np.float32)
    total, cars, shared, own = (
        neighbours @ (members @ each) for each in (spaces, spaces * occupancy.astype(np.float32), off, off**2)
    )
    error = Z_80 * np.sqrt((shared**2 + own) / 2)
    levels = np.array([cars, cars - error, cars + error]) * (_STEPS / total.clip(min=1))
    return cell, np.rint(levels.clip(0, _STEPS)).astype(np.int16)


def _tables(curve: Curve) -> dict[str, Floats]:
    """For each unit, (cruising, guided and saved; the figure and its ends; steps). Flat beyond the curve."""
    steps, ways = np.linspace(0, 1, _STEPS + 1), np.array(curve[1:])
    return {
        unit: np.apply_along_axis(
            lambda values: np.interp(steps, curve.levels, values),
            2,
            ways[:, :, Costs._fields.index(name)].transpose(0, 2, 1) / size,
        )
        for unit, (name, size) in _UNITS.items()
    }


def _area(key: str, name: str, which: Ints | slice, faces: _Faces, tables: dict[str, Floats]) -> Area:
    def summed(values: Floats) -> Floats:
        return _with_day(values.sum(axis=0, dtype=float))

    arrivals, cell = faces.arrivals[which], faces.cell[which]
    cells, row = np.unique(cell, return_inverse=True)
    members = csr_array((np.ones(len(row)), (row, np.arange(len(row)))), shape=(len(cells), len(row)))
    weights, slots = (members @ arrivals).ravel(), faces.step[:, cells] + np.arange(24) * (_STEPS + 1)
    # (the figure and its ends, hours, steps) how many arrive at each occupancy
    met = np.array([np.bincount(each.ravel(), weights, 24 * (_STEPS + 1)) for each in slots], dtype=float)
    met = met.reshape(3, 24, -1)
    spaces, open_spaces = summed(faces.spaces[which]), summed(faces.open[which])
    occupancy = summed(faces.cars[which]) / np.where(spaces > 0, spaces, np.nan)
    known = summed(faces.open[which] * faces.known[which]) / open_spaces.clip(min=1)
    return Area(
        key, name, summed(arrivals), occupancy, known, *(_search(met, each) for each in tables.values())
    )


def _search(met: Floats, table: Floats) -> Search:
    """The interval spans the curve's own at both ends of the occupancy's, so it errs on the wide side."""
    corners = _with_day(np.einsum("ohs,wes->woeh", met, table))
    without, app_user = (
        np.array([each[0, 0], each.min(axis=(0, 1)), each.max(axis=(0, 1))]) for each in corners[:2]
    )
    saved = corners[2, 0]
    return Search(without, (1 - ADOPTION) * without + ADOPTION * app_user, app_user, ADOPTION * saved)


def _with_day(hours: Floats) -> Floats:
    return np.concatenate([hours, hours.sum(axis=-1, keepdims=True)], axis=-1)


def _zones(region: Region, inventory: Inventory) -> list[tuple[str, str, Ints]]:
    """A face belongs where its middle space is."""
    curb, parts = inventory.curb, []
    lon, lat = curb.network.plane.to_lon_lat(curb.xy[curb.face_sample]).T.copy()
    for zone in region.zones.all():
        west, south, east, north = (shape := zone.shape).bounds
        boxed = np.flatnonzero((lon >= west) & (lon <= east) & (lat >= south) & (lat <= north))
        parts.append(
            (f"zone-{zone.pk}", zone.name, boxed[shapely.intersects_xy(shape, lon[boxed], lat[boxed])])
        )
    return parts


def _streets(inventory: Inventory, faces: _Faces, minutes: Floats) -> list[tuple[str, str, Ints]]:
    curb = inventory.curb
    street, segment = curb.street[curb.face_sample], curb.spots.edge[curb.face_sample] // 2
    each_face = np.einsum("fh,fh->f", faces.arrivals, minutes.astype(np.float32)[faces.step[0]][faces.cell])
    named = curb.network.streets.name[segment] != ""
    search = np.bincount(street, (each_face + 1e-9 * faces.arrivals.sum(axis=1)) * named)
    top = [each for each in np.argsort(-search, kind="stable")[:STREETS_LISTED].tolist() if search[each] > 0]
    groups = [np.flatnonzero(street == each) for each in top]
    names = [str(curb.network.streets.name[segment[group[0]]]) for group in groups]
    return [(f"street-{each}", name, group) for each, name, group in zip(top, names, groups, strict=True)]
