"""Tells a bay on a private road from one on the public street next to it."""

import numpy as np
import shapely

from allocator.network.lines import Lines, Snaps
from parking.importers.osm import access, highways, topology
from parking.importers.osm.extract import Tags
from parking.importers.osm.graphs import StreetMap

_ALONGSIDE = np.cos(np.radians(30))
# A bay whose edge is farther than this from a street's centre line is on some other road, if there is one.
_AT_THE_CURB_M = 8.0


class PrivateRoads:
    def __init__(self, street_map: StreetMap) -> None:
        self.streets = street_map.network.streets
        extract = street_map.extract
        in_network = {stretch.way.id for stretches in street_map.stretches for stretch in stretches}
        ways = (way for way in extract.ways.values() if way.id not in in_network and _is_private(way.tags))
        lines = [street_map.xy(piece.nodes) for piece in topology.present_runs(ways, extract.positions)]
        lines = [line for line in lines if np.ptp(line, axis=0).any()]
        self.index = Lines.of(lines).index(np.ones(len(lines), dtype=bool)) if lines else None

    def hold(self, shape: shapely.Geometry, street: Snaps) -> bool:
        """A driveway that only passes the end of a bay does not hold it."""
        if self.index is None:
            return False
        road = self.index.nearest(shapely.get_coordinates(shape.centroid))
        if road.distance_m[0] >= street.distance_m[0]:
            return False
        from_street_m = shape.distance(shapely.LineString(self.streets.lines.vertices(street.line[0])))
        return bool(from_street_m > _AT_THE_CURB_M or abs(road.tangent[0] @ street.tangent[0]) > _ALONGSIDE)


def _is_private(tags: Tags) -> bool:
    if not highways.has_vehicles(tags) or not highways.at_ground(tags):
        return False
    unsaid = "private" if tags.get("service") == "driveway" or tags["highway"] == "busway" else "yes"
    return next((tags[key] for key in highways.CAR_KEYS if key in tags), unsaid).lower() not in access.PUBLIC
