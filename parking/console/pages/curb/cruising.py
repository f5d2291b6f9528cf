"""How much driving is search. The first visit starts the simulation that the figures are read from."""

from typing import Any

import numpy as np
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from parking.console import access
from parking.console.jobs.curb_simulations import curve_job
from parking.console.pages import jobs
from parking.console.pages.base import chosen_region, csv_file, needs
from parking.console.pages.curb.base import chosen_day, curb_page
from parking.curb.inventory import inventory_of
from parking.models import Job, Region
from parking.occupancy import activity, estimate
from parking.reports.curb import blocks, cruising, cruising_words, search_curve
from parking.reports.statistics.export import as_csv

_LISTED = 40
_TOTALS = {
    "minutes.without": _("Minutes, without FPS"),
    "minutes.with_fps": _("Minutes, with FPS"),
    "km.without": _("Kilometres, without FPS"),
    "km.with_fps": _("Kilometres, with FPS"),
}


@needs("view_hourlytotals")
@require_safe
def show(request: HttpRequest) -> HttpResponse:
    """The simulation only fills a cache, once for each state of the region, so any reader sets it off."""
    region = chosen_region(request)
    if not region or not len(inventory_of(region).curb):
        return curb_page(request, "cruising", region)
    day, job = chosen_day(request, region), curve_job(region)
    context: dict[str, Any] = {"day": day, "job": job}
    if done := _finished(region):
        context |= _figures(request, region, day, done)
    return curb_page(request, "cruising", region, **context)


@needs("view_hourlytotals")
def download(request: HttpRequest) -> HttpResponse:
    region = chosen_region(request)
    if not (region and len(inventory_of(region).curb) and (done := _finished(region))):
        return _to_page(region)
    day = chosen_day(request, region)
    found = cruising.of(region, day, search_curve.read(done.result), _everywhere(request))
    name = f"cruising-estimates-{region.slug}-{day if not isinstance(day, int) else f'weekday-{day + 1}'}.csv"
    return csv_file(as_csv(cruising.rows(found)), name)


@require_POST
@needs("simulate")
def again(request: HttpRequest, slug: str) -> HttpResponse:
    """Only after a failure."""
    curve_job(region := access.region_or_404(request, slug), again=True)
    return _to_page(region)


@needs("view_hourlytotals")
@jobs.unless_gone
def of_job(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job.objects.only("region_slug"), pk=pk, kind=Job.Kind.CRUISING)
    return _to_page(access.region_or_404(request, job.region_slug))


def _to_page(region: Region | None) -> HttpResponse:
    return redirect(reverse("admin:cruising", query={"region": region.slug} if region else None))


def _finished(region: Region) -> Job | None:
    return search_curve.jobs(region).filter(state=Job.State.DONE).first()


def _everywhere(request: HttpRequest) -> bool:
    return request.GET.get("curb") == "all"


def _figures(request: HttpRequest, region: Region, day: estimate.Day, done: Job) -> dict[str, Any]:
    curve = search_curve.read(done.result)
    found = cruising.of(region, day, curve, _everywhere(request))
    whole, *parts = found.areas
    area = next((each for each in parts if each.key == request.GET.get("area")), whole)
    total = request.GET.get("total", "")
    total = total if total in _TOTALS else next(iter(_TOTALS))
    unit, way = total.split(".")
    hours = np.flatnonzero(np.isfinite(whole.occupancy[:24])).tolist()
    counted = np.isfinite(area.occupancy[:24])
    listed = Paginator(parts, _LISTED).get_page(request.GET.get("page"))
    return {
        "found": found,
        "area": area,
        "day_words": blocks.day_words(day),
        "everywhere": _everywhere(request),
        "evidence": cruising_words.evidence(found),
        "generated": activity.has_generated(region),
        "pending": estimate.pending(region),
        "headline": cruising_words.headline(area, totals=found.known_share > 0),
        "verdict": cruising_words.verdict(area),
        "by_hour": cruising_words.by_hour(area),
        "totals": _TOTALS,
        "total": total,
        "hours": hours,
        "part_of_day": blocks.spans(counted) if counted.any() and not counted.all() else "",
        "listed": listed,
        "by_area": cruising_words.by_area([whole, *listed], unit, way, hours),
        "curve": cruising_words.curve_rows(curve),
        "assumptions": cruising_words.assumptions(found, done.result),
    }


ROUTES: dict[str, tuple[str, Any]] = {
    "cruising": ("curb/cruising/", show),
    "cruising-csv": ("curb/cruising.csv", download),
    "cruising-job": ("curb/cruising/<int:pk>/", of_job),
    "cruising-again": ("curb/cruising/<slug:slug>/again/", again),
}
