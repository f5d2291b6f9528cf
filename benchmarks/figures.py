"""A measured figure beside its target. Each benchmark's `run(data)` yields these, and prints the rest."""

from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Figure:
    name: str
    measured: float
    target: float
    unit: str = ""
    better: Literal["lower", "higher"] = "lower"
    # What the same run measured to compare it with, such as {"bare view, calls a second": 386}.
    baseline: dict[str, float] | None = None

    @property
    def met(self) -> bool:
        """A figure that is not a number meets nothing."""
        return bool(self.measured <= self.target if self.better == "lower" else self.measured >= self.target)

    def as_json(self, benchmark: str) -> dict[str, Any]:
        return {
            "name": f"{benchmark}: {self.name}",
            "measured": _plain(self.measured),
            "target": self.target,
            "met": self.met,
            "unit": self.unit,
            "better": self.better,
            "baseline": self.baseline and {name: _plain(value) for name, value in self.baseline.items()},
        }

    def __str__(self) -> str:
        bound = "at most" if self.better == "lower" else "at least"
        beside = "".join(f"; {name}: {_short(value)}" for name, value in (self.baseline or {}).items())
        measured, target = (f"{_short(each)} {self.unit}".strip() for each in (self.measured, self.target))
        return f"{'met   ' if self.met else 'MISSED'} {self.name}: {measured} ({bound} {target}{beside})"


def _plain(value: float) -> float | None:
    """JSON has no NaN and no infinity."""
    return float(value) if abs(value) < float("inf") else None


def _short(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
