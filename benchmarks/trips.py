"""5,000 drivers on their way for ten minutes in the full mode. They and all its services share a machine."""

import asyncio
import gc
import json
import time
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import numpy as np
import psycopg

from allocator.policies.snapshot import CYCLE_S
from benchmarks import phones, porto
from benchmarks.figures import Figure
from benchmarks.light_client import PATIENCE_S
from parking.models import Region
from parking.trips.server_load import OVERLOAD
from tests.support.sites import Site

_VENUES, _DRIVERS, _COUNTED_EVERY_S, _SOON_S = 8, 5000, 10, 5
_COUNTS = """
    SELECT count(*) FILTER (WHERE state <> 'PARKED'), count(*) FILTER (WHERE state = 'PARKED')
    FROM parking_request WHERE state IN ('WAIT', 'READY', 'ASSIGNED', 'PARKED')
"""


def run(data: Path, drivers: int = _DRIVERS, measured_s: int = 600, joining_s: int = 300) -> Iterator[Figure]:
    with porto.with_spaces(data, 100_000, central=False, **phones.SETTINGS) as site:
        yield from measure(site, drivers, measured_s, joining_s)


def measure(site: Site, drivers: int, measured_s: int, joining_s: int) -> Iterator[Figure]:
    crowd = phones.Phones(site)
    crowd.add(Region.objects.get(), drivers, _VENUES)
    site.start_full()
    for name in ("web", "worker"):
        site.await_log(name, "Loaded the region")
    gc.freeze()  # or our own pauses would count as the server's
    from_s, own_cpu_s, counts = asyncio.run(_drive(site, crowd, joining_s, measured_s))
    gc.unfreeze()

    def measured(rows: list[tuple[float, ...]], columns: int) -> np.ndarray:
        table = np.array(rows).reshape(-1, columns)
        return table[(table[:, 0] >= from_s) & (table[:, 0] < from_s + measured_s)].T

    _, seconds, status = measured([*crowd.calls], 3)
    _, waits_s = measured([*crowd.waits], 2)
    all_cycles = phones.cycles(site, "worker")
    began_s, cycle_s = measured([each[:2] for each in all_cycles], 2)
    gaps_s = np.diff([from_s, *began_s, from_s + measured_s])
    warnings = [json.loads(line) for line in site.log("web").splitlines() if OVERLOAD in line]
    [stretched_s] = measured([(datetime.fromisoformat(line["time"]).timestamp(),) for line in warnings], 1)
    on_the_way, parked = np.mean(counts, axis=0)

    print(f"In all: {dict(crowd.made)}. The drivers' own process took {own_cpu_s / measured_s:.0%} of a core")
    yield Figure("drivers on their way, mean", on_the_way, _DRIVERS, "", "higher", {"parked besides": parked})
    usual = {"median, ms": 1000 * np.median(seconds), "calls a second": len(seconds) / measured_s}
    yield Figure("a call, p99", 1000 * np.percentile(seconds, 99), 250, "ms", baseline=usual)
    yield Figure("answers of 5xx", (status >= 500).sum(), 0, baseline={"calls": len(status)})
    yield Figure("calls with no answer", (status == 0).sum(), 0, baseline={"calls": len(status)})
    # A late cycle misses none. But one that is two periods after the last does, and so do many late ones.
    missed = max(np.maximum(0, gaps_s // CYCLE_S - 1).sum(), measured_s // CYCLE_S - 1 - len(began_s))
    cycles = {"cycles": len(began_s), "longest gap, s": gaps_s.max()}
    cycles["p95, s"] = np.percentile(cycle_s, 95) if len(cycle_s) else np.nan
    yield Figure("missed cycles", missed, 0, baseline=cycles)
    soon, needed = (
        100 * np.mean(waits_s <= _SOON_S),
        {"needed": len(waits_s), "median, s": np.median(waits_s)},
    )
    yield Figure(f"have a search route within {_SOON_S} s of needing one", soon, 95, "%", "higher", needed)
    yield Figure("spells of up to 10 s in which a web process stretched the waits", len(stretched_s), 0)


async def _drive(
    site: Site, crowd: phones.Phones, joining_s: int, measured_s: int
) -> tuple[float, float, list[tuple[int, int]]]:
    """When the measuring began, our own CPU time in it, and counts of those on their way and parked."""
    driving, counts = asyncio.create_task(crowd.drive(joining_s)), []
    async with await psycopg.AsyncConnection.connect(site.env["DATABASE_URL"], autocommit=True) as database:
        await asyncio.wait([driving], timeout=joining_s + _COUNTED_EVERY_S)
        from_s, cpu_s = time.time(), time.process_time()
        while not driving.done() and (left_s := from_s + measured_s - time.time()) > 0:
            counts += await (await database.execute(_COUNTS)).fetchall()
            await asyncio.sleep(min(left_s, _COUNTED_EVERY_S))
    cpu_s = time.process_time() - cpu_s
    await asyncio.wait([driving], timeout=PATIENCE_S + 1)  # for the calls and waits that have begun
    if not driving.cancel():
        driving.result()
    return from_s, cpu_s, counts
