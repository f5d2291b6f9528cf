from typing import Any

from django.contrib import admin
from django.http import HttpRequest


class ImportedAdmin(admin.ModelAdmin):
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
