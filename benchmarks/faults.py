"""The faults of tests/faults, with 60 drivers and outages of a minute."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.figures import Figure
from tests.faults.trial import FULL, trial


def run(data: Path) -> Iterator[Figure]:
    for full, faults in ((True, FULL), (False, ["kill_embedded_serve"])):
        with (
            tempfile.TemporaryDirectory() as folder,
            trial(Path(folder), full, drivers=60, outage_s=60) as running,
        ):
            for fault in faults:
                outcome, name = running.suffer(fault), fault.replace("_", " ")
                for violation in outcome.violations:
                    print(violation)
                yield Figure(f"{name}, time to resume", outcome.resumed_s, 10, "s")
                yield Figure(f"{name}, violations", len(outcome.violations), 0, baseline={**outcome.done})
