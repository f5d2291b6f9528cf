"""The page "The curb": a map, its totals, and a table of blocks by hour."""

from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext as _

from parking.console import drawing_words
from parking.console.pages.base import chosen_region, map_settings, needs
from parking.console.pages.curb import map_answers, map_query
from parking.console.pages.curb.base import chosen_day, curb_page
from parking.occupancy import activity, estimate
from parking.reports.curb import block_tables, blocks, scale

_ROWS, _DATES = 25, 30
_ANSWERS = {
    "layers": ("layers/", map_answers.layers),
    "totals": ("totals/", map_answers.sums),
    "face": ("face/", map_answers.face),
    "search": ("search/", map_answers.streets),
    "csv": ("area.csv", map_answers.area_csv),
    "geojson": ("area.geojson", map_answers.area_geojson),
    "table": ("blocks.csv", map_answers.table_csv),
}


@needs("view_hourlytotals")
@map_query.refusing
def show(request: HttpRequest) -> HttpResponse:
    if not (region := chosen_region(request)):
        return curb_page(request, "curb", None)
    day, zone = chosen_day(request, region, blocks.first_shown), map_query.zone(request, region)
    found, street = blocks.of(region, day), request.GET.get("street", "").strip()
    everywhere, chosen = found.chosen(), found.chosen(zone, street)
    rows = Paginator(found.ranked(chosen), _ROWS).get_page(request.GET.get("page"))
    hour = map_query.hour(request)
    hour = found.telling_hour() if hour is None else hour
    when = {"day": day} if isinstance(day, int) else {"date": day.isoformat()}
    shown = map_settings(
        found.frame(chosen if len(chosen) else everywhere),
        urls={name: reverse(f"admin:curb-{name}", args=[region.slug]) for name in _ANSWERS},
        spacesUrl=request.user.has_perm("parking.view_space") and reverse("admin:parking_space_changelist"),
        state={"region": region.slug, "hour": hour, **when},
        weekdays=list(WEEKDAYS.values()),
        scale=scale.for_script(),
        words=_words(),
        drawingWords=drawing_words.words(),
    )
    return curb_page(
        request,
        "curb",
        region,
        map=shown,
        day=day,
        day_words=blocks.day_words(day),
        has_spaces=len(everywhere) > 0,
        answer=found.answer(everywhere),
        filtered=(zone or street) and (found.answer(chosen) if len(chosen) else None),
        sources=(sources := activity.sources(region)),
        generated=any(source.generated for source in sources),
        pending=estimate.pending(region),
        zones=region.zones.defer("area"),
        zone=zone,
        street=street,
        hours=(hours := block_tables.shown_hours(found)),
        dates=[each.isoformat() for each in estimate.days(region)[-_DATES:]],
        page=rows,
        rows=list(block_tables.rows(found, rows.object_list, hours)),  # type: ignore[arg-type]
        query=urlencode({"region": region.slug, **when, "zone": zone.pk if zone else "", "street": street}),
    )


def _words() -> dict[str, str]:
    return {
        "view": _("In this view"),
        "area": _("In the drawn area"),
        "failed": _("The server does not answer. Move the map to try again."),
        "squares": _(
            "From this far out, each square sums up its blocks, and is small where the evidence is thin. "
            "Zoom in for single blocks."
        ),
        "faces": _("Click a block for its figures, or press Enter on the map for the one at its centre."),
        "spaces": _("The spaces of this block face"),
        "curve": _("Occupancy through the day, with its interval"),
        "nothing": _("No street or place of that name was found in this region."),
        "crossing": _("The outline must not cross itself."),
    }


ROUTES: dict[str, tuple[str, Any]] = {
    "curb": ("curb/", show),
    **{f"curb-{name}": (f"curb/map/<slug:slug>/{route}", view) for name, (route, view) in _ANSWERS.items()},
}
