"""Where to count: the list, its map, and the sheet for the surveyors."""

from typing import Any

from django import forms
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.console import access
from parking.console.pages.base import chosen_region, csv_file, map_settings, needs
from parking.console.pages.curb.base import chosen_day, curb_page
from parking.curb import face_lines, face_names
from parking.curb.inventory import inventory_of
from parking.lib.geo import Box
from parking.models import Region, Zone
from parking.occupancy import activity, estimate
from parking.reports.curb import counting
from parking.reports.statistics.export import as_csv

_DEFAULTS = {"first": 8, "end": 18, "count": 20, "zone": ""}
_MARGIN_DEGREES = 0.001


class ShiftForm(forms.Form):
    day = forms.TypedChoiceField(label=gettext_lazy("A usual"), choices=list(WEEKDAYS.items()), coerce=int)
    first = forms.IntegerField(label=gettext_lazy("From (hour)"), min_value=0, max_value=23)
    end = forms.IntegerField(label=gettext_lazy("Until (hour)"), min_value=1, max_value=24)
    count = forms.IntegerField(label=gettext_lazy("Block faces"), min_value=1, max_value=200)
    zone = forms.ModelChoiceField(
        Zone.objects.none(),
        label=gettext_lazy("Zone"),
        required=False,
        empty_label=gettext_lazy("The whole region"),
    )

    def clean(self) -> None:
        if not self.errors and self.cleaned_data["first"] >= self.cleaned_data["end"]:
            raise forms.ValidationError(_("The surveyors' hours must end after they begin."))


@needs("view_hourlytotals")
def show(request: HttpRequest) -> HttpResponse:
    if not (region := chosen_region(request)):
        return curb_page(request, "counting", None)
    form = _form(request, region)
    rows = _rows(region, form) if form.is_valid() else []
    lines = face_lines.of(region)
    faces = [visit.face for visit, _name in rows]
    points = lines.middle[faces]
    box = (
        Box(*(points.min(axis=0) - _MARGIN_DEGREES), *(points.max(axis=0) + _MARGIN_DEGREES))
        if rows
        else None
    )
    return curb_page(
        request,
        "counting",
        region,
        form=form,
        rows=rows,
        map=map_settings(box, lines=lines.coordinates(faces), points=points.tolist()),
        pending=estimate.pending(region),
        generated=activity.has_generated(region),
    )


@needs("view_hourlytotals")
def sheet(request: HttpRequest, slug: str) -> HttpResponse:
    """With `time` and `occupied` filled in, it is a file for `import_counts`."""
    region = access.region_or_404(request, slug)
    if not (form := _form(request, region)).is_valid():
        raise BadRequest(form.errors.as_text())
    curb, weekday = inventory_of(region).curb, WEEKDAYS[form.cleaned_data["day"]]
    table: list[tuple[object, ...]] = [("place", "advice", "lat", "lon", "spaces", "time", "occupied")]
    for visit, name in _rows(region, form):
        lon, lat = curb.network.plane.to_lon_lat(curb.xy[curb.face_sample[visit.face]]).round(7).tolist()
        advice = _("Count on a %(weekday)s at about %(hour)d:30") % {"weekday": weekday, "hour": visit.hour}
        table.append((name, advice, lat, lon, visit.spaces, "", ""))
    return csv_file(as_csv(table), f"{slug}-counts.csv")


def _form(request: HttpRequest, region: Region) -> ShiftForm:
    day = chosen_day(request, region)
    given = {name: request.GET.get(name) or default for name, default in _DEFAULTS.items()}
    form = ShiftForm(given | {"day": day if isinstance(day, int) else day.weekday()}, label_suffix="")
    form.fields["zone"].queryset = region.zones.all()  # type: ignore[attr-defined]
    return form


def _rows(region: Region, form: ShiftForm) -> list[tuple[counting.Visit, str]]:
    day, first, end, count, zone = (form.cleaned_data[name] for name in form.fields)
    visits = counting.visits(region, day, range(first, end), count, zone)
    return list(zip(visits, face_names.of(region, [visit.face_id for visit in visits]), strict=True))


ROUTES: dict[str, tuple[str, Any]] = {
    "counting": ("curb/counting/", show),
    "counting-sheet": ("curb/counting/<slug:slug>.csv", sheet),
}
