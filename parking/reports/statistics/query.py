"""Which statistics are asked for, from a page's or the API's parameters."""

from datetime import date
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from parking.models import Region, Zone
from parking.reports.statistics.figures import Statistics
from parking.reports.statistics.periods import DAY, Period, today

_LONGEST_DAYS, _USUAL_DAYS = 3660, 28


def _day(label: Any) -> forms.DateField:
    limits = [MinValueValidator(date(2000, 1, 1)), MaxValueValidator(date(2200, 1, 1))]
    return forms.DateField(
        label=label, required=False, validators=limits, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d")
    )


class StatisticsForm(forms.Form):
    region = forms.ModelChoiceField(
        Region.objects.all(), to_field_name="slug", empty_label=None, label=_("Region")
    )
    zone = forms.ModelChoiceField(
        Zone.objects.all(), required=False, empty_label=_("The whole region"), label=_("Zone")
    )
    first_day = _day(_("From"))
    last_day = _day(_("To"))

    def clean(self) -> dict[str, Any]:
        asked = self.cleaned_data
        if self.errors:
            return asked
        region, zone = asked["region"], asked["zone"]
        last_day = asked["last_day"] or today(timezone.now(), region.time_zone)
        period = Period(asked["first_day"] or last_day - (_USUAL_DAYS - 1) * DAY, last_day)
        if zone and zone.region != region:
            self.add_error("zone", _("This zone is in another region."))
        if not 1 <= period.days <= _LONGEST_DAYS:
            self.add_error("last_day", _("The period must end after it begins, and last ten years at most."))
        self.statistics = Statistics(region, zone, period)
        return asked
