from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import URLPattern, path
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.console import access, closure_words
from parking.console.admin.base import AreaAdmin
from parking.console.drawing import ShapeField
from parking.console.pages.wording import DAY_CHOICES
from parking.curb import closure_effects
from parking.lib import shapes
from parking.models import Closure, Region, Zone

_TIMES = ("starts_at", "ends_at")


class WallClockField(forms.DateTimeField):
    """A time as it is typed, for the form to put on the region's clock."""

    widget = forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M")

    def to_python(self, value: Any) -> datetime | None:
        with timezone.override("UTC"):
            typed = super().to_python(value)
        if typed and not 2000 <= typed.year <= 2200:
            raise forms.ValidationError(_("Check the year."))
        return typed and typed.replace(tzinfo=None)

    def has_changed(self, initial: Any, data: Any) -> bool:
        return not initial or f"{initial:%Y-%m-%dT%H:%M}" != data


class ClosureForm(forms.ModelForm):
    starts_at = WallClockField(
        label=gettext_lazy("From"),
        help_text=gettext_lazy("By the region's clock. No stay that would last until then is offered."),
    )
    ends_at = WallClockField(label=gettext_lazy("Until"))
    days = forms.MultipleChoiceField(
        label=gettext_lazy("Repeats on"),
        choices=DAY_CHOICES,
        widget=forms.CheckboxSelectMultiple({"id": "repeat-days"}),
        required=False,
        help_text=gettext_lazy("For a weekly market or nightly works. None ticked: every day."),
    )
    area = ShapeField(label=gettext_lazy("Area"), required=False)

    class Meta:
        model = Closure
        fields = [
            "region",
            "reason",
            "starts_at",
            "ends_at",
            "days",
            "daily_start",
            "daily_end",
            "closes_street",
            "zone",
            "area",
        ]
        widgets = {name: forms.TimeInput({"type": "time"}, "%H:%M") for name in ("daily_start", "daily_end")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            zone = ZoneInfo(self.instance.region.time_zone)
            for name in _TIMES:
                self.initial[name] = getattr(self.instance, name).astimezone(zone).replace(tzinfo=None)

    def clean(self) -> dict[str, Any]:
        asked = self.cleaned_data
        region = self.instance.region if self.instance.pk else asked.get("region")
        for name in set(_TIMES) & set(asked):
            asked[name] = asked[name].replace(tzinfo=ZoneInfo(region.time_zone if region else "UTC"))
        return asked


class PlaceForm(forms.Form):
    """As much of an unsaved closure as says what it takes."""

    region = forms.ModelChoiceField(Region.objects.all())
    zone = forms.ModelChoiceField(Zone.objects.all(), required=False)
    area = ShapeField(required=False)
    closes_street = forms.BooleanField(required=False)

    def effect(self) -> str:
        if not self.is_valid() or bool(self.cleaned_data["zone"]) == bool(self.cleaned_data["area"]):
            return _("Choose a zone or draw an area, to see how many spaces it takes.")
        region, zone, area, closes_street = (self.cleaned_data[name] for name in self.fields)
        return closure_words.effect(region, zone.shape if zone else shapes.parse(area), closes_street)


@admin.register(Closure)
class ClosureAdmin(AreaAdmin):
    form = ClosureForm
    change_form_template = "staff/closure_form.html"
    list_display = ["reason", "region", "zone", "period", "takes", "status"]
    list_select_related = ["region", "zone"]
    list_filter = ["region"]

    @admin.display(description=gettext_lazy("By the region's clock"), ordering="starts_at")
    def period(self, closure: Closure) -> str:
        return closure_words.times(closure)

    @admin.display(description=gettext_lazy("Takes"))
    def takes(self, closure: Closure) -> str:
        effect = closure_effects.of(closure.region, closure.shape, closure.closes_street)
        streets = [closure_words.streets(len(effect.streets))] if closure.closes_street else []
        return ", ".join([closure_words.spaces(effect.spaces), *streets])

    @admin.display(description=gettext_lazy("Status"))
    def status(self, closure: Closure) -> str:
        return closure_words.status(closure, timezone.now())

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        effect = _effect(obj)  # before saving makes this process's copy of the spaces stale
        super().save_model(request, obj, form, change)
        self.message_user(request, effect)

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        if context["original"] and request.method == "GET":
            context["effect"] = _effect(context["original"])
        return super().render_change_form(request, context, *args, **kwargs)

    def get_urls(self) -> list[URLPattern]:
        return [
            path("effect/", self.admin_site.admin_view(self.preview), name="closure-effect"),
            *super().get_urls(),
        ]

    def preview(self, request: HttpRequest) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        return JsonResponse({"effect": access.narrowed(request.user, PlaceForm(request.POST)).effect()})


def _effect(closure: Closure) -> str:
    return closure_words.effect(closure.region, closure.shape, closure.closes_street)
