"""Reads what the address of the curb's map says."""

from collections.abc import Callable
from functools import wraps

import shapely
from django.core.exceptions import BadRequest, ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from shapely.geometry.base import BaseGeometry

from parking.curb.street_map import parse_box
from parking.lib import shapes
from parking.lib.errors import Refusal
from parking.lib.geo import Box
from parking.models import Region, Zone


def refusing(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Answers a bad address with the reason, which Django's own page leaves out."""

    @wraps(view)
    def answer(request: HttpRequest, **parts: str) -> HttpResponse:
        try:
            return view(request, **parts)
        except (BadRequest, Refusal, ValidationError) as error:
            reason = error.messages[0] if isinstance(error, ValidationError) else str(error)
            return HttpResponseBadRequest(reason, content_type="text/plain; charset=utf-8")

    return answer


def number(request: HttpRequest, name: str) -> int | None:
    if not (text := request.GET.get(name)):
        return None
    if not (text.isascii() and text.isdigit() and len(text) < 16):
        raise BadRequest(_("“%(name)s” must be a whole number.") % {"name": name})
    return int(text)


def hour(request: HttpRequest) -> int | None:
    if (found := number(request, "hour")) and found > 23:
        raise BadRequest(_("The hour must be from 0 to 23."))
    return found


def zone(request: HttpRequest, region: Region) -> Zone | None:
    pk = number(request, "zone")
    return None if pk is None else get_object_or_404(region.zones, pk=pk)


def box(request: HttpRequest) -> Box:
    """With no `bbox`, everywhere."""
    west, south, east, north = parse_box(request.GET.get("bbox", "-180,-90,180,90"))
    return Box(*(min(max(degrees, -360), 360) for degrees in (west, south, east, north)))


def area(request: HttpRequest) -> BaseGeometry:
    """`area` gives the longitude and latitude of each corner in turn. Without it, the box."""
    if not (text := request.GET.get("area")):
        return shapely.box(*box(request))
    try:
        numbers = [float(each) for each in text.split(",")]
        corners = list(zip(numbers[::2], numbers[1::2], strict=True))
    except ValueError:
        corners = []
    if len(corners) < 3:
        raise BadRequest(_("An area needs at least three corners, each a longitude and a latitude."))
    return shapes.parse({"type": "Polygon", "coordinates": [[*corners, corners[0]]]})
