"""The live map's page, and the address that it polls."""

from collections import Counter
from typing import Any

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone

from parking.console.pages import map_closures, map_data
from parking.console.pages.base import map_settings, needs, page
from parking.curb.street_map import parse_box
from parking.lib.errors import Refusal
from parking.lib.geo import Box, Point
from parking.models import Region, Space, Zone
from parking.models.request import LIVE


@needs("view_space")
def show(request: HttpRequest) -> HttpResponse:
    regions, zone = list(Region.objects.prefetch_related("zones")), _named(request, "zone", Zone)
    space, slug = _named(request, "space", Space), request.GET.get("region")
    region = (
        (space or zone).region
        if space or zone
        else next((r for r in regions if slug in (None, r.slug)), None)
    )
    if region is None:
        if slug:
            raise Http404("There is no such region.")
        return page(request, "map", "Live map")
    box = Point(space.lat, space.lon).box(40) if space else Box(*zone.shape.bounds) if zone else region.box
    shown = map_settings(
        box,
        liveUrl=reverse("admin:map-live", args=[region.slug]),
        spacesUrl=reverse("admin:parking_space_changelist"),
        statuses=map_data.STATUSES,
        zone=zone and zone.pk,
        zones=list(region.zones.values("id", "name", "area")),
    )
    return page(
        request, "map", f"Live map: {zone or region}", regions=regions, region=region, zone=zone, map=shown
    )


@needs("view_space")
def live(request: HttpRequest, slug: str) -> HttpResponse:
    region = get_object_or_404(Region, slug=slug)
    try:
        box = parse_box(request.GET.get("bbox", ""))
    except Refusal as error:
        return JsonResponse({"detail": str(error)}, status=400)
    states = Counter(region.requests.live().values_list("state", flat=True))
    # Where real drivers are is not the staff's business.
    cars = region.requests.driving().values_list("lon", "lat") if settings.FPS_DEMO else ()
    counts = {"cars": list(cars), "requests": {state: states[state] for state in LIVE}}
    curb = map_data.in_view(region, box, _named(request, "zone", Zone))
    return JsonResponse(curb | map_closures.in_view(region, box, timezone.now()) | counts)


def _named(request: HttpRequest, name: str, model: Any) -> Any:
    if not (pk := request.GET.get(name)):
        return None
    if not (pk.isascii() and pk.isdigit() and len(pk) < 16):
        raise Http404(f"There is no such {name}.")
    return get_object_or_404(model, pk=pk)
