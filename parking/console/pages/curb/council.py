"""For the council: one sheet of paper."""

from datetime import date
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from parking.console.pages.base import chosen_region, needs
from parking.console.pages.curb.base import curb_page
from parking.models import Region, Zone
from parking.occupancy import estimate
from parking.reports.curb import terms
from parking.reports.curb.council import pictures
from parking.reports.curb.council.report import Report
from parking.reports.statistics.periods import Period

_DAY: dict[str, Any] = {
    "required": False,
    "validators": [MinValueValidator(date(1901, 1, 1)), MaxValueValidator(date(2199, 1, 1))],
    "widget": forms.DateInput({"type": "date"}),
}


class ScopeForm(forms.Form):
    zone = forms.ModelChoiceField(
        Zone.objects.none(), label=_("Zone"), required=False, empty_label=_("The whole region")
    )
    first_day = forms.DateField(label=_("From"), **_DAY)
    last_day = forms.DateField(label=_("To"), **_DAY)

    def __init__(self, region: Region, data: Any) -> None:
        super().__init__(data)
        self.region = region
        self.fields["zone"].queryset = region.zones.all()  # type: ignore[attr-defined]

    def clean(self) -> dict[str, Any]:
        first, last = self.cleaned_data.get("first_day"), self.cleaned_data.get("last_day")
        if first and last and first > last:
            self.add_error("last_day", _("The period must not end before it begins."))
        return self.cleaned_data

    def report(self) -> Report:
        """An end that is left open is that of the evidence."""
        zone, first, last = (self.cleaned_data[name] for name in self.fields)
        if not (first or last):
            return Report(self.region, zone)
        days = [*estimate.days(self.region), first or last]
        return Report(self.region, zone, Period(first or min(days), last or max(days)))


@needs("view_hourlytotals")
def show(request: HttpRequest) -> HttpResponse:
    if not (region := chosen_region(request)):
        return curb_page(request, "council", None)
    if not (form := ScopeForm(region, request.GET)).is_valid():
        return curb_page(request, "council", region, form=form)
    report = form.report()
    return curb_page(
        request,
        "council",
        region,
        form=form,
        report=report,
        pictures=pictures.shown(report),
        today=terms.today(region),
        curb_query=urlencode(
            {"region": region.slug, "date" if isinstance(report.day, date) else "day": report.day}
        ),
    )


ROUTES: dict[str, tuple[str, Any]] = {"council": ("curb/council/", show)}
