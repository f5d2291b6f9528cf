from dataclasses import replace
from operator import itemgetter
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking import models
from parking.console import change_log
from parking.console.admin.base import ImportedAdmin
from parking.console.pages.base import page
from parking.curb import calendars, region_deletion
from parking.lib.errors import Refusal
from parking.models import Region
from parking.models.explanation import Explanation
from parking.models.region import (
    ALLOCATION_SETTINGS,
    CLOCK_SETTINGS,
    CURB_SETTINGS,
    FEED_SETTINGS,
    TIMER_SETTINGS,
)
from parking.rules import public_holidays

_COUNTED: dict[Any, Any] = {
    models.Space: gettext_lazy("Spaces"),
    models.BlockFace: gettext_lazy("Block faces"),
    models.SpaceSource: gettext_lazy("The city's lists"),
    models.Zone: gettext_lazy("Zones"),
    models.Closure: gettext_lazy("Closures"),
    models.NamedPeriod: gettext_lazy("Periods"),
    Explanation: gettext_lazy("Explained texts"),
    models.ActivityImport: gettext_lazy("Files of counts, payments and stays"),
    models.Count: gettext_lazy("Counts"),
    models.Request: gettext_lazy("Drivers' trips"),
    models.Observation: gettext_lazy("Observations"),
    models.HourlyTotals: gettext_lazy("Hours of statistics"),
    models.Subscription: gettext_lazy("E-mail reports"),
    models.Job: gettext_lazy("Imports and simulations"),
}


class RegionForm(forms.ModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if field := self.fields.get("subdivision"):
            named = public_holidays.subdivisions(self.instance.country)
            found = replace(self.instance.clock, subdivision="").holiday_subdivision
            empty = _("By its position: %(name)s") % {"name": named[found]} if found else _("Not known")
            field.widget = forms.Select(choices=[("", empty), *sorted(named.items(), key=itemgetter(1))])
            caution = _("While that is not known, a holiday of only some of them lifts no rule.")
            field.help_text = f"{field.help_text} {caution}"


@admin.register(Region)
class RegionAdmin(ImportedAdmin):
    form = RegionForm
    actions = None  # each deletion is confirmed by itself
    change_list_template = "staff/job_list.html"
    list_display = ["name", "slug", "policy", "time_zone", "imported_at", "live_map"]
    readonly_fields = ["slug", "country", "drives_on_left", "imported_at"]
    fieldsets = [
        (None, {"fields": ["name", "slug", "country", *CLOCK_SETTINGS, "drives_on_left", "imported_at"]}),
        (gettext_lazy("Allocation"), {"fields": ALLOCATION_SETTINGS}),
        (gettext_lazy("Timers"), {"fields": TIMER_SETTINGS}),
        (gettext_lazy("Published in CDS"), {"fields": FEED_SETTINGS}),
        (
            gettext_lazy("Curb"),
            {
                "fields": CURB_SETTINGS,
                "description": gettext_lazy("These take effect at the next import of streets."),
            },
        ),
    ]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if set(CLOCK_SETTINGS) & set(form.changed_data):
            calendars.apply(obj)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm("parking.delete_region")

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        """Django's own would load and list every space."""
        if not self.has_delete_permission(request):
            raise PermissionDenied
        if not (region := self.get_object(request, object_id)):
            raise Http404(_("There is no such region."))
        error = ""
        if request.method == "POST":
            try:
                self._delete(request, region)
                return redirect("admin:parking_region_changelist")
            except Refusal as refusal:
                error = str(refusal)
        rows = region_deletion.rows(region)
        counts = [(name, count) for model, name in _COUNTED.items() if (count := rows[model].count())]
        title = _("Delete %(region)s?") % {"region": region}
        live = region.requests.live().count()
        return page(request, "region_deletion", title, region=region, counts=counts, live=live, error=error)

    def _delete(self, request: HttpRequest, region: Region) -> None:
        if request.POST.get("slug", "").strip() != region.slug:
            raise Refusal(_("That is not “%(slug)s”, so nothing was deleted.") % {"slug": region.slug})
        with region_deletion.deleting(region):
            change_log.deleted(request.user.pk, region)
        messages.success(request, _("%(region)s has been deleted.") % {"region": region})

    @admin.display(description=gettext_lazy("Map"))
    def live_map(self, region: Region) -> str:
        return format_html('<a href="{}?region={}">{}</a>', reverse("admin:map"), region.slug, _("Live map"))
