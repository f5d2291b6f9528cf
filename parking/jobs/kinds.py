"""What each kind of job does. Each function gives the job's new values."""

import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

from allocator.policies.snapshot import Tuning
from allocator.simulation.experiment import compare
from allocator.simulation.scenario import Scenario
from allocator.simulation.summary import summarise
from parking.evaluation import maps
from parking.geo import Box
from parking.importers import download
from parking.importers.records import Progress
from parking.importers.regions import ImportOptions, import_streets, preview_streets
from parking.models import Job, Region


def streets(job: Job, folder: Path, progress: Progress) -> dict[str, Any]:
    """Runs twice: for the preview, and once that is approved. Both read the same bytes."""
    asked, path = (
        job.options,
        folder / (re.sub(r"[^\w. -]", "_", job.file_name).lstrip(".")[-80:] or "download"),
    )
    if job.file:
        path.write_bytes(job.file)
    else:
        progress("Downloading from OpenStreetMap", 0)
        download.download(Box(*asked["box"]) if asked.get("box") else download.find(asked["place"]).box, path)
    on_left = {"left": True, "right": False}.get(asked.get("driving_side", ""))
    options = ImportOptions(
        asked["infer_spaces"], asked.get("time_zone") or None, on_left, asked.get("replace", False)
    )
    if not job.approved:
        result = preview_streets(path, job.region_slug, options, progress)
        return {"state": Job.State.PREVIEW, "result": result, "file": path.read_bytes()}
    summary = import_streets(path, job.region_slug, options, progress)
    if asked.get("name"):
        Region.objects.filter(slug=job.region_slug).update(name=asked["name"])
    return {"result": asdict(summary)}


def simulation(job: Job, folder: Path, progress: Progress) -> dict[str, Any]:
    from parking.evaluation import report  # loads matplotlib

    asked, region = job.options, Region.objects.get(slug=job.region_slug)
    scenario = Scenario(**asked["scenario"], tuning=Tuning(**asked["tuning"]))
    curb, inferred = maps.from_region(region, scenario.spaces)
    found = compare(curb, scenario, asked["policies"], count=asked["runs"], progress=progress)
    summary = {"map": region.name, "inferred": inferred} | summarise(found)
    return {"result": summary, "report": report.html(curb, found, summary)}
