"""Puts the amounts of one price together as a tariff."""

from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from parking.rules.spans import DAY_MINUTES
from parking.rules.tariff import Step, Tariff


class Rate(NamedTuple):
    amount: Decimal
    currency: str | None
    per_minutes: int | None  # None: the text does not say what the amount buys
    lasts_minutes: int = 0  # of a stage, such as "the first hour"
    nth: int = 1  # which stage
    started: bool = False  # time is sold in whole lots
    later: bool = False  # "then", "each further"
    cap: bool = False
    whole_stay: bool = False  # a line of a table, such as "2 hours: 3 €"


def follows(rates: list[Rate], rate: Rate) -> bool:
    """Whether it carries on the same price, and does not begin that of other times."""
    last = rates[-1]
    if last.cap or last.per_minutes is None:
        return False
    if rate.lasts_minutes:
        return rate.nth == len(rates) + 1 if last.lasts_minutes else len(rates) == 1 and rate.nth == 1
    longer = (rate.per_minutes or 0) > last.per_minutes and rate.amount >= last.amount
    return bool(rate.cap or rate.later or last.lasts_minutes or longer)


def tariff_of(rates: list[Rate]) -> Tariff | None:
    currencies = {rate.currency for rate in rates if rate.currency is not None}
    cap = None
    if len(rates) > 1 and _caps(rates[-2], rates[-1]):
        *rates, cap = rates
    if len(rates) == 2 and rates[1].later and not rates[0].lasts_minutes:  # "1 h: 1 €, each further 2 €"
        rates = [rates[0]._replace(lasts_minutes=rates[0].per_minutes or 0), rates[1]]
    stages = [rate for rate in rates if rate.lasts_minutes]
    rest = [rate for rate in rates if not rate.lasts_minutes]
    if cap and not rest and not cap.cap:  # "first hour free, 5 € a day"
        rest, cap = [cap], None
    if len(currencies) > 1 or not rest or (stages and (len(rest) > 1 or stages[0].nth != 1)):
        return None
    if len(rest) > 1 and any(rate.later for rate in rest):
        return None
    steps = _table(rest) if len(rest) > 1 else _in_turn([*stages, *rest])
    currency = next(iter(currencies), "")
    return (
        Tariff(steps, currency, cap.amount, cap.per_minutes or DAY_MINUTES)
        if cap
        else Tariff(steps, currency)
    )


def _caps(before: Rate, last: Rate) -> bool:
    """Whether the last is a ticket for a long stay, as in "$2/hr, $5 for 4 hours"."""
    ticket = last.per_minutes == DAY_MINUTES or not (before.whole_stay or before.lasts_minutes)
    return last.cap or (ticket and not last.later and not last.lasts_minutes)


def _in_turn(rates: list[Rate]) -> tuple[Step, ...]:
    """An hourly rate runs by the minute. Any other length is sold whole."""
    steps, from_minute = [], 0
    for rate in rates:
        minutes = rate.per_minutes or 60
        lot = minutes if rate.amount and (rate.started or minutes != 60) else 1
        steps.append(Step(rate.amount, minutes, from_minute, lot))
        from_minute += rate.lasts_minutes
    return tuple(steps)


def _table(rates: list[Rate]) -> tuple[Step, ...]:
    """Each line gives the price of a whole stay of up to that length."""
    lines = [(0, Decimal()), *((rate.per_minutes or 0, rate.amount) for rate in rates)]
    return tuple(
        Step(dearer - amount, end - start, start, end - start)
        for (start, amount), (end, dearer) in pairwise(lines)
    )
