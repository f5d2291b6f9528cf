"""A form field for a shape, drawn with django-leaflet's editor on the same base map as every other."""

import json
from typing import Any

from django import forms
from django.urls import reverse
from shapely.geometry import mapping

from parking.console import drawing_words
from parking.console.pages.base import map_settings
from parking.lib import shapes
from parking.models import Region


class ShapeWidget(forms.Textarea):
    template_name = "staff/shape_widget.html"

    class Media:
        css = {"all": ["leaflet/leaflet.css", "leaflet/draw/leaflet.draw.css", "maps/base-map.css"]}
        js = ["leaflet/leaflet.js", "leaflet/draw/leaflet.draw.js", "leaflet/leaflet.forms.js"]

    def __init__(self, kind: str) -> None:
        super().__init__({"rows": 3})
        self.kind = kind

    def use_required_attribute(self, initial: Any) -> bool:
        return False  # the browser could not point at a folded text box

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        regions = {
            region.pk: {"box": region.box, "liveUrl": reverse("admin:map-live", args=[region.slug])}
            for region in Region.objects.all()
        }
        settings = map_settings(None, kind=self.kind, drawingWords=drawing_words.words(), regions=regions)
        return super().get_context(name, "" if value == "null" else value, attrs) | {"map": settings}


class ShapeField(forms.JSONField):
    """Its value is GeoJSON."""

    def __init__(self, kind: str = "Polygon", **options: Any) -> None:
        messages = {
            "required": "Draw it with the tools on the map's left.",
            "invalid": "This is not GeoJSON.",
        }
        super().__init__(widget=ShapeWidget(kind), error_messages=messages, **options)
        self.kind = kind

    def clean(self, value: Any) -> Any:
        drawn = super().clean(value)
        return None if drawn is None else json.loads(json.dumps(mapping(shapes.parse(drawn, self.kind))))
