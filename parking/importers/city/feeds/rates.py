"""The feeds' rates as tariffs."""

import math
from collections.abc import Iterable
from decimal import Decimal
from itertools import accumulate
from typing import Any, NamedTuple

from parking.importers.city.feeds.fields import Unread, field, listed, number, words
from parking.rules import money
from parking.rules.cds_rates import CAP_PERIOD
from parking.rules.legality import LONGEST_STAY_MINUTES
from parking.rules.spans import DAY_MINUTES
from parking.rules.tariff import Step, Tariff

_DAYS = {"day": 1, "week": 7, "month": 30, "quarter": 91, "year": 365}
_UNIT_SECONDS = {"second": 1, "minute": 60, "hour": 3600} | {unit: 86_400 * n for unit, n in _DAYS.items()}


class Price(NamedTuple):
    paid: bool | None = None  # None: the feed does not say
    tariff: Tariff | None = None


def unit_s(name: Any) -> int:
    if (unit := words(name).removesuffix("s")) not in _UNIT_SECONDS:
        raise Unread(f"the unit {name}")
    return _UNIT_SECONDS[unit]


def currency_of(code: Any) -> str:
    """Empty, which is the region's, for none."""
    text = str(code).strip().upper()
    return text if len(text) == 3 and text.isascii() and text.isalpha() and text != money.NO_CURRENCY else ""


def of_cds(rule: dict[str, Any], currency: str, max_stay_minutes: int | None) -> Price:
    """Time before or between the rates is free, and the last one runs on."""
    rates = listed(field(rule, "rate", "rates"))
    if not all(field(rate, "rate_unit") for rate in rates):
        return Price(any(number(field(rate, "rate"), "rate") for rate in rates))
    coin = money.from_minor(1, currency or money.NO_CURRENCY)
    parts = sorted((_cds_step(rate, coin) for rate in rates), key=lambda part: part[0].from_minute)
    if not any(step.amount for step, _ in parts):
        return Price(False if rates else None)
    steps, reached = list[Step](), 0.0
    for step, end in dict.fromkeys(parts):
        if step.from_minute < reached or end <= step.from_minute:
            return Price(True)  # rates that overlap give no one price
        steps += [Step(Decimal(), from_minute=int(reached))] * (step.from_minute > reached) + [step]
        reached = end
    caps = (number(field(rate, "maximum_fee", "max_fee", otherwise=0), "maximum fee") for rate in rates)
    if not (cap := max(caps)):
        return Price(True, Tariff(tuple(steps), currency))
    stated = CAP_PERIOD.search(str(field(rule, "description")))
    whole_stay = DAY_MINUTES if (max_stay_minutes or math.inf) <= DAY_MINUTES else LONGEST_STAY_MINUTES
    return Price(
        True, Tariff(tuple(steps), currency, _exact(cap) * coin, int(stated[1]) if stated else whole_stay)
    )


def _cds_step(rate: dict[str, Any], coin: Decimal) -> tuple[Step, float]:
    """With the minute at which it ends."""
    coins, seconds = number(field(rate, "rate"), "rate"), unit_s(field(rate, "rate_unit"))
    start, end, lot = (
        math.ceil(number(field(rate, name, otherwise=0), name, 1e6) * seconds / 60)
        for name in ("start_duration", "end_duration", "increment_duration")
    )
    rounding = number(field(rate, "increment_amount", otherwise=0), "increment_amount")
    amount, minutes = _exact(coins) * coin * max(1, 60 // seconds), max(1, seconds // 60)
    by_calendar = words(field(rate, "rate_unit_period")) == "calendar"
    if not lot and not rounding and (by_calendar or minutes >= DAY_MINUTES):
        lot = minutes
    bought = rounding / coins * seconds / 60 if coins else 0  # the minutes that one such amount pays for
    if max(lot, 1) < bought <= 1e6 and math.isclose(bought, round(bought), rel_tol=0.01):
        amount, minutes, lot = _exact(rounding) * coin, round(bought), round(bought)
    return Step(amount, minutes, start, lot or 1), end or math.inf


def of_curblr(rate: dict[str, Any], currency: str) -> Price:
    """Each fee buys its duration, or any part of it, and the last one repeats."""
    fees = [_exact(number(fee, "fee")) for fee in listed(field(rate, "fees"))]
    lots = [math.ceil(number(lot, "duration", 1e6)) for lot in listed(field(rate, "durations"))]
    if not any(fees):
        return Price(False if fees else None)
    if len(fees) != len(lots) or not all(lots):
        return Price(True)
    steps = map(Step, fees, lots, accumulate(lots, initial=0), lots)
    return Price(True, Tariff(_merged(steps), currency))


def _merged(steps: Iterable[Step]) -> tuple[Step, ...]:
    kept: list[Step] = []
    for step in steps:
        if not kept or kept[-1][:2] != step[:2]:
            kept.append(step)
    return tuple(kept)


def _exact(value: float) -> Decimal:
    return Decimal(str(round(value, 6)))
