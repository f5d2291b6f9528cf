"""The statistics page, its charts and its downloads."""

from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import urlencode

from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from parking.console import access
from parking.console.pages.base import csv_file, map_settings, needs, page
from parking.lib.geo import Box
from parking.occupancy import activity, estimate
from parking.reports.statistics import chart_png, chart_svg, charts, export, suspects
from parking.reports.statistics.figures import ESTIMATES, FIGURES, Statistics, plain
from parking.reports.statistics.periods import DAY
from parking.reports.statistics.query import StatisticsForm

_SHORTCUTS = {
    1: gettext_lazy("Day"),
    7: gettext_lazy("Week"),
    28: gettext_lazy("4 weeks"),
    365: gettext_lazy("Year"),
}


@needs("view_hourlytotals")
def show(request: HttpRequest) -> HttpResponse:
    if not (first := access.regions_of(request.user).first()):
        return page(request, "statistics", _("Statistics"))
    if not (form := _form(request, {"region": first.slug} | request.GET.dict())).is_valid():
        return page(request, "statistics", _("Statistics"), form=form)
    found = form.statistics
    region, zone, last_day = found.region, found.zone, found.period.last_day
    asked = {"region": region.slug, "zone": zone.pk if zone else "", **found.period._asdict()}
    doubtful = suspects.among(zone.spaces.all() if zone else region.spaces.all()).select_related("face")
    return page(
        request,
        "statistics",
        f"{found.name}, {found.period}",
        form=_form(request, asked),
        query=urlencode(asked),
        shortcuts={
            name: urlencode(asked | {"first_day": last_day - (days - 1) * DAY})
            for days, name in _SHORTCUTS.items()
        },
        figures=[(figure.label, figure.shown(found.totals[key])) for key, figure in FIGURES.items()],
        charts=_painted(charts.OF_THE_APP, found),
        estimates=[
            (figure.label, figure.shown(plain(found.curb.totals[key]))) for key, figure in ESTIMATES.items()
        ],
        curb_charts=_painted(charts.OF_THE_CURB, found),
        notes=list(_notes(found)),
        region=region,
        map=map_settings(
            Box(*zone.shape.bounds) if zone else region.box,
            squares=found.unmet_demand,
            unmet=_("Unmet demand"),
        ),
        suspects=doubtful[:20],
    )


@needs("view_hourlytotals")
def chart(request: HttpRequest, name: str) -> HttpResponse:
    if name not in charts.CHARTS:
        raise Http404
    return HttpResponse(chart_png.png(name, _asked(request)), "image/png")


@needs("view_hourlytotals")
def table(request: HttpRequest, name: str) -> HttpResponse:
    if name not in export.TABLES:
        raise Http404
    found = _asked(request)
    file_name = f"{found.region.slug}-{name}-{found.period.first_day}-{found.period.last_day}.csv"
    return csv_file(export.as_csv(export.TABLES[name](found)), file_name)


def _painted(wanted: Mapping[str, charts.Chart], found: Statistics) -> list[tuple[str, str, str]]:
    return [(name, str(each.title), chart_svg.svg(name, found)) for name, each in wanted.items()]


def _notes(found: Statistics) -> Iterator[str]:
    """What the occupancy rests on."""
    sources, recorded = activity.sources(found.region), int(found.curb.recorded.sum())
    if recorded:
        yield ngettext(
            "%(count)d day of this period has counts, payments or stays.",
            "%(count)d days of this period have counts, payments or stays.",
            recorded,
        ) % {"count": recorded}
    elif sources and found.period.days > 1:
        yield _("No finished day of this period has counts, payments or stays.")
    if sources:
        yield _("Days with no record count as usual ones, and blocks with none borrow from similar blocks.")
    elif found.region.tallies.exists():
        yield _("It rests on the first guess and on what drivers found, and on no count, payment or stay.")
    else:
        yield _("It is only the first guess: there are no counts, payments, stays or drivers yet.")
    if any(source.generated for source in sources):
        yield _("Some of this history is generated, not measured.")
    if estimate.pending(found.region):
        yield _("New evidence is being worked in. Reload in a minute.")


def _form(request: HttpRequest, asked: Mapping[str, Any]) -> StatisticsForm:
    return access.narrowed(request.user, StatisticsForm(asked))


def _asked(request: HttpRequest) -> Statistics:
    if not (form := _form(request, request.GET)).is_valid():
        raise Http404(form.errors.as_text())
    return form.statistics
