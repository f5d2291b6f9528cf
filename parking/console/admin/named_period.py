from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.contrib import admin
from django.contrib.humanize.templatetags.humanize import intcomma
from django.db import models, transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.console import access
from parking.console.admin.base import LoggedAdmin
from parking.curb import calendars
from parking.models import Region
from parking.models.named_period import NamedPeriod, PeriodDates
from parking.rules.rule import SCHOOL_DAYS

_DATE_INPUT: dict[Any, Any] = {models.DateField: {"widget": forms.DateInput({"type": "date"}, "%Y-%m-%d")}}


def _names(regions: QuerySet[Region]) -> list[tuple[str, str]]:
    named = {name for region in regions for name in calendars.named(region)}
    return [(name, name) for name in sorted({SCHOOL_DAYS, *named})]


class PeriodForm(forms.ModelForm):
    editor: Any

    class Meta:
        model = NamedPeriod
        fields = ["region", "name", "known_from", "known_until"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "name" in self.fields:
            self.fields["name"] = forms.ChoiceField(
                label=_("Name"),
                choices=_names(access.regions_of(self.editor)),
                help_text=_("As the rules name it."),
            )


class Dates(admin.TabularInline):
    model, extra, formfield_overrides = PeriodDates, 3, _DATE_INPUT
    verbose_name = gettext_lazy("range")
    verbose_name_plural = gettext_lazy("days on which it holds, such as each school term")


@admin.register(NamedPeriod)
class NamedPeriodAdmin(LoggedAdmin):
    form, inlines, formfield_overrides = PeriodForm, [Dates], _DATE_INPUT
    change_list_template = "staff/period_list.html"
    list_display = ["name", "region", "ranges", "known"]
    list_filter = ["region"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[NamedPeriod]:
        return super().get_queryset(request).select_related("region").prefetch_related("dates")

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["region", "name"] if obj else []

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        begun = {(period.region_id, period.name): period for period in NamedPeriod.objects.all()}
        lacking = [
            {
                "region": region,
                "name": name,
                "spaces": intcomma(count),
                "period": begun.get((region.pk, name)),
            }
            for region in access.regions_of(request.user)
            for name, count in calendars.lacking_dates(
                region, timezone.localdate(timezone=ZoneInfo(region.time_zone))
            ).items()
        ]
        return super().changelist_view(request, {"lacking": lacking, **(extra_context or {})})

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        calendars.apply(form.instance.region)

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        self.delete_queryset(request, NamedPeriod.objects.filter(pk=obj.pk))

    @transaction.atomic
    def delete_queryset(self, request: HttpRequest, queryset: Any) -> None:
        regions = list(Region.objects.filter(pk__in=queryset.values("region")).order_by("id"))
        queryset.delete()
        for region in regions:
            calendars.apply(region)

    @admin.display(description=gettext_lazy("Date ranges"))
    def ranges(self, period: NamedPeriod) -> int:
        return len(period.dates.all())

    @admin.display(description=gettext_lazy("Complete"))
    def known(self, period: NamedPeriod) -> str:
        if not (known := period.known):
            return _("No dates yet")
        return _("%(start)s to %(end)s") % {"start": known.known_from, "end": known.known_until}
