"""Asking what happens if an area's spaces go or get other rules, and the answers."""

from typing import Any

import numpy as np
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from allocator.network.plane import norm
from parking.console import access
from parking.console.pages import jobs
from parking.console.pages.base import chosen_region, map_settings, needs
from parking.console.pages.curb.base import chosen_day, curb_page
from parking.console.pages.curb.what_if_form import AreaForm, WhatIfForm, day_values
from parking.curb.inventory import inventory_of
from parking.lib.geo import Box, Point
from parking.models import Job, Region, RuleProfile
from parking.reports.curb import blocks, scale, what_if_words
from parking.reports.curb.what_if import Question

_LISTED = 15
# The map opens near enough to show single spaces.
_OPENING_M = 300


@needs("view_hourlytotals")
def show(request: HttpRequest) -> HttpResponse:
    region, may_run = chosen_region(request), request.user.has_perm("parking.simulate")
    if request.method == "POST" and not may_run:
        raise PermissionDenied
    if not region:
        return curb_page(request, "what-if", None)
    has_spaces = len(inventory_of(region).curb) > 0
    form = _form(request, region) if may_run and has_spaces else None
    if form and form.is_valid():
        return jobs.queue(request, form.job())
    earlier = Paginator(_runs(region), _LISTED).get_page(request.GET.get("page"))
    listed = [_described(job) for job in earlier]
    return curb_page(
        request, "what-if", region, form=form, has_spaces=has_spaces, earlier=earlier, listed=listed
    )


@require_POST
@needs("simulate")
def count(request: HttpRequest, slug: str) -> HttpResponse:
    form = AreaForm(access.region_or_404(request, slug), request.POST)
    if not form.is_valid():
        return JsonResponse({"text": " ".join(str(text) for texts in form.errors.values() for text in texts)})
    text = ngettext("This area holds %(spaces)d space.", "This area holds %(spaces)d spaces.", form.spaces)
    return JsonResponse({"text": text % {"spaces": form.spaces}, "area": form.cleaned_data["area"]})


@needs("view_hourlytotals")
@jobs.unless_gone
def result(request: HttpRequest, pk: int) -> HttpResponse:
    slug = get_object_or_404(Job.objects.only("region_slug"), pk=pk).region_slug
    region = access.region_or_404(request, slug)
    job = get_object_or_404(_runs(region), pk=pk)
    if job.state != Job.State.DONE:
        return redirect("admin:job", pk)
    asked, found = Question(**job.options), job.result
    return curb_page(
        request,
        "what-if",
        region,
        "what_if_result",
        **_described(job),
        answer=what_if_words.answer(found),
        caution=what_if_words.caution(found),
        rows=what_if_words.rows(found),
        assumptions=what_if_words.assumptions(asked, found),
        map=map_settings(**found["map"], area=asked.area, scale=scale.for_script()),
    )


def _runs(region: Region) -> QuerySet[Job]:
    runs = Job.objects.filter(
        kind=Job.Kind.WHAT_IF, region_slug=region.slug, created_at__gte=region.created_at
    )
    return runs.select_related("started_by")


def _described(job: Job) -> dict[str, Any]:
    asked = Question(**job.options)
    return {
        "job": job,
        "label": asked.name,
        "change": what_if_words.change(asked),
        "when": what_if_words.when(asked),
    }


def _form(request: HttpRequest, region: Region) -> WhatIfForm:
    """`?like=ID` starts from an earlier question."""
    faces = blocks.of(region, day := chosen_day(request, region))
    initial = day_values(day) | {"hour": faces.telling_hour()}
    if (like := request.GET.get("like", "")[:20]).isdecimal() and (
        job := _runs(region).filter(pk=int(like)).first()
    ):
        profile = RuleProfile.objects.filter(name=job.options["profile"]).first()
        initial = {name: value for name, value in job.options.items() if value is not None}
        initial |= day_values(Question(**job.options).on) | {"profile": profile}
    form = WhatIfForm(region, request.POST if request.method == "POST" else None, initial=initial)
    access.narrowed(request.user, form)
    widget: Any = form.fields["area"].widget
    widget.regions, widget.opening = Region.objects.filter(pk=region.pk), _opening(faces)
    return form


def _opening(faces: blocks.Blocks) -> Box:
    """Around the face that is nearest to the middle of the evidence."""
    curb, known = faces.terms.inventory.curb, faces.firm.any(axis=1)
    xy = curb.xy[curb.face_sample[known] if known.any() else curb.face_sample]
    lon, lat = curb.network.plane.to_lon_lat(xy[norm(xy - np.median(xy, axis=0)).argmin()]).tolist()
    return Point(lat, lon).box(_OPENING_M)


ROUTES: dict[str, tuple[str, Any]] = {
    "what-if": ("curb/what-if/", show),
    "what-if-job": ("curb/what-if/<int:pk>/", result),
    "what-if-count": ("curb/what-if/<slug:slug>/count/", count),
}
