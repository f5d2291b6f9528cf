"""The faults of tests/faults, with 60 drivers and outages of a minute."""

import tempfile
from pathlib import Path

from tests.faults.trial import FULL, trial


def run(data: Path) -> None:
    for full, faults in ((True, FULL), (False, ["kill_embedded_serve"])):
        with (
            tempfile.TemporaryDirectory() as folder,
            trial(Path(folder), full, drivers=60, outage_s=60) as running,
        ):
            for fault in faults:
                found, resumed_s, calls = running.suffer(fault)
                print(
                    (
                        f"{fault:25} assigning again after {resumed_s:4.1f} s; {calls:,} calls; "
                        f"violations: {found or 'none'}"
                    ),
                    flush=True,
                )
