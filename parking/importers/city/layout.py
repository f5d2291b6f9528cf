"""Turns pieces of curb into single spaces."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from allocator.arrays import Floats, Ints, runs
from allocator.network.plane import Plane, norm
from parking.importers.city import records
from parking.importers.city.records import Reading, within_limit
from parking.rules.curb_lengths import CurbSettings

# A bay deeper than this holds more than one row of cars.
_ROW_DEPTH_M = 5.5
# Surveys round: this much short of a whole space still counts.
_SLACK_M = 0.1
_LONGEST_CURB_M = 5000
# What a city drew as a space is one, down to this share of the usual length, or this area.
_SHORTEST, _SMALLEST_BAY_M2 = 0.7, 7


@dataclass(frozen=True)
class Spots:
    """One entry a space."""

    piece: Ints
    xy: Floats  # (spaces, 2)
    along: Floats  # (spaces, 2) the direction of its line; zero for a point
    pitch_m: Floats


def lay_out(reading: Reading, plane: Plane, settings: CurbSettings) -> Spots:
    """A piece that holds no car is dropped, and its rows are skipped."""
    shapes = _on_plane([piece.shape for piece in reading.pieces], plane)
    pitch_m = np.array([settings.length_m(piece.orientation) for piece in reading.pieces])
    stated = np.array([piece.capacity or 0 for piece in reading.pieces], dtype=np.int64)
    lines, rows_deep = _axes(shapes)
    length_m, points = shapely.length(lines), shapely.get_dimensions(shapes) == 0
    fitting = np.where(
        points, shapely.get_num_geometries(shapes), (length_m + _SLACK_M) // pitch_m * rows_deep
    )
    bays = shapely.get_dimensions(shapes) == 2
    drawn_for_one = np.where(
        bays, shapely.area(shapes) >= _SMALLEST_BAY_M2, (length_m >= _SHORTEST * pitch_m) & reading.drawn
    )
    counts = np.where(stated > 0, stated, np.clip(fitting, drawn_for_one, records.MOST_CAPACITY)).astype(
        np.int64
    )
    within_limit(int(counts.sum()), records.MOST_SPACES, "spaces")
    used = {row for piece, count in zip(reading.pieces, counts, strict=True) if count for row in piece.rows}
    reading.skipped |= {
        row: records.TOO_SHORT for piece in reading.pieces for row in piece.rows if row not in used
    }

    piece, rank = runs(counts)
    xy, along = shapely.get_coordinates(shapely.centroid(shapes))[piece], np.zeros((len(piece), 2))
    on_line = np.flatnonzero(~points[piece] & (length_m[piece] > 0))
    at_m = ((rank + 0.5) / counts[piece] * length_m[piece])[on_line]
    xy[on_line], ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines[piece[on_line]], at_m + more_m))
        for more_m in (0, 0.1)
    )
    along[on_line] = (ahead - xy[on_line]) / np.maximum(norm(ahead - xy[on_line]), 1e-9)[:, None]
    return Spots(piece, xy, along, pitch_m[piece])


def points_along(shapes: list[BaseGeometry], plane: Plane) -> Floats:
    """Where cars would stand in these shapes, a few metres apart."""
    lines, _ = _axes(_on_plane(shapes, plane))
    return shapely.get_coordinates(shapely.segmentize(lines[shapely.length(lines) < _LONGEST_CURB_M], 2))


def spread(spots: Spots, tangent: Floats) -> Floats:
    """Spaces that share one point are set in a row along the street, around it."""
    keys = list(map(complex, *(spots.xy * 2).round().T.tolist()))
    total, seen, place = Counter(keys), Counter[complex](), np.zeros(len(keys))
    for at, key in enumerate(keys):
        if total[key] > 1:
            place[at] = seen[key] - (total[key] - 1) / 2
            seen[key] += 1
    return spots.xy + tangent * (place * spots.pitch_m)[:, None]


def _on_plane(shapes: list[BaseGeometry], plane: Plane) -> np.ndarray:
    return shapely.transform(
        np.array(shapes, dtype=object), lambda points: plane.to_xy(points[:, 1], points[:, 0])
    )


def _axes(shapes: np.ndarray) -> tuple[np.ndarray, Floats]:
    """The line along which each shape's cars stand, and how many rows of them it has room for."""
    lines, rows_deep = shapes.copy(), np.ones(len(shapes))
    for at in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION):
        lines[at] = shapely.union_all(shapely.make_valid(shapely.get_parts(shapes[at])))
    for at in np.flatnonzero(shapely.get_dimensions(shapes) == 2):
        corners = shapely.get_coordinates(shapely.oriented_envelope(shapes[at]))[
            [0, 1, 2, 3] if shapes[at].area else [0] * 4
        ]
        if norm(corners[1] - corners[0]) < norm(corners[2] - corners[1]):
            corners = np.roll(corners, 1, axis=0)
        lines[at] = shapely.linestrings([(corners[0] + corners[3]) / 2, (corners[1] + corners[2]) / 2])
        rows_deep[at] = max(1, shapes[at].area / max(lines[at].length, 1) // _ROW_DEPTH_M)
    return lines, rows_deep
