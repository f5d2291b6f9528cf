"""The surveyor's page. It runs on the phone, which fetches its surroundings and sends its counts."""

import hashlib
import json
from datetime import timedelta
from functools import cache
from pathlib import Path
from typing import Any

from django import forms
from django.contrib.staticfiles import finders
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.templatetags.static import static
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from parking.console import access
from parking.console.pages.base import chosen_region, needs
from parking.curb import surroundings
from parking.lib import locks
from parking.lib.errors import Refusal
from parking.lib.geo import Box, Point
from parking.occupancy import activity

_FOLDER = "staff/survey"
_CLOCK_SLACK, _OLDEST = timedelta(minutes=10), timedelta(days=366)


class PlaceForm(forms.Form):
    lat = forms.FloatField(required=False, min_value=-90, max_value=90)
    lon = forms.FloatField(required=False, min_value=-180, max_value=180)
    face = forms.IntegerField(required=False, min_value=0, max_value=2**62)
    street = forms.CharField(required=False, max_length=200)


class CountForm(forms.Form):
    key = forms.SlugField(max_length=64)
    face = forms.IntegerField(min_value=0, max_value=2**62)
    at = forms.DateTimeField()
    occupied = forms.IntegerField(min_value=0, max_value=999)

    def clean_at(self) -> Any:
        if not timezone.now() - _OLDEST < self.cleaned_data["at"] < timezone.now() + _CLOCK_SLACK:
            raise forms.ValidationError(
                _("Its time is in the future, or over a year ago. Check the phone's clock.")
            )
        return self.cleaned_data["at"]


@needs("add_count")
def show(request: HttpRequest) -> HttpResponse:
    region = chosen_region(request)
    context = {"region": region, "regions": access.regions_of(request.user)}
    return render(request, "staff/survey.html", context)


@needs("add_count")
def faces(request: HttpRequest) -> HttpResponse:
    """Around a position, a face or a street. A position chooses among the user's regions."""
    if not (form := PlaceForm(request.GET)).is_valid():
        return _refused(form)
    if not (region := chosen_region(request)):
        return JsonResponse({"detail": _("You have no region to count in.")}, status=404)
    lat, lon, face, street = (form.cleaned_data[name] for name in form.fields)
    point: Point | None
    if lat is not None and lon is not None:
        here = access.regions_of(request.user).touching(Box(lon, lat, lon, lat))  # type: ignore[attr-defined]
        region, point = region if region in here else here.first() or region, Point(lat, lon)
    elif street:
        named = region.faces.filter(street__icontains=street).values_list("id", flat=True)
        if not (point := surroundings.middle_of(region, list(named))):
            return JsonResponse({"detail": _("No street with spaces has that name.")}, status=404)
    else:
        point = surroundings.middle_of(region, [face or 0]) or surroundings.middle_of(region) or region.centre
    return JsonResponse(surroundings.around(region, point))


@needs("add_count")
@require_POST
def count(request: HttpRequest, slug: str) -> HttpResponse:
    """The same key again counts once. With another number, it corrects the count."""
    if not (region := access.regions_of(request.user).filter(slug=slug).first()):
        return JsonResponse({"detail": _("You may not count in this region.")}, status=404)
    if not (form := CountForm(request.POST)).is_valid():
        return _refused(form)
    key, face, at, occupied = (form.cleaned_data[name] for name in form.fields)
    try:
        with locks.counting(region.pk):
            region.counts.filter(source=None, key=key, at=at).exclude(occupied=occupied).delete()
            activity.record_count(region, face, at, occupied, key, request.user)
    except Refusal as refusal:
        return JsonResponse({"detail": str(refusal)}, status=400)
    return JsonResponse({"key": key})


@needs("add_count")
def worker(request: HttpRequest) -> HttpResponse:
    """Served from under the page's address, which so is its whole scope."""
    files = _files()
    version = hashlib.sha256(b"".join(path.read_bytes() for path in files.values())).hexdigest()[:12]
    release = {"version": version, "page": reverse("admin:survey"), "files": list(map(static, files))}
    source = files[f"{_FOLDER}/service-worker.js"].read_text(encoding="utf-8")
    return HttpResponse(f"const RELEASE = {json.dumps(release)};\n{source}", "text/javascript")


@cache
def _files() -> dict[str, Path]:
    folder = Path(str(finders.find(_FOLDER)))
    own = {f"{_FOLDER}/{path.name}": path for path in sorted(folder.iterdir())}
    return own | {"icon.svg": Path(str(finders.find("icon.svg")))}


def _refused(form: forms.Form) -> HttpResponse:
    detail = " ".join(f"{name}: {errors[0]}" for name, errors in form.errors.items())
    return JsonResponse({"detail": detail}, status=400)


ROUTES: dict[str, tuple[str, Any]] = {
    "survey": ("survey/", show),
    "survey-faces": ("survey/faces/", faces),
    "survey-count": ("survey/counts/<slug:slug>/", count),
    "survey-worker": ("survey/service-worker.js", worker),
}
