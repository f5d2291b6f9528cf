"""What has happened, read-only. No driver's position is shown."""

from typing import Any

from django.contrib import admin
from django.contrib.admin.models import LogEntry
from django.contrib.auth.admin import GroupAdmin
from django.contrib.auth.models import Group
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy

from parking.console.admin.base import LoggedAdmin, ReadOnlyAdmin
from parking.models import Job, Observation, Request


@admin.register(Request)
class RequestAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "region", "state", "space", "created_at", "parked_at", "ended_at"]
    list_filter = ["region", "state"]
    list_select_related = ["region", "space"]
    ordering = ["-created_at"]
    fields = [
        "region",
        "state",
        "notice",
        "space",
        "stay_minutes",
        "max_walk_m",
        "created_at",
        "parked_at",
        "ended_at",
    ]


@admin.register(Observation)
class ObservationAdmin(ReadOnlyAdmin):
    list_display = ["at", "region", "space", "taken", "source"]
    list_filter = ["region", "source"]
    list_select_related = ["region", "space"]


@admin.register(Job)
class JobAdmin(ReadOnlyAdmin):
    change_list_template = "staff/job_list.html"
    list_display = ["__str__", "state", "file_name", "started_by", "created_at"]
    list_select_related = ["started_by"]
    list_filter = ["kind", "state"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Job]:
        return super().get_queryset(request).defer("file", "report", "result", "skipped_rows")

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect(reverse("admin:job", args=[int(object_id[:20]) if object_id.isdecimal() else 0]))


@admin.register(LogEntry)
class ChangeLogAdmin(ReadOnlyAdmin):
    list_display = ["action_time", "user", "row", "what"]
    fields = ["action_time", "user", "action_flag", "content_type", "object_repr", "what"]
    list_filter = [
        ("user", admin.RelatedOnlyFieldListFilter),
        "action_flag",
        ("content_type", admin.RelatedOnlyFieldListFilter),
    ]
    list_select_related = ["user", "content_type", "about__region"]
    search_fields = ["object_repr", "change_message"]

    @admin.display(description=gettext_lazy("Row"))
    def row(self, entry: LogEntry) -> str:
        return f"{entry.object_repr} ({entry.content_type.name})" if entry.content_type else entry.object_repr

    @admin.display(description=gettext_lazy("What"))
    def what(self, entry: LogEntry) -> str:
        return entry.get_change_message()


admin.site.unregister(Group)


@admin.register(Group)
class LoggedGroupAdmin(LoggedAdmin, GroupAdmin):
    """Django's own form for roles, with the old values in its history."""
