"""A form field for a shape, drawn with django-leaflet's editor on the same base map as every other."""

import json
from collections.abc import Iterable
from typing import Any

from django import forms
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext_lazy
from shapely.geometry import mapping

from parking.console import drawing_words
from parking.console.pages.base import map_settings
from parking.lib import shapes
from parking.lib.geo import Box
from parking.models import Region


def _settings(regions: Iterable[Region], **others: Any) -> dict[str, Any]:
    by_id = {
        region.pk: {"box": region.box, "liveUrl": reverse("admin:map-live", args=[region.slug])}
        for region in regions
    }
    return map_settings(None, regions=by_id, **others)


def shown(region: Region, geometry: dict[str, Any]) -> str:
    """The same map without the editor, for those who may only look."""
    return render_to_string("staff/shape_shown.html", {"map": _settings([region], shown=geometry)})


class ShapeWidget(forms.Textarea):
    template_name = "staff/shape_widget.html"

    class Media:
        css = {"all": ["leaflet/leaflet.css", "leaflet/draw/leaflet.draw.css", "maps/base-map.css"]}
        js = ["leaflet/leaflet.js", "leaflet/draw/leaflet.draw.js", "leaflet/leaflet.forms.js"]

    def __init__(self, kind: str) -> None:
        super().__init__({"rows": 3})
        self.kind = kind
        self.regions = Region.objects.none()  # `access.narrowed` gives the member's own
        self.opening: Box | None = None  # where the map opens, if not on a whole region

    def use_required_attribute(self, initial: Any) -> bool:
        return False  # the browser could not point at a folded text box

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        settings = _settings(self.regions.all(), kind=self.kind, drawingWords=drawing_words.words())
        settings["opening"] = self.opening and {"box": self.opening}
        return super().get_context(name, "" if value == "null" else value, attrs) | {"map": settings}


class _Decoder(json.JSONDecoder):
    def decode(self, s: str, *args: Any) -> Any:
        """Django expects one kind of error, but a very long number and deep nesting raise others."""
        try:
            return super().decode(s)
        except (ValueError, RecursionError) as error:
            raise json.JSONDecodeError(str(error), s, 0) from error


class ShapeField(forms.JSONField):
    """Its value is GeoJSON."""

    def __init__(self, kind: str = "Polygon", **options: Any) -> None:
        messages = {
            "required": gettext_lazy("Draw it with the tools on the map's left."),
            "invalid": gettext_lazy("This is not GeoJSON."),
        }
        super().__init__(widget=ShapeWidget(kind), decoder=_Decoder, error_messages=messages, **options)
        self.kind = kind

    def clean(self, value: Any) -> Any:
        drawn = super().clean(value)
        return None if drawn is None else json.loads(json.dumps(mapping(shapes.parse(drawn, self.kind))))
