"""The block faces and streets around a surveyor: few enough to keep on a phone."""

from typing import Any

import numpy as np

from allocator.network.plane import norm
from parking.curb import face_lines, face_names, street_map
from parking.curb.inventory import inventory_of
from parking.lib.geo import Box, Point
from parking.models import Region

_MOST_FACES, _MARGIN_DEGREES = 800, 0.001


def around(region: Region, point: Point) -> dict[str, Any]:
    """`reach_m` is how far from the centre no face is missing; None if the region has no others."""
    inventory, lines = inventory_of(region), face_lines.of(region)
    plane = inventory.curb.network.plane
    away_m = norm(plane.to_xy(lines.middle[:, 1], lines.middle[:, 0]) - plane.xy_of(*point))
    faces = np.argsort(away_m, kind="stable")[:_MOST_FACES]
    ids, coordinates = inventory.face_ids[faces].tolist(), lines.coordinates(faces)
    spaces = np.bincount(inventory.curb.face)[faces].tolist()
    streets = []
    if len(faces):
        middle = lines.middle[faces]
        box = Box(*(middle.min(axis=0) - _MARGIN_DEGREES), *(middle.max(axis=0) + _MARGIN_DEGREES))
        streets = street_map.of_network(inventory.curb.network, box)
    rows = zip(ids, face_names.of(region, ids), spaces, coordinates, strict=True)
    return {
        "region": region.slug,
        "centre": [point.lon, point.lat],
        "reach_m": round(away_m[faces[-1]]) if len(faces) < len(away_m) else None,
        "faces": [
            {"id": pk, "name": name, "spaces": count, "line": line, "region": region.slug}
            for pk, name, count, line in rows
        ],
        "streets": streets,
    }


def middle_of(region: Region, face_ids: list[int] | None = None) -> Point | None:
    """Of the most central of these faces, or of all. None if none of them is in service."""
    lines = face_lines.of(region)
    middle = lines.middle if face_ids is None else lines.middle[np.isin(lines.face_ids, face_ids)]
    if not len(middle):
        return None
    lon, lat = middle[norm(middle - np.median(middle, axis=0)).argmin()].tolist()
    return Point(lat, lon)
