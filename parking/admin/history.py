"""Requests and observations. No driver's position is shown."""

from django.contrib import admin

from parking.admin.base import ReadOnlyAdmin
from parking.models import Observation, Request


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
