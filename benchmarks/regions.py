"""Three regions on two workers: at rest, while greater Porto is imported, and during a simulation."""

import asyncio
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks import phones, porto
from benchmarks.figures import Figure
from parking.models import Job, Region
from tests.support import deployment

_MAPS = "berlin_borsigwalde", "manhattan_midtown"
_DRIVERS_EACH, _AT_REST_S = 100, 60
_SIMULATION = {
    "scenario": {"occupancy": 0.85},
    "tuning": {},
    "policies": ["cruising", "fpa1", "fpa2"],
    "runs": 2,
}


def run(data: Path) -> Iterator[Figure]:
    with porto.with_spaces(data, 100_000, central=False, **phones.SETTINGS) as site:
        for name in _MAPS:
            site.run("import_streets", data / "osm" / f"{name}.osm.pbf", f"--region={name}", "--infer-spaces")
        crowd = phones.Phones(site)
        for region in Region.objects.all():
            crowd.add(region, _DRIVERS_EACH, 4)
        site.start_full()
        site.start("second worker", *deployment.command("worker"), "-n", "second@%h")
        time.sleep(20)  # the servers load the streets
        phases = asyncio.run(_phases(crowd, (data / "osm" / "porto_metro.osm.pbf").read_bytes()))
        cycles = phones.cycles(site, "worker", "second worker")
    print("Cycles by region and worker:", dict(Counter((each.region, each.worker) for each in cycles)))
    p95_s = {}
    for name, (from_s, to_s) in phases.items():
        during = [each for each in cycles if from_s <= each.began_s < to_s]
        waits_s = [
            np.diff([each.began_s for each in during if each.region == slug]).max()
            for slug in ("porto", *_MAPS)
        ]
        p95_s[name] = float(np.percentile([each.seconds for each in during], 95))
        print(f"{name}, {to_s - from_s:.0f} s: {len(during)} cycles, the longest wait {max(waits_s):.1f} s")
    at_rest = {"at rest": p95_s.pop("At rest")}
    for name, seconds in p95_s.items():
        yield Figure(f"a cycle {name.lower()}, p95", seconds, 1, "s", baseline=at_rest)


async def _phases(crowd: phones.Phones, extract: bytes) -> dict[str, tuple[float, float]]:
    driving = asyncio.create_task(crowd.drive(20))
    await asyncio.sleep(40 + _AT_REST_S)
    phases = {"At rest": (time.time() - _AT_REST_S, time.time())}
    upload = {
        "file_name": "porto.osm.pbf",
        "file": extract,
        "options": {"infer_spaces": True},
        "approved": True,
    }
    for name, job in {
        "During an import": Job(kind=Job.Kind.STREETS, region_slug="another", **upload),
        "During a simulation": Job(kind=Job.Kind.SIMULATION, region_slug=_MAPS[1], options=_SIMULATION),
    }.items():
        from_s = time.time()
        await job.asave()
        while job.active:
            await asyncio.sleep(1)
            await job.arefresh_from_db(fields=["state", "error"])
        assert job.state == Job.State.DONE, job.error
        phases[name] = from_s, time.time()
    assert driving.cancel(), driving.exception()
    return phases
