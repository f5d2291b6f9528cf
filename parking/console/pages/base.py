"""What the staff's pages share."""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib import admin
from django.contrib.auth.decorators import permission_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from parking.console import access
from parking.lib.geo import Box
from parking.models import Region

_WORLD = Box(-150, -55, 170, 70)


def needs(codename: str) -> Callable[[Callable[..., HttpResponse]], Callable[..., HttpResponse]]:
    return permission_required(f"parking.{codename}", raise_exception=True)


def page(request: HttpRequest, template: str, title: str, **context: Any) -> HttpResponse:
    return render(
        request, f"staff/{template}.html", admin.site.each_context(request) | context | {"title": title}
    )


def chosen_region(request: HttpRequest) -> Region | None:
    """The one that the address names, or else the first."""
    regions = access.regions_of(request.user)
    if not (slug := request.GET.get("region")):
        return regions.first()
    if region := next((each for each in regions if each.slug == slug), None):
        return region
    raise Http404("There is no such region.")


def map_settings(box: Box | None, **others: Any) -> dict[str, Any]:
    """What static/maps/base-map.js takes."""
    return {"box": box or _WORLD, "tiles": settings.FPS_TILE_URL, "streetsUrl": reverse("streets"), **others}


def document(html: str) -> HttpResponse:
    """A report that carries its own styles and pictures. It can run nothing and load nothing."""
    policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
    return HttpResponse(html, headers={"Content-Security-Policy": policy})
