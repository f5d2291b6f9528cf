"""Starts the processes that run jobs and refit the occupancy, so that no cycle or call waits for them."""

import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path

from parking.lib import locks
from parking.models import Job
from parking.occupancy import refits

_children: dict[str, subprocess.Popen[bytes]] = {}


def start_if_needed() -> None:
    _start("run_jobs", Job.objects.due().exists, locks.working)


def refit_if_needed() -> None:
    _start("refit_occupancy", refits.due, locks.fitting)


def stop() -> None:
    for child in list(_children.values()):
        child.terminate()
        child.wait()


def environment() -> dict[str, str]:
    """For a child that runs this copy of FPS, on one core."""
    paths = [str(Path(__file__).parents[3]), *filter(None, [os.environ.get("PYTHONPATH")])]
    return os.environ | {
        "PYTHONPATH": os.pathsep.join(paths),
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }


def _start(command: str, due: Callable[[], object], lock: Callable[[], AbstractContextManager[bool]]) -> None:
    if (command in _children and _children[command].poll() is None) or not due():
        return
    with lock() as nobody_works:
        pass
    if nobody_works:
        _children[command] = subprocess.Popen(
            [sys.executable, "-m", "django", command], env=environment(), stdin=subprocess.DEVNULL
        )
