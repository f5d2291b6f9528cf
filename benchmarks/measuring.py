"""Time and memory of whole processes."""

import subprocess
import sys
import time
from pathlib import Path

from tests.support.sites import Site

# A small process starts the command, lest it inherit our own peak.
_STARTER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def measured(site: Site, *arguments: object) -> tuple[float, float]:
    """A command's wall time in seconds, and its peak memory in MB."""
    started, command = (
        time.perf_counter(),
        [sys.executable, "-c", _STARTER, *site.command, *map(str, arguments)],
    )
    done = subprocess.run(command, env=site.env, check=True, stdout=subprocess.PIPE)
    return time.perf_counter() - started, int(done.stdout) / 1024


def memory_mb(field: str = "VmHWM") -> float:
    """This process's peak, or with VmRSS its present size. Linux only."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1024
