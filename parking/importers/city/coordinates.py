"""Turns a file's coordinates into degrees, and says so where their meaning is in doubt."""

import re
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np
import shapely
from django.utils.translation import gettext as _

from allocator.arrays import Bools, Floats
from parking.importers.city.records import Shapes
from parking.lib.errors import Refusal
from parking.lib.geo import Point
from parking.models import Region

if TYPE_CHECKING:
    import pyproj

_NEAR_M = 3000
_MARGIN_DEGREES = 0.0005  # a region's box ends at the middle of its outermost streets
_MOST_CANDIDATES = 400


def middle(shapes: Shapes) -> Floats | None:
    """The median x and y, leaving out shapes at 0,0."""
    xy = shapely.bounds(shapes)[:, :2]
    xy = xy[np.isfinite(xy).all(axis=1) & xy.any(axis=1)]
    return np.median(xy, axis=0) if len(xy) else None


def look_like_degrees(shapes: Shapes) -> bool:
    return (xy := middle(shapes)) is not None and bool((np.abs(xy) <= 180).all())


def in_degrees(shapes: Shapes, stated: str | None, chosen: str, region: Region | None) -> Shapes:
    """`stated` is the file's own coordinate system, and `chosen` a person's, which wins."""
    shapes = shapely.force_2d(shapes)
    if chosen.lower() == "swapped":
        shapes, chosen = shapely.transform(shapes, lambda xy: xy[:, ::-1]), ""
    xy = middle(shapes)
    if xy is None:
        return shapes
    if not look_like_degrees(shapes) and (chosen or stated):
        shapes = _transformed(shapes, chosen or stated or "")
    elif chosen:
        _crs(chosen)  # degrees need none, but a mistyped one is still a mistake
    if not look_like_degrees(shapes):
        what = (
            _("They do not fit %(chosen)s.")
            % {"chosen": chosen or "the coordinate system that the file states"}
            if chosen or stated
            else _("The file names no coordinate system.")
        )
        raise Refusal(
            _("The coordinates, such as %(xy)s, %(xy_2)s, are projected, not degrees. %(what)s %(xy_3)s")
            % {"xy": f"{xy[0]:.0f}", "xy_2": f"{xy[1]:.0f}", "what": what, "xy_3": _suggested(xy, region)}
        )
    return shapes


def signed(shapes: Shapes, region: Region | None) -> tuple[Shapes, str]:
    """With the minus signs that the file has dropped, and a note if it has."""
    signs, note = dropped_signs(shapely.bounds(shapes)[:, :2], region) if region else (1, "")
    if note:
        each = np.repeat(signs, shapely.get_num_coordinates(shapes), axis=0)
        shapes = shapely.transform(shapes, lambda points: points * each)
    return shapes, note


def dropped_signs(lon_lat: Floats, region: Region) -> tuple[Floats, str]:
    """1 or -1 for each coordinate. Signs are given back only if that puts points in the region."""
    centre = np.array([region.centre.lon, region.centre.lat])
    # Near Greenwich and the equator, one city lies on both sides.
    dropped = (lon_lat > 0) & (centre < (-1 if inside(lon_lat, region).any() else 0))
    signs = np.where(dropped, -1.0, 1.0)
    if not (dropped.any(axis=1) & inside(lon_lat * signs, region)).any():
        return np.ones(lon_lat.shape), ""
    note = _("The coordinates lack their minus sign. It was added, which puts them in %(region)s.")
    return signs, note % {"region": region}


def inside(lon_lat: Floats, region: Region) -> Bools:
    low, high = np.reshape(region.box, (2, 2))
    return np.asarray(((lon_lat >= low - _MARGIN_DEGREES) & (lon_lat <= high + _MARGIN_DEGREES)).all(axis=1))


def check_order(shapes: Shapes, region: Region | None, remedy: str) -> None:
    if (xy := middle(shapes)) is None:
        return
    as_read = Point(float(xy[1]), float(xy[0]))
    if abs(as_read.lat) > 90 or (region and not _near(as_read, region) and _near(as_read.swapped, region)):
        where = (
            _("the other way round, they land in %(region)s") % {"region": region}
            if region and _near(as_read.swapped, region)
            else _("%(lat)s is no latitude") % {"lat": f"{as_read.lat:.4f}"}
        )
        raise Refusal(
            _("Latitude and longitude seem to be swapped: %(where)s. %(remedy)s")
            % {"where": where, "remedy": remedy}
        )


def _near(point: Point, region: Region) -> bool:
    west, south, east, north = point.box(_NEAR_M)
    return west <= region.east and east >= region.west and south <= region.north and north >= region.south


def _crs(name: str) -> "pyproj.CRS":
    """Only a code or plain WKT: other forms can name grid files to open."""
    import pyproj

    code = re.fullmatch(
        r"(?:urn:ogc:def:crs:)?(?:(EPSG|ESRI):(?:[\d.]*:)?)?(\d{4,6})", name.strip(), re.IGNORECASE
    )
    try:
        if code:
            return pyproj.CRS.from_authority((code[1] or "EPSG").upper(), code[2])
        if name.upper().endswith("CRS84"):
            return pyproj.CRS.from_epsg(4326)
        if re.match(r"\s*(PROJ|GEOG|COMP)\w+\[", name) and not re.search(
            r"FILE|EXTENSION|PROJ4|PROJ[ -]|REMARK|grids", name, re.IGNORECASE
        ):
            return pyproj.CRS.from_wkt(name)
    except pyproj.exceptions.CRSError:
        pass
    raise Refusal(
        _("%(name)s is not a coordinate system that can be used. Give one such as EPSG:25832.")
        % {"name": repr(name[:60])}
    )


def _transformed(shapes: Shapes, name: str) -> Shapes:
    import pyproj

    def convert(xy: Floats) -> Floats:
        return np.where(xy.any(axis=1, keepdims=True), np.column_stack(transformer.transform(*xy.T)), 0)

    try:
        transformer = pyproj.Transformer.from_crs(_crs(name), 4326, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise Refusal(_("%(name)s cannot be turned into degrees.") % {"name": repr(name[:60])}) from error
    with np.errstate(invalid="ignore"):
        return shapely.transform(
            shapes, lambda xy: np.nan_to_num(convert(xy), nan=999, posinf=999, neginf=999)
        )


def _suggested(xy: Floats, region: Region | None) -> str:
    if region is None:
        return "Give one with --crs EPSG:N. With --region, one is suggested."
    from pyproj import Transformer, aoi, database, enums, exceptions

    area = aoi.AreaOfInterest(*region.box)
    known = database.query_crs_info("EPSG", enums.PJType.PROJECTED_CRS, area, contains=True)
    known.sort(
        key=lambda info: (
            not re.match("WGS 84|ETRS89 |NAD83 ", info.name),
            "(N-E)" in info.name,
            int(info.code),
        )
    )
    for info in islice(known, _MOST_CANDIDATES):
        try:
            transformer = Transformer.from_crs(int(info.code), 4326, always_xy=True)
        except exceptions.ProjError:
            continue
        for order, hint in ((xy, ""), (xy[::-1], _(", with the two columns swapped,"))):
            lon, lat = transformer.transform(*order)
            if np.isfinite(lat) and _near(Point(lat, lon), region):
                return _(
                    "Read as EPSG:%(code)s (%(name)s)%(hint)s they land in %(region)s. If that is "
                    "right, give --crs EPSG:%(code_2)s."
                ) % {
                    "code": info.code,
                    "name": info.name,
                    "hint": hint,
                    "region": region,
                    "code_2": info.code,
                }
    return _("None that is used around %(region)s puts them there. Give one with --crs EPSG:N.") % {
        "region": region
    }
