"""What staff ask of the page "What if"."""

from dataclasses import asdict
from datetime import date
from typing import Any

from django import forms
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from parking.console.drawing import ShapeField
from parking.lib.errors import Refusal
from parking.models import Job, Region, RuleProfile, Zone
from parking.reports.curb import what_if
from parking.rules.legality import LONGEST_STAY_MINUTES

_CHANGES = {
    what_if.REMOVE: _("Remove the spaces"),
    what_if.LIMIT: _("Set a time limit"),
    what_if.LOADING_ONLY: _("Loading only"),
    what_if.PERMIT_ONLY: _("Permit holders only"),
    what_if.PROFILE: _("Give them another set of rules"),
}


class AreaForm(forms.Form):
    """Once valid, `area` is the zone's or the drawn one, and `spaces` says how many it holds."""

    area = ShapeField(required=False, label=_("Area"))
    zone = forms.ModelChoiceField(Zone.objects.none(), required=False, label=_("Or a zone"))

    def __init__(self, region: Region, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.region, self.spaces = region, 0
        self.fields["zone"].queryset = region.zones.all()  # type: ignore[attr-defined]

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if zone := given.get("zone"):
            given["area"] = zone.area
        if given.get("area"):
            try:
                self.spaces = len(what_if.spaces_in(self.region, given["area"]))
            except Refusal as error:
                self.add_error("area", str(error))
        elif not {"area", "zone"} & set(self.errors):
            self.add_error(
                "area", gettext("Draw an area with the tools on the map's left, or choose a zone.")
            )
        return given


class WhatIfForm(AreaForm):
    change = forms.ChoiceField(choices=_CHANGES, label=_("The change"))
    limit_minutes = forms.IntegerField(
        required=False,
        initial=60,
        min_value=what_if.SHORTEST_STAY_MINUTES,
        max_value=LONGEST_STAY_MINUTES,
        label=_("Longest stay (minutes)"),
    )
    profile = forms.ModelChoiceField(RuleProfile.objects.all(), required=False, label=_("Set of rules"))
    day = forms.TypedChoiceField(choices=WEEKDAYS, coerce=int, label=_("A usual"))
    date = forms.DateField(
        required=False, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"), label=_("or one date")
    )
    hour = forms.TypedChoiceField(
        choices={hour: f"{hour:02}:00\N{EN DASH}{hour + 1:02}:00" for hour in range(24)},
        coerce=int,
        label=_("Hour"),
    )
    name = forms.CharField(required=False, max_length=100, label=_("Name, if you like"))

    def clean_date(self) -> Any:
        if (day := self.cleaned_data["date"]) and not 1900 < day.year < 2200:
            raise forms.ValidationError(gettext("That is not a day."))
        return day

    def clean(self) -> dict[str, Any]:
        given = super().clean()
        needed = {what_if.LIMIT: "limit_minutes", what_if.PROFILE: "profile"}.get(given.get("change", ""))
        if needed and not given.get(needed) and needed not in self.errors:
            self.add_error(needed, self.fields[needed].error_messages["required"])
        return given

    def job(self) -> Job:
        given = self.cleaned_data
        profile = given["profile"] if given["change"] == what_if.PROFILE else None
        asked = what_if.Question(
            area=given["area"],
            day=given["date"].isoformat() if given["date"] else given["day"],
            hour=given["hour"],
            change=given["change"],
            limit_minutes=given["limit_minutes"] if given["change"] == what_if.LIMIT else None,
            rules=[rule.as_json() for rule in profile.rules] if profile else [],
            profile=profile.name if profile else "",
            name=given["name"] or str(given["zone"] or ""),
        )
        return Job(kind=Job.Kind.WHAT_IF, region_slug=self.region.slug, options=asdict(asked))


def day_values(day: date | int) -> dict[str, Any]:
    return {"day": day.weekday(), "date": day} if isinstance(day, date) else {"day": day}
