"""Makes the cruising baseline as strong as its habits allow, for the scenario at hand."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from allocator.simulation.outcome import Outcome
from allocator.simulation.searchers import Habits

_CHOICES = {
    "accept_s": (30.0, 60.0, 120.0, 180.0, 240.0, 320.0, 420.0, 560.0, 750.0),
    "growth": (0.0, 0.25, 0.5, 1.0, 2.0, 4.0),
    "fussiness": (0.0, 0.5, 1.0, 2.0),
    "forget_s": (100.0, 300.0, 900.0),
    "roam_s": (5.0, 20.0, 60.0),
}
_ORDER = ("accept_s", "growth", "fussiness", "accept_s", "forget_s", "roam_s")


def best_habits(try_out: Callable[[Habits], Iterable[Outcome]]) -> Habits:
    """Moves one habit at a time, for as long as that shortens the cruisers' mean travel time."""
    scores: dict[Habits, float] = {}

    def score(habits: Habits) -> float:
        if habits not in scores:
            scores[habits] = float(np.mean([outcome.travel_s.mean() for outcome in try_out(habits)]))
        return scores[habits]

    best = Habits()
    for name in _ORDER:
        for direction in (1, -1):
            for candidate in _steps(best, name, direction):
                if score(candidate) >= score(best):
                    break
                best = candidate
    return best


def _steps(habits: Habits, name: str, direction: int) -> Iterator[Habits]:
    choices = _CHOICES[name]
    for at in count(choices.index(getattr(habits, name)) + direction, direction):
        if not 0 <= at < len(choices):
            return
        yield replace(habits, **{name: choices[at]})
