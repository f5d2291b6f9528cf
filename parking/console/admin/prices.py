"""The prices on a zone's page."""

from decimal import Decimal
from fractions import Fraction
from itertools import combinations
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.console.admin.rules import WeeklyForm
from parking.models.tariff_line import TariffLine
from parking.rules import money, price_words
from parking.rules.legality import LONGEST_STAY_MINUTES

_STEPS = [(f"after_{number}", f"amount_{number}") for number in (1, 2, 3)]
_EXAMPLES_MINUTES = (30, 60, 120, 240, 480)


def _after() -> forms.Field:
    return forms.IntegerField(
        label=gettext_lazy("After (paid minutes)"),
        required=False,
        min_value=1,
        max_value=LONGEST_STAY_MINUTES,
    )


def _amount() -> forms.Field:
    return forms.DecimalField(
        label=gettext_lazy("the price is"), required=False, min_value=0, max_digits=12, decimal_places=3
    )


class PriceForm(WeeklyForm):
    after_1, amount_1 = _after(), _amount()
    after_2, amount_2 = _after(), _amount()
    after_3, amount_3 = _after(), _amount()

    class Meta(WeeklyForm.Meta):
        model = TariffLine
        fields = ["days", "starts", "ends", "amount", "per_minutes", "increment_minutes", "cap"]
        fields += ["charges_free_spaces"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for names, step in zip(_STEPS, self.instance.steps, strict=False):
            self.initial.update(zip(names, step, strict=True))
        for name in ("amount", "cap", *(amount for _name, amount in _STEPS)):
            if self.initial.get(name) is not None:
                self.initial[name] = Decimal(f"{Decimal(self.initial[name]).normalize():f}")

    def clean(self) -> None:
        steps: list[tuple[int, str]] = []
        for names in _STEPS:
            after, amount = map(self.cleaned_data.get, names)
            if any(name in self.errors for name in names) or (after is None and amount is None):
                continue
            if after is None:
                self.add_error(names[0], _("Say after how many minutes this price begins."))
            elif amount is None:
                self.add_error(
                    names[1], _("Give the price after %(minutes)s minutes. 0 is free.") % {"minutes": after}
                )
            elif steps and after <= steps[-1][0]:
                self.add_error(
                    names[0],
                    _("Give more than the %(minutes)s minutes of the step before.")
                    % {"minutes": steps[-1][0]},
                )
            else:
                steps.append((after, str(amount)))
        self.instance.steps = steps


class PriceFormSet(forms.BaseInlineFormSet):
    def clean(self) -> None:
        super().clean()
        lines = {
            number: form.instance
            for number, form in enumerate(self.forms, 1)
            if form.is_valid() and form.cleaned_data and not form.cleaned_data.get("DELETE")
        }
        always = _("always")
        for first, second in combinations(lines, 2):
            if lines[first].overlaps(lines[second]):
                raise ValidationError(
                    _("Prices %(first)s and %(second)s overlap. Give each hour only one price.")
                    % {
                        "first": f"{first} ({lines[first].when or always})",
                        "second": f"{second} ({lines[second].when or always})",
                    }
                )


class Prices(admin.StackedInline):
    model, form, formset, extra = TariffLine, PriceForm, PriceFormSet, 0
    template = "staff/zone_prices.html"
    readonly_fields = ["examples", "charged"]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        if not self.has_change_permission(request, obj):
            return ["charged", "examples"]
        price = ("amount", "per_minutes", "increment_minutes")
        return ["days", ("starts", "ends"), price, *_STEPS, "cap", "charges_free_spaces", "examples"]

    @admin.display(description=gettext_lazy("Paid time costs"))
    def examples(self, line: TariffLine) -> str:
        if not line.pk:
            return _("Save to see examples.")
        saved = TariffLine.objects.get(pk=line.pk)  # `line` can hold what was typed and refused
        currency = saved.zone.region.currency
        return " · ".join(
            f"{price_words.length(minutes)}: "
            + money.written(money.rounded(Fraction(saved.tariff.cost(minutes)), currency), currency)
            for minutes in _EXAMPLES_MINUTES
        )

    @admin.display(description=gettext_lazy("Applies to"))
    def charged(self, line: TariffLine) -> str:
        return _("Every space and driver") if line.charges_free_spaces else _("Spaces where a fee is due")
