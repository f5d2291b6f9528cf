"""Which region a row belongs to, read off its model, so that a new table needs no entry anywhere."""

from typing import Any, TypeVar

from django.db import models
from django.db.models import QuerySet

from parking.models.region import Region

Rows = TypeVar("Rows", bound=QuerySet[Any])
_BY_SLUG = "region_slug"  # of rows that can be there before their region is


def path(model: Any) -> tuple[str, ...] | None:
    """The fields that lead to the region. None for a table that all regions share."""
    if model is Region:
        return ()
    fields = {field.name: field for field in model._meta.concrete_fields}
    if _BY_SLUG in fields:
        return (_BY_SLUG,)
    ways = [
        (name, *onward)
        for name, field in fields.items()
        if isinstance(field, models.ForeignKey)
        and field.remote_field.on_delete in (models.CASCADE, models.RESTRICT)
        and field.related_model is not model
        and (onward := path(field.related_model)) is not None
    ]
    return min(ways, key=len, default=None)


def within(rows: Rows, regions: QuerySet[Region]) -> Rows:
    """Those of these regions. Of a shared table, none."""
    if (way := path(rows.model)) is None:
        return rows.none()
    keys = list(regions.order_by().values_list("slug" if _BY_SLUG in way else "pk", flat=True))
    return rows.filter(**{f"{'__'.join(way) or 'pk'}__in": keys})


def region_of(row: Any) -> Region | None:
    if (way := path(type(row))) is None:
        return None
    for name in way:
        row = getattr(row, name, None)
    return Region.objects.filter(slug=row).first() if _BY_SLUG in way else row
