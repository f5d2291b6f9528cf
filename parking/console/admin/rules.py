from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import URLPattern, path
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.console import access
from parking.console.admin.base import LoggedAdmin
from parking.console.pages.wording import DAY_CHOICES
from parking.curb import zoning
from parking.models import RuleLine, RuleProfile
from parking.models.rule_profile import rules_of
from parking.rules import week
from parking.rules.rule import Rules
from parking.rules.wording import describe


class WeeklyForm(forms.ModelForm):
    days = forms.MultipleChoiceField(
        label=gettext_lazy("Days"),
        choices=DAY_CHOICES,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": gettext_lazy("Tick at least one day.")},
    )

    class Meta:
        widgets = {name: forms.TimeInput({"type": "time"}, "%H:%M") for name in ("starts", "ends")}


class LineForm(WeeklyForm):
    class Meta(WeeklyForm.Meta):
        model = RuleLine
        fields = ["days", "starts", "ends", "who", "max_stay_minutes", "paid", "permit_zone"]


class Lines(admin.StackedInline):
    model, form, extra, min_num = RuleLine, LineForm, 0, 1
    fields = ["days", ("starts", "ends"), ("who", "permit_zone"), ("max_stay_minutes", "paid")]


@admin.register(RuleProfile)
class RuleProfileAdmin(LoggedAdmin):
    inlines = [Lines]
    list_display = ["name", "in_words"]
    change_form_template = "staff/rules_form.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[RuleProfile]:
        return super().get_queryset(request).prefetch_related("lines")

    @admin.display(description=gettext_lazy("In words"))
    def in_words(self, profile: RuleProfile) -> str:
        return "; ".join(describe(Rules(profile.rules))) or _("Free at all times")

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        saved = context["original"].rules if context["original"] else ()
        context["week"] = render_to_string("staff/week.html", {"week": week.bands(Rules(saved))})
        if context["original"] and not access.may_change(request.user, RuleProfile, context["original"]):
            context["subtitle"] = _("Another region uses these rules too, so you cannot change them.")
        return super().render_change_form(request, context, *args, **kwargs)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        zoning.apply_profile(form.instance)

    def get_urls(self) -> list[URLPattern]:
        return [
            path("week/", self.admin_site.admin_view(self.preview), name="rules-week"),
            *super().get_urls(),
        ]

    def preview(self, request: HttpRequest) -> HttpResponse:
        """The week under the lines on an unsaved form, as far as they are complete."""
        if not self.has_view_permission(request):
            raise PermissionDenied
        prefixes = [name.removesuffix("-who") for name in request.POST if name.endswith("-who")]
        typed = [
            LineForm(request.POST, prefix=prefix)
            for prefix in prefixes
            if f"{prefix}-DELETE" not in request.POST
        ]
        rules = Rules(rules_of((form.instance for form in typed if form.is_valid()), "preview"))
        return render(request, "staff/week.html", {"week": week.bands(rules)})
