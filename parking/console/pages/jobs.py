"""Starting a job, watching it, and deciding on an import's preview."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from parking.console import access, change_log, retention
from parking.console.pages import job_figures
from parking.console.pages.base import csv_file, document, map_settings, needs, page
from parking.console.pages.column_mapping import MappingForm, SpacesForm
from parking.console.pages.job_forms import OwnStreetsForm, SimulationForm, StreetsForm
from parking.console.pages.wording import for_staff
from parking.importers.download import Place
from parking.lib import locks
from parking.models import Job

_WITHOUT_FILE = Job.objects.defer("file", "skipped_rows")
# The routes that show the preview or the result of these kinds.
_OWN_PAGES: dict[str, str] = {
    Job.Kind.ACTIVITY: "activity-job",
    Job.Kind.WHAT_IF: "what-if-job",
    Job.Kind.CRUISING: "cruising-job",
}


def unless_gone(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Links outlive their jobs. Another region's job gets the same page."""

    @wraps(view)
    def checked(request: HttpRequest, pk: int) -> HttpResponse:
        if access.visible(request.user, Job.objects.filter(pk=pk)).exists():
            return view(request, pk)
        days = {"job_days": retention.JOB_DAYS, "simulation_days": settings.FPS_KEEP_SIMULATIONS_DAYS}
        response = page(request, "no_job", _("There is no such import or simulation"), **days)
        response.status_code = 404
        return response

    return checked


@needs("import_curb")
def import_streets(request: HttpRequest) -> HttpResponse:
    lead = _("You will see what would change before anything does.")
    return _start(
        request,
        OwnStreetsForm if access.limited(request.user) else StreetsForm,
        _("Import streets"),
        submit=_("Read the streets"),
        lead=lead,
    )


@needs("import_curb")
def import_spaces(request: HttpRequest) -> HttpResponse:
    lead = _("You will see how the file is read, and what would change, before anything does.")
    return _start(request, SpacesForm, _("Import the city's spaces"), submit=_("Read the file"), lead=lead)


@needs("simulate")
def simulate(request: HttpRequest) -> HttpResponse:
    lead = _("Simulated drivers park on the region's streets. This takes a few minutes, and changes nothing.")
    return _start(request, SimulationForm, _("Compare policies"), submit=_("Run the simulation"), lead=lead)


def _start(request: HttpRequest, kind: Any, title: str, **context: str) -> HttpResponse:
    form = kind(request.POST, request.FILES) if request.method == "POST" else kind(initial=request.GET.dict())
    if not access.narrowed(request.user, form).is_valid():
        return page(request, "form", title, form=form, **context)
    return queue(request, form.job())


def queue(request: HttpRequest, job: Job) -> HttpResponse:
    job.started_by_id = request.user.pk
    what = job.options.get("what")
    text = _("Started, for %(what)s.") % {"what": what} if what else _("Started.")
    makes_region = job.kind == Job.Kind.STREETS and job.options.get("name")
    region_id = 0 if makes_region else access.region_or_404(request, job.region_slug).pk
    with locks.counting(region_id):  # the briefest of those that a region's deletion holds
        if not makes_region:
            access.region_or_404(request, job.region_slug)
        job.save()
        change_log.log(request.user.pk, [job], text, change_log.ADDITION)
    return redirect("admin:job", job.pk)


@needs("view_job")
@unless_gone
def show(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(access.visible(request.user, _WITHOUT_FILE), pk=pk)
    if job.kind in _OWN_PAGES and job.state in (Job.State.PREVIEW, Job.State.DONE):
        return redirect(f"admin:{_OWN_PAGES[job.kind]}", pk)
    preview = job.result.get("map") if job.state == Job.State.PREVIEW else None
    mapping = MappingForm(job) if job.state == Job.State.PREVIEW and job.result.get("headers") else None
    return page(
        request,
        "job",
        str(job),
        job=job,
        map=preview and map_settings(**preview),
        mapping=mapping,
        preview_days=retention.PREVIEW_DAYS,
        place=Place.of(job.options["found"]) if "found" in job.options else None,
        changes=job_figures.changes(job),
        rules=job_figures.rules(job),
        notes=[for_staff(note) for note in job.result.get("notes", [])],
        problem=for_staff(job.error or job.result.get("problem", "")),
        warnings=[for_staff(warning) for warning in job.result.get("warnings", [])],
    )


@require_POST
@needs("import_curb")
@unless_gone
def read_again(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(access.visible(request.user, _WITHOUT_FILE), pk=pk, kind=Job.Kind.SPACES)
    if job.state == Job.State.PREVIEW and (form := MappingForm(job, request.POST)).is_valid():
        options = job.options | {"choices": form.choices()}
        Job.objects.filter(pk=pk, state=Job.State.PREVIEW).start_afresh(
            options=options, state=Job.State.QUEUED, progress=0
        )
    return redirect("admin:job", pk)


@needs("view_job")
@unless_gone
def skipped_rows(request: HttpRequest, pk: int) -> HttpResponse:
    rows = get_object_or_404(
        access.visible(request.user, Job.objects.only("skipped_rows")), pk=pk
    ).skipped_rows
    return csv_file(bytes(rows), "skipped.csv")


@needs("view_job")
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(
        access.visible(request.user, Job.objects.only("state", "step", "progress")), pk=pk
    )
    step = job.step if job.state == Job.State.RUNNING else job.get_state_display()
    if job.state == Job.State.QUEUED and Job.objects.filter(state=Job.State.RUNNING).exists():
        step = _("Another import or simulation is running. They take turns, so this may wait a few minutes.")
    return JsonResponse({"active": job.active, "step": step, "progress": job.progress})


@require_POST
@needs("import_curb")
@unless_gone
def decide(request: HttpRequest, pk: int) -> HttpResponse:
    job, applying = (
        get_object_or_404(access.visible(request.user, _WITHOUT_FILE), pk=pk),
        "apply" in request.POST,
    )
    previewed = Job.objects.filter(pk=pk, state=Job.State.PREVIEW)
    if (
        previewed.start_afresh(state=Job.State.QUEUED, approved=True, progress=0)
        if applying
        else previewed.discard()
    ):
        change_log.log(request.user.pk, [job], _("Applied.") if applying else _("Discarded."))
    return redirect("admin:job", pk)


@needs("view_job")
@unless_gone
def report(request: HttpRequest, pk: int) -> HttpResponse:
    if not (html := get_object_or_404(access.visible(request.user, _WITHOUT_FILE), pk=pk).report):
        raise Http404
    return document(html)
