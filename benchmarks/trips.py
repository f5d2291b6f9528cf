"""2,000 drivers for ten minutes, in the full mode. They, PostgreSQL and Redis share the machine with it."""

import asyncio
import gc
import resource
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from benchmarks import phones, porto
from parking.models import Region

_VENUES, _JOINING_S = 8, 120


def run(data: Path, drivers: int = 2000, measured_s: int = 600) -> None:
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    with porto.with_spaces(data, 100_000, central=False, **phones.SETTINGS) as site:
        crowd = phones.Phones(site)
        crowd.add(Region.objects.get(), drivers, _VENUES)
        site.start_full()
        time.sleep(15)  # the servers load the streets
        from_s = time.time() + _JOINING_S
        gc.disable()  # or our own pauses would count as the server's
        with suppress(TimeoutError):
            asyncio.run(asyncio.wait_for(crowd.drive(_JOINING_S), _JOINING_S + measured_s))
        gc.enable()
        began_s, cycle_s = np.array([each[:2] for each in phones.cycles(site, "worker")]).T
    at_s, seconds, status = np.array(crowd.calls).T
    milliseconds, counted = (
        1000 * seconds[at_s >= from_s],
        (began_s >= from_s) & (began_s < from_s + measured_s),
    )
    print(
        f"{drivers:,} drivers: {len(milliseconds) / measured_s:.0f} calls a second; median "
        f"{np.median(milliseconds):.0f} ms, p99 {np.percentile(milliseconds, 99):.0f} ms; "
        f"{(status >= 500).sum()} answers of 5xx and {(status == 0).sum()} lost; {dict(crowd.made)}"
    )
    print(
        f"{counted.sum()} of {measured_s // 2} cycles, p95 {np.percentile(cycle_s[counted], 95):.2f} s; "
        f"the longest wait for one {np.diff(began_s[counted]).max():.1f} s",
        flush=True,
    )
