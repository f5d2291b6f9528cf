"""GeoJSON, KML, Shapefile and GeoPackage.

GDAL reads only the Shapefile, from files that were unpacked under fixed names. In the other formats it
would follow links and virtual tables, so those are read here.
"""

import json
import sqlite3
import tempfile
import warnings
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import closing
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import shapely
from defusedxml import DefusedXmlException, ElementTree
from django.utils.translation import gettext
from shapely.geometry.base import BaseGeometry

from parking.importers.city.formats.grids import distinct, text_of
from parking.importers.city.records import MOST_CELLS, MOST_ROWS, MOST_VERTICES, Shapes, Table, within_limit
from parking.lib.errors import Refusal

_SHAPEFILE_MAGIC = b"\0\0\x27\x0a"


def table_of(records: Iterable[Mapping[str, Any]], shapes: Shapes, crs: str | None = None) -> Table:
    records = list(records)
    within_limit(len(records), MOST_ROWS, "rows")
    within_limit(int(shapely.get_num_coordinates(shapes).sum()), MOST_VERTICES, "vertices")
    keys = list(dict.fromkeys(key for record in records for key in record))
    within_limit(len(keys) * len(records), MOST_CELLS, "cells")
    rows = [[text_of(record.get(key)) for key in keys] for record in records]
    return Table(distinct(map(text_of, keys)), rows, list(range(1, len(rows) + 1)), shapes, crs)


def shapes_of(geometries: Iterable[Any]) -> Shapes:
    """None for a GeoJSON geometry that is missing or broken."""
    return shapely.from_geojson(
        np.array([json.dumps(each) for each in geometries], dtype=object), on_invalid="ignore"
    )


def from_geojson(document: dict[str, Any]) -> Table:
    features = [each if isinstance(each, dict) else {} for each in document.get("features", [document])]
    within_limit(len(features), MOST_ROWS, "rows")
    records = [
        ({"id": each["id"]} if "id" in each else {})
        | (_flat(each["properties"]) if isinstance(each.get("properties"), dict) else {})
        for each in features
    ]
    crs = document.get("crs")
    name = crs.get("properties", {}).get("name") if isinstance(crs, dict) else None
    return table_of(records, shapes_of(each.get("geometry") for each in features), name and str(name))


def _flat(properties: dict[str, Any]) -> dict[str, Any]:
    """An object's members become columns, and a list of texts one text. Positions stay whole."""
    flat: dict[str, Any] = {}
    for name, value in properties.items():
        if isinstance(value, dict) and value.keys().isdisjoint(
            ("lat", "latitude", "coordinates", "geometry")
        ):
            flat |= {f"{name} {key}": member for key, member in _flat(value).items()}
        elif isinstance(value, list) and all(isinstance(each, str) for each in value):
            flat[name] = "; ".join(value)
        else:
            flat[name] = value
    return flat


def from_kml(data: bytes) -> Table:
    try:
        root = ElementTree.fromstring(data, forbid_dtd=True)
    except (ParseError, DefusedXmlException) as error:
        raise Refusal(
            gettext("The KML is cut short, damaged or has a document type: %(error)s") % {"error": error}
        ) from error
    placemarks = root.findall(".//{*}Placemark")
    if not placemarks:
        raise Refusal(
            gettext("The file is XML with no KML placemarks. Links to other files are not followed.")
        )
    return table_of(
        map(_kml_record, placemarks),
        np.array([_kml_shape(each) for each in placemarks], dtype=object),
        "EPSG:4326",
    )


def _kml_record(placemark: Element) -> dict[str, Any]:
    record = {name: text for name in ("name", "description") if (text := placemark.findtext(f"{{*}}{name}"))}
    record |= {
        each.get("name", ""): each.findtext("{*}value", "") for each in placemark.findall(".//{*}Data")
    }
    return record | {each.get("name", ""): each.text or "" for each in placemark.findall(".//{*}SimpleData")}


def _kml_shape(placemark: Element) -> BaseGeometry | None:
    kinds = {
        "Polygon/{*}outerBoundaryIs/{*}LinearRing": shapely.polygons,
        "LineString": shapely.linestrings,
        "Point": shapely.multipoints,
    }
    for path, make in kinds.items():
        if texts := [each.text or "" for each in placemark.findall(f".//{{*}}{path}/{{*}}coordinates")]:
            try:
                parts = [
                    make(
                        [list(map(float, point.split(",")[:2])) for point in text.replace(", ", ",").split()]
                    )
                    for text in texts
                ]
            except (ValueError, shapely.errors.GEOSException):
                return None
            return parts[0] if len(parts) == 1 else shapely.geometrycollections(parts)
    return None


def from_shapefile(archive: zipfile.ZipFile) -> Table:
    from pyogrio import errors, raw

    members = {
        name.lower(): name for name in archive.namelist() if not PurePosixPath(name).name.startswith("._")
    }
    layers = [name.removesuffix(".shp") for name in members if name.endswith(".shp")]
    if len(layers) != 1:
        raise Refusal(
            gettext("The zip holds %(count)s Shapefiles. Zip the one with the spaces by itself.")
            % {"count": len(layers)}
        )
    parts = {
        end: archive.read(members[layers[0] + end])
        for end in (".shp", ".shx", ".dbf", ".prj", ".cpg")
        if layers[0] + end in members
    }
    if missing := [end for end in (".shx", ".dbf") if end not in parts]:
        raise Refusal(
            gettext("The Shapefile lacks its %(missing)s file. Zip all its files together.")
            % {"missing": missing[0]}
        )
    if not parts[".shp"].startswith(_SHAPEFILE_MAGIC) or len(parts[".shp"]) < 2 * int.from_bytes(
        parts[".shp"][24:28]
    ):
        raise Refusal(gettext("The .shp file is cut short, or is not a Shapefile."))
    within_limit(len(parts[".shx"]) // 8, MOST_ROWS, "rows")
    crs = parts.pop(".prj", b"").decode(errors="replace").strip() or None
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for end, data in parts.items():
            (Path(folder) / f"layer{end}").write_bytes(data)
        try:
            meta, _, wkb, columns = raw.read(Path(folder) / "layer.shp", datetime_as_string=True)
        except (errors.DataSourceError, errors.DataLayerError, UnicodeError) as error:
            raise Refusal(
                gettext("The Shapefile is damaged: %(folder)s") % {"folder": str(error).replace(folder, "")}
            ) from error
    rows = zip(*(column.tolist() for column in columns), strict=True) if columns else [()] * len(wkb)
    records = (dict(zip(meta["fields"], row, strict=True)) for row in rows)
    return table_of(records, shapely.from_wkb(wkb, on_invalid="ignore"), crs)


def from_geopackage(path: Path) -> Table:
    def plain_table(name: str) -> str:
        found = database.execute(
            "SELECT sql FROM sqlite_master WHERE type = 'table' AND name = ? COLLATE NOCASE AND rootpage > 0",
            [name],
        ).fetchone()
        if not found:
            raise Refusal(gettext("The GeoPackage has no plain table called %(name)s.") % {"name": name})
        return '"{}"'.format(name.replace('"', '""'))

    try:
        with closing(
            sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro&immutable=1", uri=True)
        ) as database:
            database.execute("PRAGMA trusted_schema = OFF")
            layers = database.execute(
                f"SELECT table_name, column_name, organization, organization_coordsys_id, definition "
                f"FROM {plain_table('gpkg_geometry_columns')} LEFT JOIN "
                f"{plain_table('gpkg_spatial_ref_sys')} USING (srs_id)"
            ).fetchall()
            if len(layers) != 1:
                raise Refusal(
                    gettext(
                        "The GeoPackage has %(count)s layers with geometry. Export the one with the "
                        "spaces by itself."
                    )
                    % {"count": len(layers)}
                )
            name, column, authority, code, definition = layers[0]
            database.row_factory = sqlite3.Row
            records = [
                dict(row)
                for row in database.execute(f"SELECT * FROM {plain_table(name)} LIMIT {MOST_ROWS + 1}")
            ]
    except sqlite3.Error as error:
        raise Refusal(
            gettext("The GeoPackage is cut short or damaged: %(error)s.") % {"error": error}
        ) from error
    wkb = np.array([_without_header(record.pop(column, None)) for record in records], dtype=object)
    crs = (
        f"EPSG:{code}"
        if str(authority).upper() == "EPSG"
        else definition
        if definition != "undefined"
        else None
    )
    return table_of(records, shapely.from_wkb(wkb, on_invalid="ignore"), crs)


def _without_header(blob: Any) -> bytes | None:
    """Eight bytes and an envelope, whose kind is in the flags, come before the WKB."""
    if not isinstance(blob, bytes) or len(blob) < 8:
        return None
    return blob[8 + {1: 32, 2: 48, 3: 48, 4: 64}.get(blob[3] >> 1 & 7, 0) :]
