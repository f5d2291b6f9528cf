"""A region's spaces in service as CDS curb zones, spaces, areas and policies."""

import threading
import zlib
from functools import cached_property
from typing import Any
from uuid import UUID

import numpy as np
import shapely
from cachetools import LRUCache, cached
from shapely.geometry import mapping
from shapely.geometry.base import BaseGeometry

from allocator.arrays import Ints
from allocator.network.plane import norm
from parking.api.cds.feed import ids, publishing
from parking.api.cds.feed.outlines import Outlines, set_apart
from parking.api.cds.feed.publishing import milliseconds
from parking.curb.inventory import Inventory, inventory_of
from parking.models import CdsPolicy, Region, Zone
from parking.rules import cds_policies
from parking.rules.curb_lengths import ORIENTATIONS

Json = dict[str, Any]
_DEPTH_M = np.array([2.0, 4.7, 5.0])  # by orientation
_ANGLES = ("parallel", "angled", "perpendicular")
# A gap of more than this many spaces' length begins a new curb zone.
_GAP = 1.6


class Curbs:
    """A curb zone is a run of neighbouring spaces on one block face with one set of rules."""

    def __init__(self, region: Region, inventory: Inventory) -> None:
        self.region, self.inventory, self._curb = region, inventory, inventory.curb
        self.since_ms = milliseconds(region.created_at)
        self._dates = {"published_date": self.since_ms, "last_updated_date": milliseconds(region.changed_at)}
        curb, self._stands = self._curb, np.zeros(len(inventory.ids), dtype=np.int64)
        for number, name in list(enumerate(ORIENTATIONS))[1:]:
            self._stands[
                np.isin(
                    inventory.ids, list(region.spaces.filter(orientation=name).values_list("id", flat=True))
                )
            ] = number
        self._pitch_m = np.array([region.curb_settings.length_m(name) for name in ORIENTATIONS])[self._stands]
        self._order = order = np.lexsort((curb.spots.offset_m, curb.face))
        differs = np.any(
            [np.diff(column[order], prepend=-1) != 0 for column in (curb.face, curb.rule_set, self._stands)],
            axis=0,
        )
        starts = differs | (
            norm(np.diff(curb.xy[order], axis=0, prepend=np.zeros((1, 2)))) > _GAP * self._pitch_m[order]
        )
        _, ahead = curb.network.streets.at(curb.spots.edge, curb.spots.offset_m)
        size_m = np.column_stack([self._pitch_m, _DEPTH_M[self._stands]])
        self._outlines = Outlines(set_apart(curb.xy, ahead), ahead, size_m)
        starts[1:] |= self._outlines.parted(order[:-1], order[1:])
        self._starts = np.append(np.flatnonzero(starts), len(order))
        self.zone_of = np.empty(len(order), dtype=np.int64)  # (spaces,)
        self.zone_of[order] = np.cumsum(starts) - 1
        self.lon_lat = curb.network.plane.to_lon_lat(curb.xy)

    def spaces_in(self, zone: int) -> Ints:
        return self._order[self._starts[zone] : self._starts[zone + 1]]

    def space_id(self, space: int) -> str:
        return ids.of(ids.SPACE, int(self.inventory.ids[space]), self.region.slug)

    def zone_id(self, zone: int) -> str:
        """Changes with the zone's extent, as CDS asks."""
        members = self.inventory.ids[self.spaces_in(zone)]
        return ids.of(ids.ZONE, int(members[0]), f"{self.region.slug} {members[-1]} {len(members)}")

    def area_id(self, area: Zone) -> str:
        return ids.of(ids.AREA, area.pk, self.region.slug)

    def space_with(self, uuid: object) -> int | None:
        at = self._index(ids.number_in(ids.SPACE, uuid))
        return at if at is not None and self.space_id(at) == str(uuid).lower() else None

    def zone_with(self, uuid: object) -> int | None:
        at = self._index(ids.number_in(ids.ZONE, uuid))
        return (
            int(self.zone_of[at])
            if at is not None and self.zone_id(self.zone_of[at]) == str(uuid).lower()
            else None
        )

    def zone(self, zone: int) -> Json:
        spaces, streets = self.spaces_in(zone), self._curb.network.streets
        first = spaces[0]
        published_ms, updated_ms = self._zone_dates[zone]
        return {
            "published_date": published_ms,
            "last_updated_date": updated_ms,
            "curb_zone_id": self.zone_id(zone),
            "geometry": self._geojson(self._outlines.zone(spaces)),
            "curb_policy_ids": self.policy_ids[self._curb.rule_set[first]],
            "start_date": self.since_ms,
            "street_name": str(streets.name[self._curb.spots.edge[first] // 2]),
            "length": round(
                100 * (norm(np.diff(self._curb.xy[spaces], axis=0)).sum() + self._pitch_m[first])
            ),
            "width": round(100 * _DEPTH_M[self._stands[first]]),
            "parking_angle": _ANGLES[self._stands[first]],
            "num_spaces": len(spaces),
            "curb_space_ids": [self.space_id(space) for space in spaces],
            "curb_area_ids": [
                self.area_id(area) for area, members in self.areas.items() if members[spaces].any()
            ],
        }

    def space(self, space: int) -> Json:
        zone = int(self.zone_of[space])
        return self._dates | {
            "curb_space_id": self.space_id(space),
            "geometry": self._geojson(shapely.Polygon(self._outlines.corners(np.array([space]))[0])),
            "curb_zone_id": self.zone_id(zone),
            "space_number": int(np.flatnonzero(self.spaces_in(zone) == space)[0]) + 1,
            "length": round(100 * self._pitch_m[space]),
            "width": round(100 * _DEPTH_M[self._stands[space]]),
        }

    def area(self, area: Zone) -> Json:
        shape = area.shape if area.shape.geom_type == "Polygon" else area.shape.convex_hull
        zone_ids = [self.zone_id(zone) for zone in np.unique(self.zone_of[self.areas[area]]).tolist()]
        return self._dates | {
            "curb_area_id": self.area_id(area),
            "name": area.name,
            "geometry": mapping(shapely.orient_polygons(shape)),
            "curb_zone_ids": zone_ids,
        }

    @cached_property
    def areas(self) -> dict[Zone, np.ndarray]:
        """Staff's zones, each with a mask of its spaces."""
        return {
            area: shapely.intersects_xy(area.shape, *self.lon_lat.T)
            for area in self.region.zones.order_by("id")
        }

    @cached_property
    def policy_ids(self) -> list[list[str]]:
        """By rule set. Reading this publishes the policies, which are then kept for ever."""
        region = self.region
        found = [
            cds_policies.of(rules, region.time_zone, region.hourly_rate, region.currency)
            for rules in self.inventory.rules
        ]
        publishing.publish_policies({pk: content for each in found for pk, content in each.items()})
        return [list(map(str, each)) for each in found]

    @cached_property
    def last_updated_ms(self) -> int:
        return max([self._dates["last_updated_date"], *(updated_ms for _, updated_ms in self._zone_dates)])

    @cached_property
    def _zone_dates(self) -> list[tuple[int, int]]:
        """By zone. Reading this publishes the zones, after their policies."""
        curb = self._curb
        policies = np.array([zlib.crc32("".join(each).encode()) for each in self.policy_ids], dtype=np.int64)
        names = np.array([zlib.crc32(str(name).encode()) for name in curb.network.streets.name])
        areas = sum((area.pk * members for area, members in self.areas.items()), 0 * self._stands)
        facts = np.column_stack(
            [self.lon_lat, self._pitch_m, policies[curb.rule_set], names[curb.spots.edge // 2], areas]
        )
        digests = {
            UUID(self.zone_id(zone)): zlib.crc32(facts[self.spaces_in(zone)].round(7).tobytes())
            for zone in range(len(self._starts) - 1)
        }
        return publishing.publish_zones(self.region, digests)

    def _index(self, pk: int | None) -> int | None:
        at = int(self.inventory.index_of([pk or 0])[0])
        return None if at < 0 else at

    def _geojson(self, polygon: BaseGeometry) -> Json:
        rings = map(shapely.get_coordinates, shapely.get_rings(shapely.orient_polygons(polygon)))
        to_lon_lat = self._curb.network.plane.to_lon_lat
        return {"type": "Polygon", "coordinates": [to_lon_lat(ring).round(7).tolist() for ring in rings]}


def curbs_of(region: Region) -> Curbs:
    inventory = inventory_of(region)
    return _curbs(
        region,
        inventory.version,
        (region.time_zone, region.hourly_rate, region.currency, region.curb_settings),
    )


@cached(LRUCache(8), lock=threading.Lock())
def _curbs(region: Region, version: UUID, settings: object) -> Curbs:
    return Curbs(region, inventory_of(region))


def envelope(feeds: list[Curbs], data: Any) -> Json:
    regions = [curbs.region for curbs in feeds]
    return {
        "version": "1.1.0",
        "time_zone": regions[0].time_zone if regions else "UTC",
        "last_updated": max((curbs.last_updated_ms for curbs in feeds), default=0),
        "currency": regions[0].currency if regions else "XXX",
        "license_url": "https://opendatacommons.org/licenses/odbl/1-0/",
        "data": data,
    }


def whole_feed(region: Region) -> Json:
    curbs = curbs_of(region)
    stored = CdsPolicy.objects.in_bulk({pk for each in curbs.policy_ids for pk in each})
    data = {
        "zones": [curbs.zone(zone) for zone in np.unique(curbs.zone_of).tolist()],
        "spaces": [curbs.space(space) for space in range(len(curbs.zone_of))],
        "areas": [curbs.area(area) for area in curbs.areas],
        "policies": [stored[pk].content for pk in sorted(stored)],
    }
    return envelope([curbs], data)
