"""Runs the waiting jobs, one after another."""

import logging
import tempfile
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from allocator.progress import Progress
from allocator.simulation.scenario import SimulationError
from parking.console.jobs import activity, curb_simulations, kinds
from parking.importers.saving import SAVED
from parking.lib import locks
from parking.lib.errors import Refusal
from parking.models import Job
from parking.models.leased import Lease

logger = logging.getLogger(__name__)

_KINDS: dict[str, Callable[[Job, Path, Progress], dict[str, Any]]] = {
    Job.Kind.STREETS: kinds.streets,
    Job.Kind.SPACES: kinds.spaces,
    Job.Kind.UNDO: kinds.undo,
    Job.Kind.REMOVAL: kinds.removal,
    Job.Kind.SIMULATION: kinds.simulation,
    Job.Kind.ACTIVITY: activity.run,
    Job.Kind.WHAT_IF: curb_simulations.change,
    Job.Kind.CRUISING: curb_simulations.curve,
}
# A job may run for any time, so the `working` lock keeps others from it, and dies with its process.
_LEASE = Lease(timedelta(), most_tries=1)
_INTERRUPTED = gettext_lazy(
    "This was interrupted, perhaps by a restart or for lack of memory. Please start it again."
)
_INTERRUPTED_LATE = gettext_lazy(
    "This was interrupted after all its changes were saved, so there is no need to start it again."
)
_SAVING = Job.Kind.STREETS, Job.Kind.SPACES, Job.Kind.UNDO, Job.Kind.REMOVAL, Job.Kind.ACTIVITY


def run_all() -> None:
    with locks.working() as alone:
        while alone and (job_id := Job.objects.due().values_list("id", flat=True).last()):
            Job.objects.attempt(job_id, _LEASE, _run)


def _run(job: Job) -> bool:
    row = Job.objects.filter(pk=job.pk)
    with translation.override(job.language):
        if job.state == Job.State.RUNNING:
            saved = job.kind in _SAVING and job.progress >= SAVED
            error = _INTERRUPTED_LATE if saved else _INTERRUPTED
            row.update(state=Job.State.FAILED, error=error, file=b"", ran_at=timezone.now())
        elif job.state == Job.State.QUEUED and row.update(
            state=Job.State.RUNNING, step=_("Starting"), progress=0, ran_at=timezone.now()
        ):
            _work(job)  # not if its region has just been deleted, and the row with it
    return True


def _work(job: Job) -> None:
    row = Job.objects.filter(pk=job.pk)

    def progress(step: str, done: float) -> None:
        row.update(step=step, progress=done)

    try:
        with tempfile.TemporaryDirectory() as folder:
            row.update(
                **{"state": Job.State.DONE, "file": b""} | _KINDS[job.kind](job, Path(folder), progress)
            )
    except (Refusal, SimulationError) as error:
        row.update(state=Job.State.FAILED, error=str(error), file=b"")
    except Exception as error:
        logger.exception("Job %s failed", job.pk)
        row.update(
            state=Job.State.FAILED,
            error=_("An unexpected %(name)s. The server's log has the details.")
            % {"name": type(error).__name__},
            file=b"",
        )
