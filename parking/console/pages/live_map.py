"""The live map's page, and the address that it polls."""

from collections import Counter
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from parking.console import access
from parking.console.pages import map_closures, map_data
from parking.console.pages.base import chosen_region, map_settings, needs, page
from parking.curb.street_map import parse_box
from parking.lib.errors import Refusal
from parking.lib.geo import Box, Point
from parking.models import Space, Zone
from parking.models.request import LIVE
from parking.reports.curb import scale


@needs("view_space")
def show(request: HttpRequest) -> HttpResponse:
    regions = access.regions_of(request.user).prefetch_related("zones")
    zone, space = (_named(request, model.objects.filter(region__in=regions)) for model in (Zone, Space))
    region = (space or zone).region if space or zone else chosen_region(request)
    if region is None:
        return page(request, "map", _("Live map"))
    box = Point(space.lat, space.lon).box(40) if space else Box(*zone.shape.bounds) if zone else region.box
    shown = map_settings(
        box,
        liveUrl=reverse("admin:map-live", args=[region.slug]),
        spacesUrl=reverse("admin:parking_space_changelist"),
        faceUrl=reverse("admin:curb-face", args=[region.slug]),
        curbUrl=f"{reverse('admin:curb')}?region={region.slug}",
        scale=scale.for_script(),
        words=_words(),
        statuses=map_data.STATUSES,
        zone=zone and zone.pk,
        zones=list(region.zones.values("id", "name", "area")),
    )
    title = f"{_('Live map')}: {zone or region}"
    return page(request, "map", title, regions=regions, region=region, zone=zone, map=shown)


@needs("view_space")
def live(request: HttpRequest, slug: str) -> HttpResponse:
    region = access.region_or_404(request, slug)
    try:
        box = parse_box(request.GET.get("bbox", ""))
    except Refusal as error:
        return JsonResponse({"detail": str(error)}, status=400)
    states = Counter(region.requests.live().values_list("state", flat=True))
    # Where real drivers are is not the staff's business.
    cars = region.requests.driving().values_list("lon", "lat") if settings.FPS_DEMO else ()
    counts = {"cars": list(cars), "requests": {state: states[state] for state in LIVE}}
    curb = map_data.in_view(region, box, _named(request, region.zones.all()))
    return JsonResponse(curb | map_closures.in_view(region, box, timezone.now()) | counts)


def _named(request: HttpRequest, rows: QuerySet[Any]) -> Any:
    if not (pk := request.GET.get(str(rows.model._meta.model_name))):
        return None
    if not (pk.isascii() and pk.isdigit() and len(pk) < 16):
        raise Http404
    return get_object_or_404(rows, pk=pk)


def _words() -> dict[str, Any]:
    """Its script fills in what stands in braces."""
    return {
        "statuses": {
            "unknown": _("Not reported"),
            "closed": _("Closed"),
            "free": _("Free"),
            "taken": _("Seen taken"),
            "parked": _("Parked"),
            "held": _("Held"),
            "car": _("Simulated car"),
        },
        "faces": {
            "closed": _("Closed"),
            "free": _("Some seen free"),
            "taken": _("Only taken or held ones known"),
        },
        "areas": {"closed": _("Closure in force"), "coming": _("Closure to come")},
        "streets": {"closed": _("Street closed"), "coming": _("Street to be closed")},
        "failed": _("The server does not answer. Trying again."),
        "spacesInView": _(
            "{count} spaces in view. Sightings over {minutes} minutes old are faint. "
            "Click a space for its age and history."
        ),
        "facesInView": _("{count} block faces in view. Zoom in to see single spaces."),
        "zonesOnly": _("Each square sums up its blocks. Zoom in to see single spaces."),
        "estimated": _("Where no driver has reported, the colour is the block's estimate for this hour."),
        "lastSeen": _("Last reported {age}"),
        "estimate": _("This block now: {figure}"),
        "history": _("History of space {id}"),
        "spaces": _("The spaces of this block face"),
        "curb": _("This block through the day"),
    }
