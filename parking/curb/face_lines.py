"""A line for each block face with a space in service: beside the street, from its first space to its last."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from allocator import arrays
from allocator.arrays import Bools, Floats, Ints
from allocator.network.plane import dot, leftward
from parking.curb.inventory import Inventory, inventory_of
from parking.lib.geo import Box
from parking.models import Region

_HALF_SPACE_M, _STEP_M, _TOLERANCE_M = 2.5, 8.0, 0.7
# Some sources put spaces on the street's middle.
_LEAST_ASIDE_M = 3.0


class FaceLines(NamedTuple):
    """In the order of the inventory's faces. Each line has the street's middle on its left."""

    face_ids: Ints  # (faces,)
    lon_lat: Floats  # (points, 2)
    starts: Ints  # (faces + 1,) where each line begins in `lon_lat`
    middle: Floats  # (faces, 2) longitude and latitude

    def coordinates(self, faces: Iterable[int]) -> list[list[list[float]]]:
        """GeoJSON's, of the faces at these indices."""
        return [self.lon_lat[self.starts[face] : self.starts[face + 1]].tolist() for face in faces]

    def touching(self, box: Box) -> Bools:
        """(faces,) whose bounds reach into the box."""
        if not len(self.face_ids):
            return np.zeros(0, dtype=bool)
        low, high = (each.reduceat(self.lon_lat, self.starts[:-1]) for each in (np.minimum, np.maximum))
        return np.asarray(((high >= box[:2]) & (low <= box[2:])).all(axis=1))


def of(region: Region) -> FaceLines:
    return of_inventory(inventory_of(region))


@lru_cache(maxsize=4)
def of_inventory(inventory: Inventory) -> FaceLines:
    curb, network = inventory.curb, inventory.curb.network
    if not len(curb):
        return FaceLines(inventory.face_ids, np.empty((0, 2)), np.zeros(1, np.int64), np.empty((0, 2)))
    streets, spaces = network.streets.lines, np.bincount(curb.face)
    offset_m = network.streets.flip(curb.spots.edge, curb.spots.offset_m)
    centre, tangent = streets.at(curb.spots.edge >> 1, offset_m)
    left_m = np.bincount(curb.face, dot(curb.xy - centre, leftward(tangent))) / spaces
    left_m = np.where(left_m > 0, 1, -1) * np.maximum(abs(left_m), _LEAST_ASIDE_M)
    segment = curb.spots.edge[curb.face_sample] >> 1
    in_order, first = offset_m[np.argsort(curb.face, kind="stable")], spaces.cumsum() - spaces
    from_m = np.minimum.reduceat(in_order, first) - _HALF_SPACE_M
    length_m = np.maximum.reduceat(in_order, first) + _HALF_SPACE_M - from_m

    def beside(face: Ints, share: Floats | float) -> Floats:
        along = np.where(left_m[face] > 0, 1 - share, share)
        centre, tangent = streets.at(segment[face], from_m[face] + along * length_m[face])
        return centre + leftward(tangent) * left_m[face, None]

    steps = np.ceil(length_m / _STEP_M).astype(np.int64)
    face, rank = arrays.runs(steps + 1)
    lines = shapely.linestrings(beside(face, rank / steps[face]), indices=face)
    simple = shapely.simplify(lines, _TOLERANCE_M, preserve_topology=False)
    xy, face = shapely.get_coordinates(simple, return_index=True)
    lon_lat, middle = map(network.plane.to_lon_lat, (xy, beside(np.arange(len(spaces)), 0.5)))
    starts = np.append(0, np.bincount(face).cumsum())
    return FaceLines(inventory.face_ids, lon_lat.round(6), starts, middle.round(6))
