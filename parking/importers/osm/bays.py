"""Spaces in parking bays that are drawn as shapes of their own."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely
from django.utils.translation import gettext

from allocator.arrays import Floats
from allocator.network.lines import Snaps
from allocator.network.plane import leftward, norm
from parking.importers.notes import Notes
from parking.importers.osm import reservations, side_tags, tagged_rules
from parking.importers.osm.extract import Tags, is_bay
from parking.importers.osm.graphs import StreetMap
from parking.importers.osm.highways import number
from parking.importers.osm.private_roads import PrivateRoads
from parking.rules.clock import Clock
from parking.rules.curb_lengths import DIAGONAL, PARALLEL, PERPENDICULAR, CurbSettings
from parking.rules.rule import Rules

_FARTHEST_FROM_STREET_M = 25.0
_WRONG_NAME_M = 15.0
_SHORTEST_SINGLE_BAY = 0.8  # of the usual length: somebody drew it for one car
_DRAWING_ERROR_M = 0.05
_STUBBY = 3.0  # length over depth
_SHORTEST_EDGE_M = 2.0
LEAST_ROOM_PER_CAR_M = 1.0


@dataclass(frozen=True)
class Bay:
    name: str
    xy: Floats  # (spaces, 2)
    curb: Snaps  # (spaces,)
    reach_m: float  # the curb that each space takes up, on either side of its middle
    orientation: str
    tags: Tags
    rules: list[Rules]  # (spaces,) by its own tags


def with_curb(own: Rules, tags: Tags, curb: Rules) -> Rules:
    """A bay obeys its curb too, unless it says outright that it has no fee or no limit."""
    free, unlimited = (tags.get(key, "").lower() in ("no", "none", "unlimited") for key in ("fee", "maxstay"))
    rules = [replace(rule, paid=False, tariff=None) if free else rule for rule in curb.rules]
    rules = [replace(rule, max_stay_minutes=None) if unlimited else rule for rule in rules]
    restricting = {rule.layer for rule in rules if rule.restricts}
    kept = tuple(rule for rule in rules if rule.layer in restricting)
    return tagged_rules.joined(replace(curb, rules=kept), own)


def read_bays(street_map: StreetMap, settings: CurbSettings, clock: Clock, notes: Notes) -> Iterator[Bay]:
    seen: list[shapely.Geometry] = []
    shapes = list(_shapes(street_map, notes))
    tree = shapely.STRtree([shape for _, _, shape in shapes])
    private_roads = PrivateRoads(street_map) if shapes else None
    for i, (name, tags, shape) in enumerate(shapes):
        seen.append(shape)
        if any(_repeats(shape, seen[other]) for other in tree.query(shape) if other < i):
            continue
        street = _snap(street_map, shapely.get_coordinates(shape.centroid), tags)
        if street.distance_m[0] > _FARTHEST_FROM_STREET_M or (
            private_roads and private_roads.hold(shape, street)
        ):
            notes.add(gettext("Bays that lie on no public street were left out"), name)
            continue
        axis, length_m, depth_m = _measure(shape, street.tangent[0])
        orientation = tagged_rules.ORIENTATIONS.get(tags.get("orientation", "").lower()) or _orientation(
            depth_m
        )
        per_car_m = settings.length_m(orientation)
        capacity = number(tags.get("capacity:motorcar", tags.get("capacity")))
        if capacity is not None and capacity * LEAST_ROOM_PER_CAR_M > (length_m or 500):
            notes.add(gettext("Capacities that cannot fit were ignored"), name)
            capacity = None
        if not length_m:
            length_m = per_car_m * (1 if capacity is None else capacity)
        fitting = max(
            int((length_m + _DRAWING_ERROR_M) / per_car_m), length_m >= _SHORTEST_SINGLE_BAY * per_car_m
        )
        if count := int(fitting if capacity is None else capacity):
            xy = _positions(shape, axis, length_m, count)
            rules = _rules(tags, count, clock)
            yield Bay(name, xy, _snap(street_map, xy, tags), length_m / count / 2, orientation, tags, rules)


def _shapes(street_map: StreetMap, notes: Notes) -> Iterator[tuple[str, Tags, shapely.Geometry]]:
    """Areas first, so that a point inside one is seen as a repeat."""
    extract = street_map.extract
    drawn = [(f"relation {r.id}", r.tags, r.refs("w", "outer")) for r in extract.relations.values()]
    drawn += [(f"way {way.id}", way.tags, [way.id]) for _, way in sorted(extract.ways.items())]
    for name, tags, way_ids in drawn:
        if not is_bay(tags):
            continue
        outlines = [extract.ways[way_id].nodes if way_id in extract.ways else [] for way_id in way_ids]
        if not outlines or any(
            len(o) < 2 or not all(map(extract.positions.__contains__, o)) for o in outlines
        ):
            notes.add(gettext("Bays with nodes missing from the extract were left out"), name)
            continue
        lines = [shapely.LineString(street_map.xy(outline)) for outline in outlines]
        area = shapely.build_area(shapely.union_all(lines))
        yield name, tags, shapely.MultiLineString(lines) if area.is_empty else area
    for node, tags in sorted(extract.node_tags.items()):
        if is_bay(tags) and node in extract.positions:
            yield f"node {node}", tags, shapely.Point(street_map.xy([node])[0])


def _repeats(shape: shapely.Geometry, earlier: shapely.Geometry) -> bool:
    return shape.intersection(earlier).area > shape.area / 2 if shape.area else earlier.covers(shape)


def _snap(street_map: StreetMap, xy: Floats, tags: Tags) -> Snaps:
    found = street_map.street_index.candidates(xy)
    elsewhere = street_map.network.streets.name[found.line] != tags.get("street:name")
    return found.best(found.distance_m + _WRONG_NAME_M * elsewhere)


def _measure(shape: shapely.Geometry, along_street: Floats) -> tuple[Floats, float, float]:
    """The direction in which the cars line up, the length of curb in the bay, and its depth."""
    if not shape.area:
        return along_street, shape.length, 0.0
    box = np.diff(shapely.get_coordinates(shapely.minimum_rotated_rectangle(shape))[:3], axis=0)
    box /= norm(box)[:, None]
    corners = shapely.get_coordinates(shape)
    axis = box[np.abs(box @ along_street).argmax()]
    stubby = np.ptp(corners @ axis) < _STUBBY * np.ptp(corners @ leftward(axis))
    if stubby:  # the box round a few slanted spaces is askew, but one of their edges follows the curb
        edges = np.diff(corners, axis=0)
        edges = edges[norm(edges) >= min(_SHORTEST_EDGE_M, norm(edges).max())]
        edges /= norm(edges)[:, None]
        axis = edges[np.abs(edges @ along_street).argmax()]
    axis = axis if axis @ along_street > 0 else -axis
    along_m = corners @ axis
    cuts_m = shapely.length(_cuts(shape, axis, np.linspace(-0.3, 0.3, 7) * np.ptp(along_m)))
    depth_m = float(np.ptp(corners @ leftward(axis)) if stubby else np.median(cuts_m))
    depth_m = depth_m or shape.area / float(np.ptp(along_m))
    # Area over depth leaves out slanted and tapered ends, where no whole car stands.
    return axis, min(shape.area / depth_m, float(np.ptp(along_m))), depth_m


def _cuts(shape: shapely.Geometry, axis: Floats, along_m: Floats) -> np.ndarray:
    """Where lines across the bay, at distances from its middle, lie inside it."""
    middle = shapely.get_coordinates(shape.centroid) + along_m[:, None] * axis
    across = leftward(axis) * shape.length
    return shapely.intersection(
        shapely.linestrings(np.stack([middle - across, middle + across], axis=1)), shape
    )


def _positions(shape: shapely.Geometry, axis: Floats, length_m: float, count: int) -> Floats:
    share = (np.arange(count) + 0.5) / count
    if shape.length and not shape.area:
        return shapely.get_coordinates(shapely.line_interpolate_point(shape, share, normalized=True))
    along_m = (share - 0.5) * length_m
    xy = shapely.get_coordinates(shape.centroid) + along_m[:, None] * axis
    if shape.area:  # follow a bay that curves
        cuts = _cuts(shape, axis, along_m)
        inside = ~shapely.is_empty(cuts)
        xy[inside] = shapely.get_coordinates(shapely.centroid(cuts[inside]))
    return xy


def _orientation(depth_m: float) -> str:
    return PERPENDICULAR if depth_m > 4.6 else DIAGONAL if depth_m > 3.8 else PARALLEL


def _rules(tags: Tags, count: int, clock: Clock) -> list[Rules]:
    own = side_tags.of_bay(tags)
    kind = reservations.of_kind(tags)
    reserved = [kind] * count if kind else reservations.counted(own.current)
    for user in [key for key, value in own.current.items() if value == "designated" and "capacity" in tags]:
        if user != "motorcar" and (number(tags.get(f"capacity:{user}")) or count) < count:
            del own.current[user]  # it is about the reserved spaces, not about the rest
    usual = terms = tagged_rules.read(own, clock, on_a_bay=True)
    if usual.closed_to_all and own.current.get("access") == "no":  # the way to say "reserved spaces only"
        terms = tagged_rules.read(own._replace(current=own.current | {"access": "yes"}), clock, on_a_bay=True)
    if any(rules.closed_to_all for rules in reserved) and not {"capacity", "capacity:motorcar"} & tags.keys():
        reserved += [reservations.only_for("")] * count  # only other vehicles were counted
    return ([tagged_rules.joined(terms, rules) for rules in reserved[:count]] + [usual] * count)[:count]
