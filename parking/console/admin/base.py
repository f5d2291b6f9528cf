import json
from typing import Any

from django.contrib import admin
from django.contrib.admin.models import LogEntry
from django.db import transaction
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from shapely.geometry import mapping

from parking.console import change_log, drawing, row_values
from parking.curb import zoning


class LoggedAdmin(admin.ModelAdmin):
    """Its history gives the old and the new values, where Django's only names the fields."""

    def get_object(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        row: Any = super().get_object(request, *args, **kwargs)
        if row and request.method == "POST" and self.has_change_permission(request, row):
            row.values_before = row_values.of(row)
        return row

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> LogEntry:
        return change_log.added(request.user.pk, obj)

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> LogEntry:
        """Django's own message remains for what has no value to show, such as a password."""
        found = change_log.differences(obj.values_before, row_values.of(obj))
        text = _("Changed %(differences)s") % {"differences": found} if found else json.dumps(message)
        return change_log.log(request.user.pk, [obj], text)[0]

    def log_deletions(self, request: HttpRequest, queryset: Any) -> Any:
        for row in queryset:
            change_log.deleted(request.user.pk, row)


class ImportedAdmin(LoggedAdmin):
    """For rows that only an import or the lifecycle makes, and that history depends on."""

    show_full_result_count = False

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        """Only what was edited, so that nothing an import or a driver wrote meanwhile is undone."""
        obj.save(update_fields=form.changed_data)


class ReadOnlyAdmin(ImportedAdmin):
    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class AreaAdmin(LoggedAdmin):
    """For zones and closures, whose every change alters the rules of a region's spaces."""

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["region"] if obj else []

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        editing = obj is None or self.has_change_permission(request, obj)
        return [name if editing or name != "area" else "on_the_map" for name in self.form._meta.fields or ()]

    @admin.display(description=gettext_lazy("Area"))
    def on_the_map(self, row: Any) -> str:
        return drawing.shown(row.region, mapping(row.shape))

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        obj.save()
        zoning.apply(obj.region)

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        self.delete_queryset(request, self.model.objects.filter(pk=obj.pk))

    @transaction.atomic
    def delete_queryset(self, request: HttpRequest, queryset: Any) -> None:
        rows = list(queryset)
        self.model.objects.filter(pk__in=[row.pk for row in rows]).delete()
        for region in {row.region for row in rows}:
            zoning.apply(region)
