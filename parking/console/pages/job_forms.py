"""What staff choose when they start an import or a simulation."""

from dataclasses import asdict
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.contrib.humanize.templatetags.humanize import intcomma
from django.utils.functional import lazy
from django.utils.text import format_lazy, slugify
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from allocator.simulation.runs import NAMES
from parking.console.drawing import ShapeField
from parking.console.pages.upload_fields import UploadField
from parking.importers.city.records import MOST_MB
from parking.lib import shapes
from parking.lib.geo import Point
from parking.models import Job, Region

# What a public Overpass server can be asked for at once.
_LARGEST_BOX_KM2 = 100
_number = lazy(intcomma, str)


class StreetsForm(forms.Form):
    region = forms.ModelChoiceField(
        Region.objects.all(),
        label=gettext_lazy("Region"),
        required=False,
        empty_label=gettext_lazy("A new region"),
    )
    name = forms.CharField(label=gettext_lazy("Name of the new region"), max_length=100, required=False)
    place = forms.CharField(
        label=gettext_lazy("Streets by place name"),
        max_length=200,
        required=False,
        help_text=gettext_lazy(
            "Such as “Borsigwalde, Berlin”. Downloads up to 3 km by 3 km from OpenStreetMap."
        ),
    )
    file = UploadField(
        label=gettext_lazy("Or from a file"),
        required=False,
        help_text=format_lazy(
            gettext_lazy(".osm.pbf, .osm, .osm.gz, .osm.bz2 or Overpass JSON, up to {size} MB."),
            size=MOST_MB,
        ),
    )
    box = ShapeField(
        label=gettext_lazy("Or in a drawn box"),
        required=False,
        help_text=format_lazy(gettext_lazy("Up to {size} km²."), size=_LARGEST_BOX_KM2),
    )
    infer_spaces = forms.BooleanField(
        label=gettext_lazy("Estimate spaces"),
        required=False,
        initial=True,
        help_text=gettext_lazy("On streets for which the map says nothing about parking."),
    )
    time_zone = forms.ChoiceField(
        label=gettext_lazy("Time zone"),
        choices=lambda: [
            ("", gettext_lazy("Automatic")),
            *((name, name) for name in sorted(available_timezones())),
        ],
        required=False,
    )
    driving_side = forms.ChoiceField(
        label=gettext_lazy("Driving side"),
        choices=[
            ("", gettext_lazy("Automatic")),
            ("right", gettext_lazy("Right")),
            ("left", gettext_lazy("Left")),
        ],
        required=False,
    )
    replace = forms.BooleanField(
        label=gettext_lazy("Replace"),
        required=False,
        help_text=gettext_lazy("Accept streets of somewhere else for this region."),
    )

    def clean_box(self) -> list[float] | None:
        if not self.cleaned_data["box"]:
            return None
        west, south, east, north = box = shapes.parse(self.cleaned_data["box"]).bounds
        corner = Point(south, west)
        km2 = corner.distance_m(Point(south, east)) * corner.distance_m(Point(north, west)) / 1e6
        if km2 > _LARGEST_BOX_KM2 or east - west > 10:
            raise forms.ValidationError(
                _("This box covers more than %(size)s km². Draw a smaller one, or upload a file.")
                % {"size": _LARGEST_BOX_KM2}
            )
        return list(box)

    def clean(self) -> dict[str, Any]:
        asked = self.cleaned_data
        if self.errors:
            return asked
        if sum(bool(asked[name]) for name in ("place", "file", "box")) != 1:
            raise forms.ValidationError(_("Give one of these: a place name, a file or a box."))
        asked["name"] = "" if asked["region"] else asked["name"] or asked["place"][:100]
        if not asked["region"] and not asked["name"]:
            self.add_error("name", _("Name the new region."))
        elif Region.objects.filter(name__iexact=asked["name"]).exists():
            self.add_error("name", _("There is a region of this name. Choose it above to update it."))
        return asked

    def job(self) -> Job:
        asked = dict(self.cleaned_data)
        region, file = asked.pop("region"), asked.pop("file")
        job = Job(
            kind=Job.Kind.STREETS,
            region_slug=region.slug if region else _new_slug(asked["name"]),
            options=asked,
        )
        if file:
            job.file_name, job.file = file.name[-200:], file.read()
        return job


class OwnStreetsForm(StreetsForm):
    """For staff who are limited to their regions: they make no new one, and move none elsewhere."""

    region = forms.ModelChoiceField(Region.objects.all(), label=gettext_lazy("Region"), empty_label=None)
    name = replace = None  # type: ignore[assignment]


def _new_slug(name: str) -> str:
    taken = {
        *Region.objects.values_list("slug", flat=True),
        *Job.objects.filter(state__in=["queued", "running", "preview"]).values_list("region_slug", flat=True),
    }
    stem = slugify(name)[:44] or "region"
    return next(
        slug for slug in (stem, *(f"{stem}-{n}" for n in range(2, len(taken) + 3))) if slug not in taken
    )


def _whole(label: Any, initial: int, low: int, high: int, text: Any = "") -> forms.IntegerField:
    return forms.IntegerField(
        label=label,
        initial=initial,
        min_value=low,
        max_value=high,
        help_text=format_lazy(
            "{} {}",
            text,
            format_lazy(gettext_lazy("From {low} to {high}."), low=_number(low), high=_number(high)),
        ),
    )


class SimulationForm(forms.Form):
    region = forms.ModelChoiceField(Region.objects.all(), label=gettext_lazy("Region"), empty_label=None)
    policies = forms.MultipleChoiceField(
        label=gettext_lazy("Compare"),
        choices=[(name, name) for name in NAMES],
        initial=["cruising", "fpa1", "fpa2"],
        widget=forms.CheckboxSelectMultiple,
        help_text=gettext_lazy(
            "“cruising” is a practised local with no app, and “fpa2” the recommended policy."
        ),
    )
    occupancy = _whole(gettext_lazy("Spaces held by other cars (%)"), 85, 0, 99)
    adoption = _whole(gettext_lazy("Drivers who use the app (%)"), 100, 1, 100)
    drivers = _whole(gettext_lazy("Drivers"), 200, 1, 2000)
    arrival_minutes = _whole(gettext_lazy("Arriving over (minutes)"), 15, 1, 120)
    destinations = _whole(gettext_lazy("Destinations"), 8, 1, 100, gettext_lazy("Near the region's centre."))
    spaces = _whole(
        gettext_lazy("Spaces"), 1024, 10, 10_000, gettext_lazy("Drawn from those around the centre.")
    )
    runs = _whole(gettext_lazy("Runs"), 3, 1, 10, gettext_lazy("More runs give surer figures."))
    notice_s = forms.IntegerField(
        label=gettext_lazy("Notice (s)"),
        min_value=0,
        max_value=300,
        required=False,
        help_text=gettext_lazy("Empty: the region's."),
    )
    radius_growth = forms.IntegerField(
        label=gettext_lazy("Radius growth"),
        min_value=0,
        max_value=20,
        required=False,
        help_text=gettext_lazy("Empty: the region's."),
    )

    def job(self) -> Job:
        asked = self.cleaned_data
        scenario = {name: asked[name] for name in ("drivers", "arrival_minutes", "destinations", "spaces")}
        scenario |= {name: asked[name] / 100 for name in ("occupancy", "adoption")}
        tuning = asdict(asked["region"].tuning) | {
            n: asked[n] for n in ("notice_s", "radius_growth") if asked[n] is not None
        }
        options = {
            "scenario": scenario,
            "tuning": tuning,
            "policies": asked["policies"],
            "runs": asked["runs"],
        }
        return Job(kind=Job.Kind.SIMULATION, region_slug=asked["region"].slug, options=options)
