"""GeoJSON that staff draw or send, checked once."""

import json
import re
from typing import Any

import numpy as np
import shapely
from django.contrib.humanize.templatetags.humanize import intcomma
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from shapely.geometry.base import BaseGeometry

_MOST_VERTICES = 20_000
_AREAS = ("Polygon", "MultiPolygon")
_WORDS = {
    "Polygon": gettext_lazy("an area"),
    "LineString": gettext_lazy("a line"),
    "Point": gettext_lazy("a point"),
}


def parse(geojson: Any, kind: str = "Polygon") -> BaseGeometry:
    """Raises a `ValidationError` that says what is wrong with the shape."""
    if isinstance(geojson, dict) and geojson.get("type") == "Feature":
        geojson = geojson.get("geometry")
    kinds = _AREAS if kind == "Polygon" else (kind,)
    if not isinstance(geojson, dict) or geojson.get("type") not in kinds:
        raise ValidationError(
            _("Draw %(words)s: this must be a GeoJSON %(kind)s.") % {"words": _WORDS[kind], "kind": kind}
        )
    try:
        shape = shapely.force_2d(shapely.from_geojson(json.dumps(geojson, allow_nan=False)))
    except (ValueError, shapely.errors.GEOSException) as error:
        raise ValidationError(
            _("This shape cannot be read: %(error)s.") % {"error": str(error).partition(": ")[2] or error}
        ) from None
    points = shapely.get_coordinates(shape)
    if not 0 < len(points) <= _MOST_VERTICES:
        raise ValidationError(
            _("A shape needs between 1 and %(most_vertices)s corners.")
            % {"most_vertices": intcomma(_MOST_VERTICES)}
        )
    if (np.abs(points) > [180, 90]).any():
        raise ValidationError(_("This shape is not on Earth. GeoJSON gives the longitude first, in degrees."))
    if not shape.is_valid:
        raise ValidationError(_why_invalid(shapely.is_valid_reason(shape)))
    return shape


def _why_invalid(reason: str) -> str:
    found = re.fullmatch(r"(.*)\[(\S+) (\S+)\]", reason)
    if found and "self-intersection" in found[1].lower():
        return _(
            "The outline crosses itself near %(found)s, %(found_2)s. Move a corner so that it does not."
        ) % {"found": f"{float(found[3]):.5f}", "found_2": f"{float(found[2]):.5f}"}
    return _("This shape is not valid: %(value)s.") % {"value": (found[1] if found else reason).lower()}
