"""What a row holds, in the words of its form, for the history to show."""

import zlib
from datetime import datetime, time
from typing import Any
from zoneinfo import ZoneInfo

import shapely
from django.contrib import admin
from django.contrib.auth.models import User
from django.contrib.humanize.templatetags.humanize import intcomma
from django.db.models import Field, Model
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from shapely.geometry import shape

from parking.console import access
from parking.curb import aspects
from parking.models import ApiKey, Space

EMPTY = gettext_lazy("(empty)")
_SECRETS = {"password", "key_hash"}
_BOOKKEEPING = {"last_login", "date_joined", "created_at", "since", "lifted"}
_MOST_CORNERS = 40

# By a key that lasts through a change: a label, and the value.
Values = dict[object, tuple[str, str]]


def of(row: Model) -> Values:
    """As it is stored, whatever has been done to this copy. Each row of an inline form is one value."""
    row = type(row)._default_manager.get(pk=row.pk)
    if isinstance(row, Space):
        return {
            name: (str(each.label), aspects.wording(name)(each.of(row)))
            for name, each in aspects.ASPECTS.items()
        }
    values = _own(row)
    if isinstance(row, User | ApiKey):
        values["regions"] = _("Regions"), reach(row)
    inlines = admin.site.get_model_admin(type(row)).inlines if admin.site.is_registered(type(row)) else ()
    for relation in row._meta.related_objects:
        if relation.related_model in {inline.model for inline in inlines}:
            label = capfirst(str(relation.related_model._meta.verbose_name))
            for child in getattr(row, str(relation.get_accessor_name())).all():
                parts = [each for name, each in _own(child).items() if name != relation.field.name]
                told = ", ".join(f"{part.lower()}: {text}" for part, text in parts if text != EMPTY)
                values[relation.name, child.pk] = label, f"({told})"
    return values


def reach(who: Any) -> str:
    if not access.limited(who):
        return _("All")
    return ", ".join(map(str, access.regions_of(who))) or _("None")


def _own(row: Model) -> Values:
    return {
        field.name: (capfirst(str(field.verbose_name)), _text(row, field))
        for field in (*row._meta.concrete_fields, *row._meta.many_to_many)
        if field.editable and not field.primary_key and field.name not in _SECRETS | _BOOKKEEPING
    }


def _text(row: Model, field: "Field[Any, Any]") -> str:
    value = getattr(row, field.name)
    if field.many_to_many:
        value = sorted(map(str, value.all()))
    if value is None or value in ("", []):
        return str(EMPTY)
    if field.choices:
        return str(getattr(row, f"get_{field.name}_display")())
    match value:
        case bool():
            return _("yes") if value else _("no")
        case float():
            return f"{value:.10g}"
        case datetime():
            region = getattr(row, "region", None)
            return f"{timezone.localtime(value, region and ZoneInfo(region.time_zone)):%Y-%m-%d %H:%M %Z}"
        case time():
            return f"{value:%H:%M}"
        case list():
            return ", ".join(map(str, value))
        case {"coordinates": _}:
            return _outline(value)
    return str(value)


def _outline(geometry: dict[str, Any]) -> str:
    drawn = shape(geometry)
    text, corners = shapely.to_wkt(drawn, rounding_precision=7), shapely.get_num_coordinates(drawn)
    if corners <= _MOST_CORNERS:
        return str(text)
    box = ", ".join(f"{edge:.5f}" for edge in drawn.bounds)
    return _("%(corners)s corners within %(box)s (checksum %(checksum)s)") % {
        "corners": intcomma(corners),
        "box": box,
        "checksum": f"{zlib.crc32(text.encode()):08x}",
    }
