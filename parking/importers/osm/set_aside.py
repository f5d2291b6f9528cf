"""Single spaces, taxi ranks and stands for bicycles that are drawn on a curb or in a bay."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from parking.curb.records import CurbBanRecord, SpaceRecords
from parking.importers.osm import reservations, side_tags, tagged_rules
from parking.importers.osm.extract import BAY_POSITIONS, Tags, is_parking, is_spot
from parking.importers.osm.graphs import StreetMap
from parking.importers.osm.highways import at_ground, number
from parking.rules.clock import Clock
from parking.rules.rule import CHARGING, Rules

_FARTHEST_FROM_STREET_M = 25.0
_AT_THE_CURB_M = 8.0
_CAR_M = 5.2
# From a drawn outline or point to the middle of a car whose position was worked out from the centre line.
_OUTLINE_REACH_M, _POINT_REACH_M = 2.5, 4.0
_TWO_WHEELERS = {"motorcycle_parking": 4, "bicycle_parking": 10, "bicycle_rental": 6}  # in one car's room
_MOST_CARS = 30


class Spot(NamedTuple):
    name: str
    shape: shapely.Geometry
    cars: int
    rules: Rules
    segment: int
    on_left: bool
    offset_m: float
    at_the_curb: bool

    def ban(self) -> CurbBanRecord:
        half_m = self.cars * _CAR_M / 2
        span = max(self.offset_m - half_m, 0), self.offset_m + half_m
        return CurbBanRecord(self.segment, self.on_left, *span, self.rules)


def read_spots(street_map: StreetMap, clock: Clock) -> Iterator[Spot]:
    """Those that restrict, less those in car parks."""
    drawn = [
        (name, tags, shape, rules)
        for name, tags, shape in _shapes(street_map)
        if (rules := _rules(tags, clock)).rules or rules.unreadable
    ]
    car_parks = shapely.STRtree(list(_car_parks(street_map)) if drawn else [])
    for name, tags, shape, rules in drawn:
        street = street_map.street_index.nearest(shapely.get_coordinates(shape.centroid))
        distance_m = street.distance_m[0]
        if distance_m <= _FARTHEST_FROM_STREET_M and not len(car_parks.query(shape.centroid, "within")):
            face = int(street.line[0]), bool(street.left_m[0] > 0)
            at_the_curb = bool(distance_m <= _AT_THE_CURB_M)
            yield Spot(name, shape, _cars(tags, shape), rules, *face, float(street.offset_m[0]), at_the_curb)


def covered(spots: list[Spot], spaces: SpaceRecords) -> Iterator[tuple[Spot, list[int]]]:
    """The spaces that each spot stands on. Where they are drawn a little apart, the nearest."""
    faces = 2 * spaces.segment + spaces.on_left
    near = np.flatnonzero(np.isin(faces, [2 * spot.segment + spot.on_left for spot in spots]))
    taken: dict[int, Spot] = {}
    for spot in spots:
        on_face = near[faces[near] == 2 * spot.segment + spot.on_left]
        points = shapely.points(spaces.xy[on_face])
        apart_m = shapely.distance(spot.shape, points)
        reach_m = _OUTLINE_REACH_M if spot.shape.length else _POINT_REACH_M + (spot.cars - 1) * _CAR_M / 2
        order = np.lexsort((shapely.distance(spot.shape.centroid, points), apart_m))
        # Two spots side by side take two spaces; one that is drawn twice takes one.
        free = [
            int(on_face[i])
            for i in order[apart_m[order] <= reach_m]
            if not apart_m[i]
            or on_face[i] not in taken
            or spot.shape.centroid.intersects(taken[on_face[i]].shape)
        ]
        chosen = free[: max(spot.cars, int((apart_m == 0).sum()))]
        taken |= dict.fromkeys(chosen, spot)
        yield spot, chosen


def _shapes(street_map: StreetMap) -> Iterator[tuple[str, Tags, shapely.Geometry]]:
    extract = street_map.extract
    for _, way in sorted(extract.ways.items()):
        if is_spot(way.tags) and len(way.nodes) > 1 and all(node in extract.positions for node in way.nodes):
            line = shapely.LineString(street_map.xy(way.nodes))
            area = shapely.build_area(line)
            yield f"way {way.id}", way.tags, line if area.is_empty else area
    for node in sorted(node for node, tags in extract.node_tags.items() if is_spot(tags)):
        if node in extract.positions:
            yield f"node {node}", extract.node_tags[node], shapely.Point(street_map.xy([node])[0])


def _car_parks(street_map: StreetMap) -> Iterator[shapely.Geometry]:
    extract = street_map.extract
    for way in extract.ways.values():
        covers_ground = is_parking(way.tags) and way.tags.get("parking") not in (
            *BAY_POSITIONS,
            "underground",
        )
        if covers_ground and len(way.nodes) > 3 and all(node in extract.positions for node in way.nodes):
            yield shapely.Polygon(street_map.xy(way.nodes))


def _rules(tags: Tags, clock: Clock) -> Rules:
    amenity = tags["amenity"]
    if amenity == "parking_space":
        return _single_space(tags, clock)
    position = tags.get("parking") or tags.get(f"{amenity}:position") or tags.get("position", "")
    # Most stands for bicycles are on the sidewalk, so one counts only if it says that it is not.
    off_street = position not in BAY_POSITIONS and (bool(position) or amenity.startswith("bicycle"))
    for_bicycles = tags.get("motorcar", "no" if tags.get("bicycle", "no") != "no" else "yes") == "no"
    if off_street or not at_ground(tags) or (amenity == "charging_station" and for_bicycles):
        return Rules()
    return reservations.only_for(CHARGING if amenity == "charging_station" else "")


def _single_space(tags: Tags, clock: Clock) -> Rules:
    if not at_ground(tags):
        return Rules()
    own = side_tags.of_bay(tags)
    kind = reservations.of_kind(tags)
    reserved = [kind] if kind else reservations.counted(own.current)
    if reserved and own.current.get("access") == "no":
        del own.current["access"]
    rules = tagged_rules.read(own, clock, on_a_bay=True)
    return tagged_rules.joined(rules, reserved[0]) if reserved else rules


def _cars(tags: Tags, shape: shapely.Geometry) -> int:
    if shape.length and not shape.area:
        return min(math.ceil(shape.length / _CAR_M), _MOST_CARS)
    if tags["amenity"] != "parking_space" and shape.area:
        return min(math.ceil(shape.length / 2 / _CAR_M - 0.5) or 1, _MOST_CARS)
    capacity = number(tags.get("capacity")) or 1
    return min(math.ceil(capacity / _TWO_WHEELERS.get(tags["amenity"], 1)), _MOST_CARS)
