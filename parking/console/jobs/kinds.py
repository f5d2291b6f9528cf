"""What each kind of job does. Each function gives the job's new values."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from allocator.policies.snapshot import Tuning
from allocator.progress import Progress
from allocator.simulation.experiment import compare
from allocator.simulation.scenario import Scenario
from allocator.simulation.summary import summarise
from parking.console.jobs import samples, uploads
from parking.importers import download, simulation_maps, undoing
from parking.importers.city import files, sources
from parking.importers.city.records import Choices, Table
from parking.importers.regions import ImportOptions, import_streets, preview_streets
from parking.importers.saving import saving
from parking.lib.errors import Refusal
from parking.lib.geo import Box
from parking.models import Job, LastImport, Region, SpaceSource
from parking.reports.statistics.export import as_csv


def streets(job: Job, folder: Path, progress: Progress) -> dict[str, Any]:
    """Runs twice: for the preview, and once that is approved. Both read the same bytes."""
    asked, path = job.options, uploads.unpacked(job, folder)[0]
    if not job.file:
        progress(_("Downloading from OpenStreetMap"), 0)
        download.download(Box(*asked["box"]) if asked.get("box") else _looked_up(job), path)
    on_left = {"left": True, "right": False}.get(asked.get("driving_side", ""))
    options = ImportOptions(
        asked["infer_spaces"],
        asked.get("time_zone") or None,
        on_left,
        asked.get("replace", False),
        asked.get("name", ""),
    )
    if not job.approved:
        result = preview_streets(path, job.region_slug, options, progress)
        return {"state": Job.State.PREVIEW, "result": result, "file": path.read_bytes()}
    return {"result": asdict(import_streets(path, job.region_slug, options, progress))}


def _looked_up(job: Job) -> Box:
    """Notes the place at once, so that staff see it also if its streets are then refused."""
    place = download.find(job.options["place"])
    Job.objects.filter(pk=job.pk).update(options=job.options | {"found": asdict(place)})
    return place.box


def spaces(job: Job, folder: Path, progress: Progress) -> dict[str, Any]:
    """A table that cannot be read as it is still gets a preview, so that staff can name its columns."""
    asked, region = job.options, Region.objects.get(slug=job.region_slug)
    (path, *more), choices = uploads.unpacked(job, folder), Choices(**asked["choices"])
    waiting = {"state": Job.State.PREVIEW, "file": job.file}
    try:
        result = sources.import_spaces(
            path,
            region,
            asked["source"],
            choices,
            progress,
            preview=not job.approved,
            named=asked.get("named", True),
            more=more,
        )
    except Refusal as error:
        if job.approved or more or not isinstance(table := files.opened(path), Table):
            raise
        columns = sources.columns_of(table, region, asked["source"], choices)
        refused = {"problem": str(error), "headers": table.headers, "columns": columns}
        return waiting | {"result": refused, "skipped_rows": b""}
    values = {
        "result": result.summary() | samples.of(result, region) | {"map": result.map},
        "skipped_rows": as_csv(result.skipped_rows()),
    }
    return values if job.approved else waiting | values


def undo(job: Job, folder: Path, progress: Progress) -> dict[str, Any]:
    """Undoes only the import that staff were asked about."""
    progress(_("Undoing"), 0.2)
    with saving(job.region_slug, progress):
        region = Region.objects.get(slug=job.region_slug)
        at = LastImport.objects.filter(region=region).values_list("at", flat=True).first()
        if at and at.isoformat() != job.options["at"]:
            raise Refusal(_("There has been another import since, so nothing was undone."))
        return {"result": undoing.undo_last_import(region)}


def removal(job: Job, folder: Path, progress: Progress) -> dict[str, Any]:
    progress(_("Removing"), 0.2)
    with saving(job.region_slug, progress):
        return {"result": undoing.remove_source(SpaceSource.objects.get(pk=job.options["source_id"]))}


def simulation(job: Job, folder: Path, progress: Progress) -> dict[str, Any]:
    from parking.reports import simulation_report  # loads matplotlib

    asked, region = job.options, Region.objects.get(slug=job.region_slug)
    scenario = Scenario(**asked["scenario"], tuning=Tuning(**asked["tuning"]))
    curb, inferred = simulation_maps.from_region(region, scenario.spaces)
    found = compare(curb, scenario, asked["policies"], count=asked["runs"], progress=progress)
    summary = {"map": region.name, "inferred": inferred} | summarise(found)
    return {"result": summary, "report": simulation_report.html(curb, found, summary)}
