"""The simulations behind the pages "What if" and "Cruising"."""

from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from allocator.progress import Progress
from parking.lib import locks
from parking.lib.errors import Refusal
from parking.models import Job, Region
from parking.occupancy import estimate
from parking.reports.curb import search_curve, what_if


def change(job: Job, folder: Path, progress: Progress) -> dict[str, Any]:
    region, step = _region(job), _("Simulating the hour, before and after")
    if estimate.pending(region):
        progress(_("Bringing the estimate up to date"), 0)
        estimate.refit(region)
    progress(step, 0)
    asked = what_if.Question(**job.options)
    return {"result": what_if.answer(region, asked, progress=lambda done: progress(step, done))}


def curve(job: Job, folder: Path, progress: Progress) -> dict[str, Any]:
    region, step = _region(job), _("Simulating drivers on your streets")
    size = job.options.get("size", {})  # the demo asks for a smaller one
    progress(step, 0)
    result = search_curve.simulate(region, **size, progress=lambda done: progress(step, done))
    return {"result": result, "options": search_curve.made_for(region)}


def curve_job(region: Region, again: bool = False) -> Job:
    """The newest, which is started here if the region has changed. With `again`, also if it failed."""

    def usable() -> Job | None:
        job = search_curve.jobs(region).first()
        if job and (job.active or search_curve.is_current(job, region)):
            return None if again and job.state == Job.State.FAILED else job
        return None

    if job := usable():
        return job
    with locks.counting(region.pk):  # so that two first visitors start one
        return usable() or Job.objects.create(
            kind=Job.Kind.CRUISING, region_slug=region.slug, options=search_curve.made_for(region)
        )


def _region(job: Job) -> Region:
    if region := Region.objects.filter(slug=job.region_slug).first():
        return region
    raise Refusal(_("The region has been deleted."))
