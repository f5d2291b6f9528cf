"""A region's counts, payments and stays: importing a file, its preview, and taking it back."""

from datetime import date, datetime
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from parking.console import access
from parking.console.pages import jobs
from parking.console.pages.activity_forms import ReadingForm, UploadForm
from parking.console.pages.base import chosen_region, needs, page
from parking.console.pages.wording import for_staff
from parking.importers.activity import columns
from parking.models import ActivityImport, Job, Region
from parking.occupancy import activity


@needs("view_job")
def show(request: HttpRequest) -> HttpResponse:
    region = chosen_region(request)
    return _listing(request, region, UploadForm(region) if region else None)


@needs("import_curb")
def upload(request: HttpRequest, slug: str) -> HttpResponse:
    region = access.region_or_404(request, slug)
    if request.method != "POST":
        return redirect(_address(region))
    form = UploadForm(region, request.POST, request.FILES)
    return jobs.queue(request, form.job) if form.is_valid() else _listing(request, region, form)


@needs("view_job")
@jobs.unless_gone
def preview(request: HttpRequest, pk: int) -> HttpResponse:
    job, region = _job(request, pk)
    if job.state not in (Job.State.PREVIEW, Job.State.DONE):
        return redirect("admin:job", pk)
    return _preview(
        request, job, region, ReadingForm(job, region) if job.state == Job.State.PREVIEW else None
    )


@needs("import_curb")
@jobs.unless_gone
def read_again(request: HttpRequest, pk: int) -> HttpResponse:
    job, region = _job(request, pk)
    if request.method == "POST" and job.state == Job.State.PREVIEW:
        if not (form := ReadingForm(job, region, request.POST, request.FILES)).is_valid():
            return _preview(request, job, region, form)
        waiting = Job.objects.filter(pk=pk, state=Job.State.PREVIEW)
        waiting.start_afresh(state=Job.State.QUEUED, progress=0, **form.values)
    return redirect("admin:job", pk)


@needs("import_curb")
def undo(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    region = access.region_or_404(request, slug)
    source = get_object_or_404(region.activity_imports.defer("sites"), pk=pk)
    if request.method == "POST":
        options = {"undo": pk}
        job = Job(kind=Job.Kind.ACTIVITY, region_slug=slug, file_name=source.file_name, options=options)
        return jobs.queue(request, job)
    return page(
        request,
        "question",
        _("Undo the import of %(file)s?") % {"file": source},
        lead=_("Its rows leave the estimate. Those that another file has too will stay."),
        submit=_("Undo it"),
        back=_address(region),
    )


def _listing(request: HttpRequest, region: Region | None, form: UploadForm | None) -> HttpResponse:
    title = _("Counts, payments and stays")
    if not region:
        return page(request, "activity", title)
    sources = [(each, ActivityImport.Kind(each.kind).label) for each in reversed(activity.sources(region))]
    waiting = Job.objects.filter(kind=Job.Kind.ACTIVITY, region_slug=region.slug, state=Job.State.PREVIEW)
    return page(
        request,
        "activity",
        f"{title}: {region}",
        region=region,
        regions=access.regions_of(request.user),
        sources=sources,
        waiting=waiting.only("file_name"),
        form=form,
    )


def _job(request: HttpRequest, pk: int) -> tuple[Job, Region]:
    job = get_object_or_404(Job.objects.defer("file", "skipped_rows"), pk=pk, kind=Job.Kind.ACTIVITY)
    return job, access.region_or_404(request, job.region_slug)


def _preview(request: HttpRequest, job: Job, region: Region, form: ReadingForm | None) -> HttpResponse:
    result, fields = job.result, columns.FIELDS.get(job.options.get("kind", ""), {})
    names = [name for name in fields if name in result.get("columns", ())]
    samples = [
        each
        | {"cells": [each["cells"][name] for name in names]}
        | {end: datetime.fromisoformat(each[end]) for end in ("start", "end") if end in each}
        for each in result.get("samples", ())
    ]
    return page(
        request,
        "activity_job",
        f"{job.file_name}: {region}",
        job=job,
        region=region,
        form=form,
        problem=for_staff(result.get("problem", "")),
        skipped=[(_(reason), count) for reason, count in result.get("skipped", {}).items()],
        days=[date.fromisoformat(result[end]) for end in ("first_day", "last_day") if result.get(end)],
        columns=[(result["columns"][name], fields[name]) for name in names],
        samples=samples,
    )


def _address(region: Region) -> str:
    return f"{reverse('admin:activity')}?region={region.slug}"


ROUTES: dict[str, tuple[str, Any]] = {
    "activity": ("activity/", show),
    "activity-job": ("activity/jobs/<int:pk>/", preview),
    "activity-read-again": ("activity/jobs/<int:pk>/read-again/", read_again),
    "activity-upload": ("activity/<slug:slug>/upload/", upload),
    "activity-undo": ("activity/<slug:slug>/<int:pk>/undo/", undo),
}
