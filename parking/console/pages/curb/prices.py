"""Price advice: the page, its settings, and applying it."""

from typing import Any
from uuid import UUID, uuid4

import numpy as np
from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext
from django.views.decorators.http import require_POST

from parking.console import access, change_log, price_changes
from parking.console.pages.base import chosen_region, csv_file, needs
from parking.console.pages.curb.base import curb_page
from parking.curb import face_names
from parking.lib import locks
from parking.lib.errors import Conflict
from parking.models import PriceChange, PricePolicy, Region
from parking.occupancy import activity, estimate
from parking.occupancy.evidence import Basis
from parking.reports.curb import advice_words, price_advice
from parking.reports.curb.price_advice import Advice, Row, Verdict
from parking.reports.statistics.export import as_csv
from parking.rules import money

_PER_PAGE = 100
_VERDICTS = {verdict.name.lower(): verdict for verdict in Verdict}
_BANDS_HELP = gettext_lazy("Whole hours, such as 9-12, 12-15. Leave it empty for no advice on those days.")


class PolicyForm(forms.ModelForm):
    class Meta:
        model = PricePolicy
        fields = ["raise_from", "keep_from", "lower_from", "step", "floor", "weekday_bands", "weekend_bands"]
        help_texts = {
            "lower_from": gettext_lazy("Below this, down two steps."),
            "weekday_bands": _BANDS_HELP,
            "weekend_bands": _BANDS_HELP,
        }

    def _post_clean(self) -> None:
        if not self.errors:  # the fields can be compared only once each is sound
            super()._post_clean()  # type: ignore[misc]


@needs("view_hourlytotals")
def show(request: HttpRequest) -> HttpResponse:
    if not (region := chosen_region(request)):
        return curb_page(request, "prices", None)
    advice, policy = price_advice.of(region), PricePolicy.of(region)
    chosen = _filtered(region, advice, request.GET)
    part = Paginator(range(len(chosen)), _PER_PAGE).get_page(request.GET.get("page"))
    tally = np.bincount(advice.table["verdict"], minlength=len(Verdict)).tolist()
    advised = advice.table[advice.table["verdict"] < Verdict.KEEP]
    changes = region.price_changes.select_related("made_by").annotate(count=Count("prices")).order_by("-id")
    return curb_page(
        request,
        "prices",
        region,
        policy=policy,
        step=money.written(policy.step, region.currency),
        floor=money.written(policy.floor, region.currency),
        summary=[(name, advice_words.VERDICTS[each], tally[each]) for name, each in _VERDICTS.items()],
        bands=[(band.when, band.words) for band in advice.bands],
        rows=_shown(region, list(advice.rows(chosen[part.object_list]))),  # type: ignore[call-overload]
        part=part,
        applicable=int(chosen["applies"].sum()),
        has_spaces=bool(len(advice.table) or advice.unlisted_faces),
        all_thin=tally[Verdict.THIN] == len(advice.table),
        lacks_rates=any(
            number == price_advice.UNSAID or (number >= 0 and not advice.tariffs[number])
            for number in np.unique(advised["tariff"])
        ),
        unlisted_faces=advice.unlisted_faces,
        pending=estimate.pending(region),
        generated=activity.has_generated(region),
        changes=Paginator(changes, 10).get_page(request.GET.get("changes")),
    )


@needs("view_hourlytotals")
def download(request: HttpRequest, slug: str) -> HttpResponse:
    region = access.region_or_404(request, slug)
    advice = price_advice.of(region)
    content = as_csv(advice_words.table(region, advice, _filtered(region, advice, request.GET)))
    return csv_file(content, f"{slug}-prices.csv")


@needs("change_tariffline")
def settings(request: HttpRequest, slug: str) -> HttpResponse:
    region = access.region_or_404(request, slug)
    form = PolicyForm(request.POST if request.method == "POST" else None, instance=PricePolicy.of(region))
    if not form.is_valid():
        return curb_page(request, "prices", region, "price_settings", form=form)
    with locks.importing(region.slug):
        PricePolicy.objects.update_or_create(region=region, defaults=form.cleaned_data)
        differences = (
            change_log.difference(
                str(form[name].label), str(form.initial[name]), str(form.cleaned_data[name])
            )
            for name in form.changed_data
        )
        change_log.log(
            request.user.pk,
            [region],
            " ".join([_("Changed the settings of the price advice."), *differences]),
        )
    return _back(request, region, _("The settings are saved. No price has changed."))


@needs("change_tariffline")
@require_POST
def apply(request: HttpRequest, slug: str) -> HttpResponse:
    """Shows what would change, and changes it once that is confirmed."""
    region = access.region_or_404(request, slug)
    if "digest" not in request.POST:
        if not (rows := _ticked(region, request)):
            return _back(
                request, region, _("Choose at least one row with an advised price."), messages.WARNING
            )
        keys = "" if "all" in request.POST else " ".join(row.key for row in rows)
        carried = {"row": keys} if keys else {"all": "1"}
        carried |= {"digest": price_changes.digest(rows), "key": str(uuid4())}
        shown = {"rows": _shown(region, rows[:_PER_PAGE]), "count": len(rows), "more": len(rows[_PER_PAGE:])}
        return curb_page(request, "prices", region, "price_confirm", carried=carried, **shown)
    try:
        key = UUID(request.POST.get("key", ""))
    except ValueError:
        raise BadRequest("The confirmation lacks its key.") from None
    with locks.importing(region.slug):
        if PriceChange.objects.filter(key=key).exists():
            return _back(
                request, region, _("This was confirmed before. Nothing more has changed."), messages.INFO
            )
        region.refresh_from_db()
        rows = _ticked(region, request)
        if not rows or price_changes.digest(rows) != request.POST["digest"]:
            text = _(
                "The advice has changed since you chose these rows, so nothing was applied. Choose again."
            )
            return _back(request, region, text, messages.WARNING)
        price_changes.make(region, rows, key, request.user.pk)
    text = ngettext("%(count)d new price is in force.", "%(count)d new prices are in force.", len(rows))
    return _back(request, region, text % {"count": len(rows)})


@needs("view_hourlytotals")
def change(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    region = access.region_or_404(request, slug)
    made = get_object_or_404(region.price_changes, pk=pk)
    part = Paginator(made.prices.order_by("id"), _PER_PAGE).get_page(request.GET.get("page"))
    rows = price_changes.described(region, list(part))
    return curb_page(request, "prices", region, "price_change", change=made, rows=rows, part=part)


@needs("change_tariffline")
@require_POST
def undo(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    region = access.region_or_404(request, slug)
    try:
        price_changes.undo(get_object_or_404(region.price_changes, pk=pk), request.user.pk)
    except Conflict as refusal:
        return _back(request, region, str(refusal), messages.INFO)
    return _back(request, region, _("The change is taken back. A later change to the same hours stays."))


def _filtered(region: Region, advice: Advice, query: QueryDict) -> np.ndarray:
    table = advice.table
    if name := query.get("advice"):
        table = table[table["verdict"] == _VERDICTS.get(name, -1)]
    if when := query.get("band"):
        table = table[np.array([band.when == when for band in advice.bands])[table["band"]]]
    if street := query.get("street", "").strip():
        faces = region.faces.filter(street__icontains=street[:200])
        table = table[np.isin(table["face_id"], list(faces.values_list("id", flat=True)))]
    return table


def _ticked(region: Region, request: HttpRequest) -> list[Row]:
    advice = price_advice.of(region)
    table = _filtered(region, advice, request.GET)
    keys = set(" ".join(request.POST.getlist("row")).split())
    return [row for row in advice.rows(table[table["applies"]]) if "all" in request.POST or row.key in keys]


def _shown(region: Region, rows: list[Row]) -> list[dict[str, Any]]:
    names = face_names.of(region, [row.face_id for row in rows])
    return [
        {
            "row": row,
            "name": name,
            "percents": price_advice.percent(np.array([row.occupancy, row.low, row.high])).tolist(),
            "basis": estimate.BASIS_WORDS[Basis(row.basis)],
            "style": row.verdict.name.lower(),
            "verdict": advice_words.VERDICTS[row.verdict],
            "today": advice_words.price_today(row, region.currency),
            "outcome": advice_words.outcome(row, region.currency),
        }
        for row, name in zip(rows, names, strict=True)
    ]


def _back(request: HttpRequest, region: Region, text: str, level: int = messages.SUCCESS) -> HttpResponse:
    messages.add_message(request, level, text)
    return redirect(f"{reverse('admin:prices')}?region={region.slug}")


ROUTES: dict[str, tuple[str, Any]] = {
    "prices": ("curb/prices/", show),
    "prices-csv": ("curb/prices/<slug:slug>.csv", download),
    "prices-settings": ("curb/prices/<slug:slug>/settings/", settings),
    "prices-apply": ("curb/prices/<slug:slug>/apply/", apply),
    "prices-change": ("curb/prices/<slug:slug>/<int:pk>/", change),
    "prices-undo": ("curb/prices/<slug:slug>/<int:pk>/undo/", undo),
}
