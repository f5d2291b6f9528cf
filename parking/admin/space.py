from django.contrib import admin

from parking.admin.base import ImportedAdmin
from parking.models import Space


@admin.register(Space)
class SpaceAdmin(ImportedAdmin):
    list_display = ["id", "face", "region", "rule_set", "estimated", "closed", "reachable", "retired_at"]
    list_filter = ["region", "closed", "estimated", "reachable", ("retired_at", admin.EmptyFieldListFilter)]
    list_select_related = ["face", "region", "rule_set"]
    search_fields = ["face__street", "=id"]
    readonly_fields = [
        "region",
        "face",
        "lat",
        "lon",
        "orientation",
        "source",
        "estimated",
        "reachable",
        "retired_at",
    ]
    fields = ["closed", "rule_set", *readonly_fields]
