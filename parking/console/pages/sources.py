"""Where a region's spaces come from, and taking an import or a list back."""

from typing import Any

from django.contrib import messages
from django.contrib.humanize.templatetags.humanize import intcomma
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from parking.console import access
from parking.console.pages import jobs
from parking.console.pages.base import chosen_region, needs, page
from parking.models import Job, LastImport, Region, Space, SpaceSource


@needs("view_job")
def show(request: HttpRequest) -> HttpResponse:
    if not (region := chosen_region(request)):
        return page(request, "sources", _("Sources"))
    counts = _counts(region)
    return page(
        request,
        "sources",
        _("Sources: %(region)s") % {"region": region},
        region=region,
        regions=access.regions_of(request.user),
        of_map=counts.get((Space.Source.OSM, None)),
        of_staff=counts.get((Space.Source.STAFF, None)),
        lists=[
            (source, counts.get((Space.Source.CITY, source.pk)))
            for source in region.sources.filter(removed=False).order_by("name")
        ],
        last=_last_import(region),
    )


@needs("import_curb")
def undo(request: HttpRequest, slug: str) -> HttpResponse:
    region = access.region_or_404(request, slug)
    last = _last_import(region)
    if last and request.method != "POST":
        return _ask(
            request,
            region,
            _("Undo %(what)s?") % {"what": last},
            _("The source says again what it said before. Staff's edits and explanations stay."),
            submit=_("Undo it"),
            carried={"at": last.at.isoformat()},
        )
    if last and request.POST.get("at") == last.at.isoformat():
        options = {"at": last.at.isoformat(), "what": str(last)}
        return jobs.queue(request, Job(kind=Job.Kind.UNDO, region_slug=slug, options=options))
    messages.error(
        request,
        _("There has been another import since, so nothing was undone.")
        if last
        else _("There is nothing to undo."),
    )
    return redirect(_address(region))


@needs("import_curb")
def remove(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    source = get_object_or_404(SpaceSource, region=access.region_or_404(request, slug), pk=pk, removed=False)
    if request.method == "POST":
        options = {"source_id": pk, "what": _("the list “%(name)s”") % {"name": source}}
        return jobs.queue(request, Job(kind=Job.Kind.REMOVAL, region_slug=slug, options=options))
    return _ask(
        request,
        source.region,
        _("Remove the list “%(name)s”?") % {"name": source},
        _(
            "It has %(count)s spaces. Its rules go, and what the map "
            "and other lists say there comes back. You can undo this until the next import."
        )
        % {"count": intcomma(source.spaces.filter(retired_at=None).count())},
        submit=_("Remove it"),
    )


def _ask(request: HttpRequest, region: Region, question: str, lead: str, **context: Any) -> HttpResponse:
    return page(request, "question", question, lead=lead, back=_address(region), **context)


def _address(region: Region) -> str:
    return f"{reverse('admin:sources')}?region={region.slug}"


def _last_import(region: Region) -> LastImport | None:
    return LastImport.objects.filter(region=region).defer("before").first()


def _counts(region: Region) -> dict[tuple[str, int | None], dict[str, Any]]:
    rows = (
        region.spaces.filter(retired_at=None)
        .values("source", "dataset")
        .annotate(
            spaces=Count("id"),
            held_back=Count("id", filter=Q(replaced=False) & ~Q(rule_set__unreadable="")),
            covered=Count("id", filter=Q(replaced=True)),
        )
        .order_by()
    )
    return {(row["source"], row["dataset"]): dict(row) for row in rows}
