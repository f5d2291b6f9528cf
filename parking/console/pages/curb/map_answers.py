"""What the curb's map fetches, and its downloads."""

from collections.abc import Callable
from itertools import chain
from typing import Any

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, HttpResponseNotFound, JsonResponse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from parking.console import access
from parking.console.pages.base import needs
from parking.console.pages.curb import map_query
from parking.console.pages.curb.base import chosen_day
from parking.curb.places import search
from parking.lib.geo import Point
from parking.reports.curb import block_tables, blocks, face_details, map_layers, totals
from parking.reports.curb.blocks import Blocks
from parking.reports.statistics.export import as_csv

_LONGEST_SEARCH = 200
_COMPACT = {"separators": (",", ":"), "ensure_ascii": False}


def _of_blocks(answer: Callable[[HttpRequest, Blocks], HttpResponse]) -> Callable[..., HttpResponse]:
    @needs("view_hourlytotals")
    @map_query.refusing
    def view(request: HttpRequest, slug: str) -> HttpResponse:
        region = access.region_or_404(request, slug)
        return answer(request, blocks.of(region, chosen_day(request, region, blocks.first_shown)))

    return view


@_of_blocks
def layers(request: HttpRequest, found: Blocks) -> HttpResponse:
    return JsonResponse(map_layers.in_box(found, map_query.box(request)), json_dumps_params=_COMPACT)


@_of_blocks
def sums(request: HttpRequest, found: Blocks) -> HttpResponse:
    return JsonResponse({"hours": totals.of(found, totals.inside(found, map_query.area(request)))})


@_of_blocks
def face(request: HttpRequest, found: Blocks) -> HttpResponse:
    if (index := found.index_of(map_query.number(request, "face") or 0)) is None:
        reason = _("This region has no such block with a space in service.")
        return HttpResponseNotFound(reason, content_type="text/plain; charset=utf-8")
    return JsonResponse(face_details.of(found, index))


@needs("view_hourlytotals")
@map_query.refusing
def streets(request: HttpRequest, slug: str) -> HttpResponse:
    west, south, east, north = access.region_or_404(request, slug).box
    if len(text := request.GET.get("q", "")) > _LONGEST_SEARCH:
        raise BadRequest(_("That is too long for the name of a street."))
    places = search.find(text, Point((south + north) / 2, (west + east) / 2)).places
    inside = [each._asdict() for each in places if west <= each.lon <= east and south <= each.lat <= north]
    return JsonResponse({"places": inside})


@_of_blocks
def area_csv(request: HttpRequest, found: Blocks) -> HttpResponse:
    return _named(_csv(_in_area(request, found)[1]), found, "curb.csv")


@_of_blocks
def area_geojson(request: HttpRequest, found: Blocks) -> HttpResponse:
    content = block_tables.as_geojson(found, *_in_area(request, found))
    response = JsonResponse(content, content_type="application/geo+json", json_dumps_params=_COMPACT)
    return _named(response, found, "curb.geojson")


@_of_blocks
def table_csv(request: HttpRequest, found: Blocks) -> HttpResponse:
    chosen = found.chosen(map_query.zone(request, found.region), request.GET.get("street", ""))
    return _named(_csv(block_tables.by_hour(found, found.ranked(chosen))), found, "blocks-by-hour.csv")


def _in_area(request: HttpRequest, found: Blocks) -> tuple[Any, dict[str, list[Any]]]:
    hour, mix = map_query.hour(request), totals.inside(found, map_query.area(request))
    return block_tables.at_hour(found, mix, found.telling_hour() if hour is None else hour)


def _csv(columns: dict[str, list[Any]]) -> HttpResponse:
    rows = chain([list(columns)], zip(*columns.values(), strict=True))
    return HttpResponse(as_csv(rows), content_type="text/csv; charset=utf-8")


def _named(response: HttpResponse, found: Blocks, ending: str) -> HttpResponse:
    name = f"{found.region.slug}-{block_tables.day_name(found).lower()}-{ending}"
    response["Content-Disposition"] = content_disposition_header(True, name) or ""
    return response
