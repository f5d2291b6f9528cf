"""Finds where a table keeps its positions, by headers and by content."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from django.utils.translation import gettext as _

from parking.importers.city import coordinates, headers, vocabulary
from parking.importers.city.records import MOST_VERTICES, Choices, Shapes, Table, within_limit
from parking.lib.errors import Refusal
from parking.models import Region

_SAMPLE = 200
_NUMBER = r"[-+−]?\d+(?:\.\d+)?"
_PAIR = re.compile(
    rf"[(\[]?\s*({_NUMBER})°?\s*[,; ]\s*({_NUMBER})°?\s*[)\]]?"
    r"|[(\[]?\s*(-?\d+,\d+)\s*(?:;|,? )\s*(-?\d+,\d+)\s*[)\]]?"
)
_WKT = re.compile(
    r"(?:SRID=(\d+);)?\s*((?:MULTI)?(?:POINT|LINESTRING|POLYGON)\b.*)", re.IGNORECASE | re.DOTALL
)


class Found(NamedTuple):
    shapes: Shapes
    columns: dict[str, list[str]]
    crs: str | None = None
    note: str = ""


def find(table: Table, choices: Choices, region: Region | None) -> Found:
    """In degrees. Of several positions, one in degrees is preferred, and then a line or a bay to a point."""
    usable = [found for found in _candidates(table, choices) if not shapely.is_missing(found.shapes).all()]
    if not usable:
        raise Refusal(
            _(
                "The file has no position: no column holds coordinates, WKT or GeoJSON. Its "
                "columns are: %(headers)s. If some do, name them as lat and lon, or as position."
            )
            % {"headers": ", ".join(table.headers)[:400]}
        )
    best = max(usable, key=_merit)
    shapes, note = coordinates.signed(
        coordinates.in_degrees(best.shapes, best.crs, choices.crs, region), region
    )
    if "lat" in best.columns:
        remedy = _('If so, give --column "lat=%(lon)s" --column "lon=%(lat)s".') % {
            "lon": best.columns["lon"][0],
            "lat": best.columns["lat"][0],
        }
    else:
        remedy = _("If so, give --crs swapped.")
    coordinates.check_order(shapes, region, remedy)
    return Found(shapes, best.columns, note=note)


def _merit(found: Found) -> tuple[bool, bool, bool]:
    placed = coordinates.look_like_degrees(found.shapes)
    extended = np.median(shapely.get_dimensions(found.shapes)) > 0
    return bool(placed or found.crs), bool(extended), placed


def _candidates(table: Table, choices: Choices) -> Iterator[Found]:
    given = {name: choices.columns.get(name) for name in ("lat", "lon", "position")}
    if given["position"]:
        yield in_cells(table, given["position"][0])
        return
    lats, lons = (given[name] or headers.fitting(name, table.headers) for name in ("lat", "lon"))
    named = given["lat"] or given["lon"]
    if table.shapes is not None and not named:
        yield Found(table.shapes, {}, table.crs)
    for lat, lon in list(zip(lats, lons, strict=False))[:4]:
        yield in_two_columns(table, lat, lon)
    if named:
        return
    sample, decimals = table.rows[:: 1 + len(table.rows) // _SAMPLE], []
    for at, header in enumerate(table.headers):
        cells = [row[at] for row in sample if row[at]]
        if cells and sum(map(is_position, cells)) > len(cells) / 2:
            yield in_cells(table, header)
        elif cells and sum(bool(re.fullmatch(r"-?\d{1,3}[.,]\d{4,}", cell)) for cell in cells) > 0.8 * len(
            cells
        ):
            decimals += [header] if np.nanstd([number(cell) for cell in cells]) < 1 else []
    if len(decimals) == 2 and not (lats and lons):
        yield in_two_columns(table, *decimals)


def number(text: str) -> float:
    """NaN for what is none. A lone comma is a decimal one, and S or W makes degrees negative."""
    try:
        return float(text) if "_" not in text else np.nan
    except ValueError:
        text = re.sub(r"[\s'’°\"]", "", text).replace("−", "-").lstrip("=")
    sign = -1 if re.search("^[SW]|[SW]$", text) else 1
    text = text.strip("NSEW")
    if text.count(",") == 1 and text.rfind(",") > text.rfind("."):
        text = text.replace(".", "").replace(",", ".")
    return (
        sign * float(text.replace(",", "")) if re.fullmatch(r"[-+]?[0-9][0-9,]*(\.[0-9]*)?", text) else np.nan
    )


def in_two_columns(table: Table, lat: str, lon: str) -> Found:
    xy = np.array([[number(cell) for cell in table.column(header)] for header in (lon, lat)]).T
    known = np.isfinite(xy).all(axis=1)
    shapes = np.full(len(xy), None)
    shapes[known] = shapely.points(xy[known])
    return Found(shapes, {"lat": [lat], "lon": [lon]})


def is_position(cell: str) -> bool:
    pair = _PAIR.fullmatch(cell.rpartition("\n")[2][:100])
    precise = pair and all(re.search(r"[.,]\d{3}|\d{5}", part) for part in pair.groups() if part)
    return bool(precise or _WKT.match(cell[:60]) or (cell.startswith("{") and "coordinates" in cell))


def in_cells(table: Table, header: str) -> Found:
    """A pair of degrees is latitude first, as people write it, unless the header says otherwise."""
    cells, crs = table.column(header), None
    lon_first = re.search(r"\b(lon\w*|lng|x) ?(lat\w*|y)\b", vocabulary.words(header))
    wkt, geojson = np.full(len(cells), None), np.full(len(cells), None)
    for row, cell in enumerate(cells):
        if cell.startswith("{"):
            geojson[row] = cell.replace("'", '"')
        elif found := _WKT.match(cell):
            wkt[row], crs = found[2], found[1] or crs
        elif found := _PAIR.fullmatch(cell.rpartition("\n")[2][:100]):
            first, second = (number(part) for part in found.groups() if part)
            wkt[row] = (
                f"POINT ({first} {second})" if lon_first or abs(first) > 180 else f"POINT ({second} {first})"
            )
    with np.errstate(all="ignore"):
        shapes, others = (
            shapely.from_wkt(wkt, on_invalid="ignore"),
            shapely.from_geojson(geojson, on_invalid="ignore"),
        )
    shapes = np.where(shapely.is_missing(shapes), others, shapes)
    within_limit(int(shapely.get_num_coordinates(shapes).sum()), MOST_VERTICES, "vertices")
    return Found(shapes, {"position": [header]}, crs)
