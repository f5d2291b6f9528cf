"""What the staff's pages share."""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib import admin
from django.contrib.auth.decorators import permission_required
from django.forms import BaseForm
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from parking.console import access
from parking.lib.geo import Box
from parking.models import Region, belonging

_WORLD = Box(-150, -55, 170, 70)


def needs(codename: str) -> Callable[[Callable[..., HttpResponse]], Callable[..., HttpResponse]]:
    return permission_required(f"parking.{codename}", raise_exception=True)


def page(request: HttpRequest, template: str, title: str, **context: Any) -> HttpResponse:
    """Its times are by the clock of the `region` or the `job` that it is given."""
    for form in context.values():
        if isinstance(form, BaseForm):
            access.narrowed(request.user, form)
    job = context.get("job")
    region = context.get("region") or (job and belonging.region_of(job))
    with timezone.override(region.time_zone if region else timezone.get_current_timezone()):
        context |= {"title": title, "region_shown": region}
        return render(request, f"staff/{template}.html", admin.site.each_context(request) | context)


def chosen_region(request: HttpRequest) -> Region | None:
    """The one that the address names, or else the first."""
    regions = access.regions_of(request.user)
    if not (slug := request.GET.get("region")):
        return regions.first()
    if region := next((each for each in regions if each.slug == slug), None):
        return region
    raise Http404(_("There is no such region."))


def map_settings(box: Box | None, **others: Any) -> dict[str, Any]:
    """What static/maps/base-map.js takes."""
    return {"box": box or _WORLD, "tiles": settings.FPS_TILE_URL, "streetsUrl": reverse("streets"), **others}


def csv_file(content: bytes, name: str) -> HttpResponse:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return HttpResponse(content, "text/csv; charset=utf-8", headers=headers)


def document(html: str) -> HttpResponse:
    """A report that carries its own styles and pictures. It can run nothing and load nothing."""
    policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
    return HttpResponse(html, headers={"Content-Security-Policy": policy})
