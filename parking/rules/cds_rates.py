"""A tariff as CDS rates, which are whole numbers of the smallest coin for whole units of time."""

import math
import re
from fractions import Fraction
from typing import Any

from babel.numbers import get_currency_precision

from parking.rules.spans import DAY_MINUTES
from parking.rules.tariff import Step, Tariff

_UNITS = {"hour": 60, "minute": 1, "day": DAY_MINUTES, "week": 7 * DAY_MINUTES}  # the most usual first
# CDS's maximum is for a whole stay, so the description says when ours starts afresh.
_CAP_WORDS, _ROUNDED = "The maximum fee is for each {} minutes.", "Rates are rounded up."
CAP_PERIOD = re.compile(_CAP_WORDS.format(r"([1-9]\d{0,6})"))


def of(tariff: Tariff, currency: str, max_stay_minutes: int | None) -> dict[str, Any]:
    """A rule's `rate` and `description`. No stay comes out cheaper for the rounding."""
    coins = 10 ** get_currency_precision(currency)
    ends = [*(step.from_minute for step in tariff.steps[1:]), None]
    steps = list(zip(tariff.steps, ends, strict=True))
    exact = [_exact(step, end, coins) for step, end in steps]
    rates = [rate or _rounded_up(*step, coins) for rate, step in zip(exact, steps, strict=True)]
    words = [_ROUNDED] * (None in exact)
    one_period = (max_stay_minutes or math.inf) <= tariff.cap_minutes
    if tariff.cap is not None and (one_period or tariff.cap_minutes >= DAY_MINUTES):
        rates = [rate | {"maximum_fee": math.ceil(tariff.cap * coins)} for rate in rates]
        words += [_CAP_WORDS.format(tariff.cap_minutes)] * (not one_period)
    return {"rate": rates} | ({"description": " ".join(words)} if words else {})


def _exact(step: Step, end: int | None, coins: int) -> dict[str, Any] | None:
    a_minute, lot = Fraction(step.amount) * coins / step.per_minutes, step.increment_minutes
    units = sorted(_UNITS, key=lambda unit: not (_UNITS[unit] == step.per_minutes == lot >= DAY_MINUTES))
    for unit in units:
        minutes = _UNITS[unit]
        if (
            (a_minute * minutes).denominator == 1
            and not step.from_minute % minutes
            and not (end or 0) % minutes
        ):
            rate = _rate(a_minute, unit, step, end)
            if lot == 1 or not a_minute:
                return rate | ({"increment_amount": 1} if minutes >= DAY_MINUTES else {})
            if not lot % minutes:
                return rate | {"increment_duration": lot // minutes}
            if (a_minute * lot).denominator == 1:
                return rate | {"increment_amount": int(a_minute * lot)}
    return None


def _rounded_up(step: Step, end: int | None, coins: int) -> dict[str, Any]:
    lot = step.increment_minutes if step.increment_minutes > 1 else 0
    unit = "minute" if any(minutes % 60 for minutes in (step.from_minute, end or 0, lot)) else "hour"
    rate = _rate(Fraction(step.amount) * coins / step.per_minutes, unit, step, end)
    return rate | ({"increment_duration": lot // _UNITS[unit]} if lot else {})


def _rate(a_minute: Fraction, unit: str, step: Step, end: int | None) -> dict[str, Any]:
    minutes, bounds = _UNITS[unit], {"start_duration": step.from_minute, "end_duration": end}
    return {"rate": math.ceil(a_minute * minutes), "rate_unit": unit} | {
        name: minute // minutes for name, minute in bounds.items() if minute
    }
