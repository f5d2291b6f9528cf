from dataclasses import replace
from operator import itemgetter
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from parking.console.admin.base import ImportedAdmin
from parking.curb import calendars
from parking.models import Region
from parking.models.region import (
    ALLOCATION_SETTINGS,
    CLOCK_SETTINGS,
    CURB_SETTINGS,
    FEED_SETTINGS,
    TIMER_SETTINGS,
)
from parking.rules import public_holidays


class RegionForm(forms.ModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if field := self.fields.get("subdivision"):
            named = public_holidays.subdivisions(self.instance.country)
            found = replace(self.instance.clock, subdivision="").holiday_subdivision
            empty = f"By its position: {named[found]}" if found else "Not known"
            field.widget = forms.Select(choices=[("", empty), *sorted(named.items(), key=itemgetter(1))])
            field.help_text = (
                f"{field.help_text} While that is not known, a holiday of only some of them lifts no rule."
            )


@admin.register(Region)
class RegionAdmin(ImportedAdmin):
    form = RegionForm
    change_list_template = "staff/job_list.html"
    list_display = ["name", "slug", "policy", "time_zone", "imported_at", "live_map"]
    readonly_fields = ["slug", "country", "drives_on_left", "imported_at"]
    fieldsets = [
        (None, {"fields": ["name", "slug", "country", *CLOCK_SETTINGS, "drives_on_left", "imported_at"]}),
        ("Allocation", {"fields": ALLOCATION_SETTINGS}),
        ("Timers", {"fields": TIMER_SETTINGS}),
        ("Published in CDS", {"fields": FEED_SETTINGS}),
        (
            "Curb",
            {"fields": CURB_SETTINGS, "description": "These take effect at the next import of streets."},
        ),
    ]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if set(CLOCK_SETTINGS) & set(form.changed_data):
            calendars.apply(obj)

    @admin.display(description="Map")
    def live_map(self, region: Region) -> str:
        return format_html('<a href="{}?region={}">Live map</a>', reverse("admin:map"), region.slug)
