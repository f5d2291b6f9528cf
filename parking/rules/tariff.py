"""What a stay costs."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple, Self

_MOST_AMOUNT, _MOST_MINUTES = 10**12, 10 * 366 * 24 * 60


class Step(NamedTuple):
    """The price from some minute of a stay until the next step begins."""

    amount: Decimal  # in the currency's main unit, such as euros
    per_minutes: int = 60
    from_minute: int = 0
    increment_minutes: int = 1  # time is sold in whole lots of this length


@dataclass(frozen=True)
class Tariff:
    steps: tuple[Step, ...]  # in order of `from_minute`
    currency: str = ""  # ISO 4217; empty is the region's
    cap: Decimal | None = None  # the most for each `cap_minutes`
    cap_minutes: int = 24 * 60

    @property
    def sound(self) -> bool:
        """Whether a stay can be priced by it."""
        amounts = [self.cap or 0, *(step.amount for step in self.steps)]
        lengths = [self.cap_minutes, *(n for s in self.steps for n in (s.per_minutes, s.increment_minutes))]
        return (
            bool(self.steps and re.fullmatch("([A-Z]{3})?", self.currency))
            and all(0 <= amount < _MOST_AMOUNT for amount in amounts)
            and all(0 < minutes <= _MOST_MINUTES for minutes in lengths)
        )

    def cost(self, minutes: float) -> Decimal:
        """Of that many paid minutes. With a cap, the steps start afresh in each of its periods."""
        if self.cap is None:
            return self._uncapped(minutes)
        whole, rest = divmod(minutes, self.cap_minutes)
        each = min(self.cap, self._uncapped(self.cap_minutes))
        return int(whole) * each + min(self.cap, self._uncapped(rest))

    def _uncapped(self, minutes: float) -> Decimal:
        total, ends = Decimal(), [*(step.from_minute for step in self.steps[1:]), math.inf]
        for step, end in zip(self.steps, ends, strict=True):
            lots = math.ceil(max(min(minutes, end) - step.from_minute, 0) / step.increment_minutes)
            total += step.amount * lots * step.increment_minutes / step.per_minutes
        return total

    def as_json(self) -> dict[str, Any]:
        return {
            "steps": [step._asdict() | {"amount": _plain(step.amount)} for step in self.steps],
            "currency": self.currency,
            "cap": None if self.cap is None else _plain(self.cap),
            "cap_minutes": self.cap_minutes,
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        steps = tuple(Step(**step | {"amount": Decimal(step["amount"])}) for step in stored["steps"])
        cap = None if stored["cap"] is None else Decimal(stored["cap"])
        return cls(steps, stored["currency"], cap, stored["cap_minutes"])


def _plain(amount: Decimal) -> str:
    """One spelling for 2 and 2.00, so that equal rules have one digest."""
    return f"{amount.normalize():f}"
