"""The admin's first page: the curb, and only then the app."""

from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from parking.console import access
from parking.console.pages import attention, push_trouble
from parking.console.pages.curb.base import QUESTIONS
from parking.models import Region
from parking.reports.curb.council.report import Report
from parking.reports.statistics.figures import FIGURES, Statistics
from parking.reports.statistics.periods import Period, today
from parking.trips.health import stalled_regions

_TODAY = ("requests", "parked", "unmet", "time_to_park_min", "walk_m", "first_try_percent")


class Step(NamedTuple):
    why: str
    url: str


def context(request: HttpRequest) -> dict[str, Any]:
    if not request.user.has_perm("parking.view_region"):
        return {"no_role": True}
    regions = list(access.regions_of(request.user).select_related("health"))
    stalled = set(stalled_regions()) & set(regions)
    return {
        "questions": QUESTIONS,
        "cards": [_curb(region) | _app(region, region in stalled) for region in regions],
        "attention": attention.items(request.user, regions, stalled),
        "failing_pushes": push_trouble.cards(),
    }


def _curb(region: Region) -> dict[str, Any]:
    spaces = f"{reverse('admin:import-spaces')}?region={region.pk}"
    records = f"{reverse('admin:activity')}?region={region.slug}"
    imports = [
        (_("Import counts, payments or stays"), records),
        (_("Import the city's spaces"), spaces),
        (_("Update the streets"), f"{reverse('admin:import-streets')}?region={region.pk}"),
    ]
    report = Report(region)
    return {"region": region, "report": report, "imports": imports, "step": _step(report, spaces, records)}


def _step(report: Report, spaces_url: str, records_url: str) -> Step | None:
    if not len(report.found.faces):
        why = _("Import the city's list of bays or meters, or update the streets with “Estimate spaces”.")
        return Step(why, spaces_url)
    if report.records:
        return None
    if report.region.sources.filter(removed=False).exists():
        why = _("Import what the city already has: surveyors' counts, meter payments or sensors' stays.")
        return Step(why, records_url)
    why = _(
        "If the city has a list of bays, meters or blocks, import it, as payments and stays usually name "
        "its ids. Then import counts, payments or stays."
    )
    return Step(why, spaces_url)


def _app(region: Region, stalled: bool) -> dict[str, Any]:
    day = today(timezone.now(), region.time_zone)
    totals, driving = Statistics(region, None, Period(day, day)).totals, region.requests.driving().count()
    status = "stalled" if stalled else "running" if driving else "idle"
    return {
        "status": status,
        "status_words": {"stalled": _("Stalled"), "running": _("Running"), "idle": _("Idle")}[status],
        "driving": driving,
        "queue": region.requests.queued().count(),
        "figures": [(FIGURES[key].label, FIGURES[key].shown(totals[key])) for key in _TODAY],
    }
