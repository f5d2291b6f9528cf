"""The live map and its data."""

from collections import Counter
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.contrib import admin
from django.contrib.auth.decorators import permission_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from parking.errors import Refusal
from parking.geo import Box
from parking.models import Region, State
from parking.models.request import LIVE
from parking.street_map import parse_box

_MOST_SPACES = 12_000
_may_see = permission_required("parking.view_space", raise_exception=True)


@_may_see
def page(request: HttpRequest) -> HttpResponse:
    regions = list(Region.objects.all())
    region = get_object_or_404(Region, slug=request.GET["region"]) if "region" in request.GET else None
    region = region or next(iter(regions), None)
    context = admin.site.each_context(request) | {"title": "Live map", "regions": regions, "region": region}
    if region:
        context["map"] = {
            "box": region.box,
            "tiles": settings.FPS_TILE_URL,
            "streetsUrl": reverse("streets"),
            "liveUrl": reverse("admin:map-live", args=[region.slug]),
            "spacesUrl": reverse("admin:parking_space_changelist"),
        }
    return render(request, "staff/map.html", context)


def _in_view(data: Callable[[Region, Box], dict[str, Any]]) -> Callable[..., HttpResponse]:
    @_may_see
    @wraps(data)
    def view(request: HttpRequest, slug: str) -> HttpResponse:
        try:
            box = parse_box(request.GET.get("bbox", ""))
        except Refusal as error:
            return JsonResponse({"detail": str(error)}, status=400)
        return JsonResponse(data(get_object_or_404(Region, slug=slug), box))

    return view


@_in_view
def live(region: Region, box: Box) -> dict[str, Any]:
    holders = dict(region.requests.holding().values_list("space_id", "state"))
    columns = "id", "lon", "lat", "reclaim_at", "closed", "reachable", "rule_set__unreadable"
    in_view = region.spaces.current().within(box)
    rows = list(in_view.values_list(*columns)[: _MOST_SPACES + 1])
    if crowded := len(rows) > _MOST_SPACES:
        rows = list(in_view.filter(pk__in=list(holders)[:_MOST_SPACES]).values_list(*columns))
    spaces = [
        (
            pk,
            lon,
            lat,
            _status(holders.get(pk), bool(reclaim_at), closed or not reachable or bool(unreadable)),
        )
        for pk, lon, lat, reclaim_at, closed, reachable, unreadable in rows
    ]
    states = Counter(region.requests.live().values_list("state", flat=True))
    # Where real drivers are is not the staff's business.
    cars = region.requests.driving().values_list("lon", "lat") if settings.FPS_DEMO else ()
    return {
        "spaces": spaces,
        "crowded": crowded,
        "cars": list(cars),
        "requests": {s: states[s] for s in LIVE},
    }


def _status(holder_state: str | None, seen_taken: bool, closed: bool) -> str:
    if holder_state:
        return "parked" if holder_state == State.PARKED else "held"
    return "closed" if closed else "taken" if seen_taken else "free"
