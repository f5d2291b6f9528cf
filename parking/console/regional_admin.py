"""What the site lays over every admin class: a member's own regions only, each by its own clock."""

from typing import Any

from django.contrib import admin
from django.contrib.admin import helpers
from django.contrib.admin.models import LogEntry
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import models
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.utils import timezone

from parking.console import access, time_zone
from parking.models import belonging


class VisibleChoices(admin.RelatedFieldListFilter):
    def field_choices(self, field: Any, request: HttpRequest, model_admin: Any) -> list[Any]:
        rows = access.visible(request.user, field.related_model._default_manager.all())
        return [(row.pk, str(row)) for row in rows]


class RegionalAdmin(admin.ModelAdmin):
    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return access.visible(request.user, super().get_queryset(request))

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        try:
            for chosen in request.POST.getlist(helpers.ACTION_CHECKBOX_NAME):
                self.opts.pk.to_python(chosen)
        except ValidationError as error:
            return HttpResponseBadRequest(error.messages[0], content_type="text/plain; charset=utf-8")
        return super().changelist_view(request, extra_context)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return super().has_add_permission(request) and access.may_change(request.user, self.model)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_change_permission(request, obj) and access.may_change(
            request.user, self.model, obj
        )

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_delete_permission(request, obj) and access.may_change(
            request.user, self.model, obj
        )

    def get_form(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        whole: Any = super().get_form(request, *args, **kwargs)

        class Narrowed(whole):
            def __init__(self, *args: Any, **kwargs: Any) -> None:
                self.editor = request.user
                super().__init__(*args, **kwargs)
                access.narrowed(request.user, self)

        Narrowed.base_fields = whole.base_fields  # the admin has taken the read-only ones out
        return Narrowed

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"region": access.regions_of(request.user).first()} | super().get_changeform_initial_data(
            request
        )

    def get_list_filter(self, request: HttpRequest) -> list[Any]:
        related = {field.name for field in self.opts.get_fields() if field.is_relation}
        return [
            (each, VisibleChoices) if each in related else each for each in super().get_list_filter(request)
        ]

    def history_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        """Django would first say whether there is such a row."""
        if not self.has_view_or_change_permission(request):
            raise PermissionDenied
        return super().history_view(request, *args, **kwargs)

    def get_paginator(self, request: HttpRequest, queryset: Any, *args: Any, **kwargs: Any) -> Any:
        """A row's history page reads the log by itself, and this is all that it passes through."""
        if queryset.model is LogEntry:
            queryset = access.visible(request.user, queryset)
        return super().get_paginator(request, queryset, *args, **kwargs)

    def get_object(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if (row := super().get_object(request, *args, **kwargs)) and (region := _region_of(row)):
            timezone.activate(region.time_zone)  # until the middleware puts it back
        return row

    def get_list_display(self, request: HttpRequest) -> list[Any]:
        times = {field.name: field for field in self.opts.fields if isinstance(field, models.DateTimeField)}
        return [_local(times[each]) if each in times else each for each in super().get_list_display(request)]

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        listed = super().get_changelist_instance(request)
        if belonging.path(self.model) == ("region_slug",):
            regions = access.regions_of(request.user).in_bulk(field_name="slug")
            for row in listed.result_list:
                row.region = regions.get(row.region_slug)
        return listed


def _region_of(row: Any) -> Any:
    if hasattr(row, "region"):
        return row.region
    return belonging.region_of(getattr(row, "about", row))


def _local(field: Any) -> Any:
    @admin.display(description=field.verbose_name, ordering=field.name)
    def column(row: Any) -> str | None:
        return (at := getattr(row, field.name)) and time_zone.written(at, _region_of(row))

    column.__name__ = field.name
    return column
