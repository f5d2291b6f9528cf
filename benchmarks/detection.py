"""Error rates of the app's parking and leaving detection, on generated traces."""

from pathlib import Path

from benchmarks.traces import KINDS, detected

_TRACES = 200
_PHONES = {
    "4 m, speed": (4, True),
    "10 m, speed": (10, True),
    "4 m, no speed": (4, False),
    "10 m, no speed": (10, False),
}


def run(data: Path, seed: int = 1) -> None:
    print(f"| Trace | Error | {' | '.join(_PHONES)} |")
    for kind, (real, _, _) in KINDS.items():
        rates = [
            sum(bool(event) != real for event in detected(kind, _TRACES, *phone, seed)) / _TRACES
            for phone in _PHONES.values()
        ]
        cells = kind, "missed" if real else "false alarm", *(f"{rate:.1%}" for rate in rates)
        print(f"| {' | '.join(cells)} |", flush=True)
