"""What a driver's stay in a space costs. docs/prices.md gives the reckoning in words."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, Protocol, Self, TypedDict
from zoneinfo import ZoneInfo

from parking.rules import money
from parking.rules.clock import DAY_S, Clock
from parking.rules.legality import Parker, periods
from parking.rules.rule import NO_FEE, Rules
from parking.rules.tariff import Step, Tariff

# A longer lot is a ticket: it runs by the clock, and is good only under its own tariff.
_LONGEST_METERED_S = 3600


class _Region(Protocol):
    @property
    def currency(self) -> str: ...
    @property
    def hourly_rate(self) -> int | None: ...


class Pricing(NamedTuple):
    """What a region says of all its fees."""

    currency: str = money.NO_CURRENCY
    hourly_rate: int | None = None  # in the currency's smallest unit

    @classmethod
    def of(cls, region: _Region) -> Self:
        return cls(region.currency, region.hourly_rate)

    @property
    def tariff(self) -> Tariff | None:
        """For a fee that has none of its own."""
        if not self.hourly_rate:
            return None
        return Tariff((Step(money.from_minor(self.hourly_rate, self.currency)),))


class PriceAnswer(TypedDict):
    amount: float | None
    currency: str | None


class Price(NamedTuple):
    amount: Decimal | None  # None is unknown
    currency: str

    def as_json(self) -> PriceAnswer:
        return {
            "amount": None if self.amount is None else float(self.amount),
            "currency": None if self.currency == money.NO_CURRENCY else self.currency,
        }


def of_stay(
    rules: Rules, clock: Clock, parker: Parker, arrival_s: float, stay_s: float, pricing: Pricing
) -> Price:
    """Whether the stay is allowed is another question."""
    start_s = math.floor(arrival_s)
    return _price(rules, clock, Parker(parker.needs), start_s, start_s + round(stay_s), pricing)


@lru_cache(maxsize=20_000)
def _price(rules: Rules, clock: Clock, parker: Parker, from_s: int, until_s: int, pricing: Pricing) -> Price:
    unknown, fees = Price(None, pricing.currency), list(_fees(rules, clock, parker, from_s, until_s))
    if rules.unreadable or not (fees or rules.known or rules.paid or NO_FEE in rules.rules):
        return unknown
    meter, currencies = _Meter(ZoneInfo(clock.time_zone)), set()
    for start_s, end_s, own in fees:
        if not (tariff := own or pricing.tariff) or not tariff.sound:
            return unknown
        currencies.add(tariff.currency or pricing.currency)
        meter.run(tariff, start_s, end_s)
    if len(currencies) > 1:
        return unknown
    currency = next(iter(currencies), pricing.currency)
    return Price(money.rounded(meter.total, currency), currency)


def _fees(
    rules: Rules, clock: Clock, parker: Parker, at_s: int, until_s: int
) -> Iterator[tuple[int, int, Tariff | None]]:
    """The paid parts of the stay, in order."""
    while at_s < until_s:
        for period in periods(rules, clock, parker, at_s):
            start_s, at_s = at_s, min(math.ceil(period.end_s), until_s)
            if period.paid and start_s < at_s:
                yield start_s, at_s, period.tariff


@dataclass
class _Cap:
    until_s: float
    left: Fraction


@dataclass
class _Meter:
    """Buys time as the stay uses it up."""

    zone: ZoneInfo
    total: Fraction = Fraction()
    used_s: int = 0  # paid time so far, by which the steps go
    credit_s: int = 0  # bought, and not used yet
    tickets: dict[tuple[Tariff, Step], int] = field(default_factory=dict)  # until when each is good
    caps: dict[tuple[Decimal, int], _Cap] = field(default_factory=dict)  # tariffs with equal caps share one

    def run(self, tariff: Tariff, at_s: int, until_s: int) -> None:
        while at_s < until_s:
            cap = self._cap(tariff, at_s)
            step, step_left_s = self._step(tariff)
            length_s = int(min(until_s - at_s, cap.until_s - at_s if cap else math.inf, step_left_s))
            lots = self._lots(tariff, step, at_s, length_s)
            due = Fraction(step.amount) * lots * step.increment_minutes / step.per_minutes
            if cap:
                due = min(due, cap.left)
                cap.left -= due
            if length_s == step_left_s:
                self.credit_s = 0
            self.total, self.used_s, at_s = self.total + due, self.used_s + length_s, at_s + length_s

    def _cap(self, tariff: Tariff, at_s: int) -> _Cap | None:
        """Its period begins with the first paid moment. In each later one the steps start afresh."""
        if tariff.cap is None:
            return None
        key = tariff.cap, tariff.cap_minutes
        if key in self.caps and self.caps[key].until_s <= at_s:
            del self.caps[key]
            self.used_s, self.credit_s, self.tickets = 0, 0, {}
        if key not in self.caps:
            self.caps[key] = _Cap(self._after(at_s, 60 * tariff.cap_minutes), Fraction(tariff.cap))
        return self.caps[key]

    def _step(self, tariff: Tariff) -> tuple[Step, float]:
        """The one that holds now, and for how much more paid time. Before the first, time is free."""
        current = Step(Decimal())
        for step in tariff.steps:
            if 60 * step.from_minute > self.used_s:
                return current, 60 * step.from_minute - self.used_s
            current = step
        return current, math.inf

    def _lots(self, tariff: Tariff, step: Step, at_s: int, length_s: int) -> int:
        """How many must be bought to stay that much longer."""
        lot_s = 60 * step.increment_minutes
        if lot_s <= _LONGEST_METERED_S:
            lots = max(math.ceil((length_s - self.credit_s) / lot_s), 0)
            self.credit_s += lots * lot_s - length_s
            return lots
        lots, good_s = 0, max(self.tickets.get((tariff, step), at_s), at_s + self.credit_s)
        while good_s < at_s + length_s:
            lots, good_s = lots + 1, self._after(good_s, lot_s)
        self.tickets[tariff, step], self.credit_s = good_s, max(self.credit_s - length_s, 0)
        return lots

    def _after(self, at_s: int, length_s: int) -> int:
        """Whole days end at the same time of day, also when the clocks change."""
        if length_s % DAY_S:
            return at_s + length_s
        return int((datetime.fromtimestamp(at_s, self.zone) + timedelta(seconds=length_s)).timestamp())
