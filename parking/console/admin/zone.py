from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.humanize.templatetags.humanize import intcomma
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.console.admin.base import AreaAdmin
from parking.console.admin.prices import Prices
from parking.console.drawing import ShapeField
from parking.curb import block_prices, zoning
from parking.models import RuleSet, Zone
from parking.rules import overlap


class ZoneForm(forms.ModelForm):
    area = ShapeField(label=gettext_lazy("Area"), help_text=Zone._meta.get_field("area").help_text)

    class Meta:
        model = Zone
        fields = ["region", "name", "area", "profile", "first_guess"]

    def _get_validation_exclusions(self) -> set[str]:
        """The name must be unique in its region, also when the region is not on the form."""
        excluded: set[str] = super()._get_validation_exclusions()  # type: ignore[misc]
        return excluded - {"region"} if self.instance.pk else excluded


@admin.register(Zone)
class ZoneAdmin(AreaAdmin):
    form = ZoneForm
    inlines = [Prices]
    list_display = ["name", "region", "profile", "space_count", "links"]
    list_select_related = ["region", "profile"]
    list_filter = ["region"]
    search_fields = ["name"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Zone]:
        return (
            super()
            .get_queryset(request)
            .annotate(count=Count("spaces", filter=Q(spaces__retired_at=None, spaces__replaced=False)))
            .order_by("name")
        )

    def get_inlines(self, request: HttpRequest, obj: Any = None) -> Any:
        """A form that is sent without the prices leaves them as they are."""
        return [] if request.POST and "tariff_lines-TOTAL_FORMS" not in request.POST else self.inlines

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        if any(formset.has_changed() for formset in formsets):
            zoning.apply(form.instance.region)
            if form.instance.tariff_lines.exists():
                self._tell_reach(request, form.instance)

    def _tell_reach(self, request: HttpRequest, zone: Zone) -> None:
        spaces, prices = zone.spaces.current(), [rule for rule in zone.rules if rule.tariff]
        counts = dict(spaces.order_by().values_list("rule_set").annotate(Count("id")))
        priced = overruled = 0
        for pk, stored in RuleSet.objects.in_bulk(counts).items():
            met = [rule for rule in stored.rules.rules if any(overlap.shared(rule, each) for each in prices)]
            priced += counts[pk] * any(rule.paid for rule in met)
            overruled += counts[pk] * any(rule in met for rule in block_prices.among(stored.rules))
        if overruled:
            text = _(
                "Spaces where a price applied from the advice comes first, in some of these hours: "
                "%(count)s. You can take it back under “Prices”."
            )
            messages.warning(request, text % {"count": intcomma(overruled)})
        if priced:
            total = sum(counts.values())
            messages.info(
                request,
                _("The prices apply to %(priced)s of the zone's %(total)s spaces.")
                % {"priced": intcomma(priced), "total": intcomma(total)},
            )
        else:
            messages.warning(
                request,
                _(
                    "No space in this zone has a fee in these hours, so nobody pays these prices. "
                    "Tick “Also charge where parking is free”, or give the zone rules with a paid line."
                ),
            )

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """Django would list every hour of the zone's statistics."""
        using = [row for zone in objs for row in (*zone.closure_set.all(), *zone.subscription_set.all())]
        named = [_("%(zone)s, with its statistics. Its spaces stay.") % {"zone": zone} for zone in objs]
        return (
            named,
            {Zone._meta.verbose_name_plural: len(named)},
            set(),
            [f"{row._meta.verbose_name}: {row}" for row in using],
        )

    @admin.display(description=gettext_lazy("Spaces"), ordering="count")
    def space_count(self, zone: Any) -> str:
        url = reverse("admin:parking_space_changelist")
        return format_html('<a href="{}?zones__id__exact={}">{}</a>', url, zone.pk, intcomma(zone.count))

    @admin.display(description=gettext_lazy("See"))
    def links(self, zone: Zone) -> str:
        return format_html(
            '<a href="{0}?zone={2}">{4}</a> · <a href="{1}?region={3}&zone={2}">{5}</a>',
            *(reverse("admin:map"), reverse("admin:statistics"), zone.pk, zone.region.slug),
            *(_("Map"), _("Statistics")),
        )
