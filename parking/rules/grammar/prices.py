"""Prices: "$1.25/hr", "0,50 € je angefangene 30 Min.", "first hour free, then £2 an hour, £10 a day"."""

import re
from decimal import Decimal
from typing import NamedTuple

from parking.rules.grammar.cursor import Cursor, require
from parking.rules.grammar.days import ordinal
from parking.rules.grammar.limits import length
from parking.rules.grammar.parts import Term
from parking.rules.grammar.rates import Rate, follows, tariff_of
from parking.rules.spans import DAY_MINUTES

_DEAREST_BARE = 100  # a greater number with no currency may be in cents, or a code
_FOR = ("for", "fur", "fuer", "pour", "por")


class _Money(NamedTuple):
    amount: Decimal
    currency: str | None  # None: not even a symbol


def read_price(cursor: Cursor) -> Term | None:
    if cursor.skip("label"):
        cursor.skip("colon")
    if cursor.first(_range):
        return Term("paid")
    if not (rate := cursor.first(_stage, _rate, _length_first, _bare)):
        return None
    rates = [rate]
    while more := cursor.first(lambda _: _next_rate(cursor, rates)):
        rates.append(more)
    if not any(rate.amount for rate in rates):
        return Term("free") if len(rates) == 1 and not rate.lasts_minutes else None
    if rate.per_minutes is None:
        return Term("paid")
    return Term("paid", tariff=tariff) if (tariff := tariff_of(rates)) else None


def _range(cursor: Cursor) -> bool:
    """Such as "$1-$4 an hour": there is a fee, of unknown size."""
    least = _money(cursor)
    most = _money(cursor) if cursor.skip("dash", "to") else None
    if not least or not most or most.currency is None or least.amount >= most.amount:
        return False
    cursor.first(lambda _: _per(cursor, most))
    return True


def _next_rate(cursor: Cursor, rates: list[Rate]) -> Rate | None:
    while cursor.skip("comma", "stop", "and", "or", "slash", "dash", "open", "close"):
        pass
    then = cursor.skip("then")
    cursor.skip("colon")
    rate = cursor.first(_cap, _stage, _rate, _length_first)
    if rate and (cursor.skip("then") or then):
        rate = rate._replace(later=True)
    return rate if rate and follows(rates, rate) else None


def _rate(cursor: Cursor) -> Rate | None:
    """Such as "2 € per hour", perhaps "for the first 2 hours"."""
    if cursor.sees("each"):
        minutes = int(cursor.take("each") or 0)
        labelled = cursor.skip("label")
        cursor.skip("colon")
        money = _money(cursor) if labelled or minutes != DAY_MINUTES else None
        return Rate(*money, minutes) if money else None
    if not (money := _money(cursor)) or not (rate := _per(cursor, money)):
        return None
    if money.currency is None and cursor.topic != "price" and money.amount.as_tuple().exponent == 0:
        return None
    if opening := cursor.first(_which):
        rate = rate._replace(nth=opening[0], lasts_minutes=opening[1])
    return rate


def _per(cursor: Cursor, money: _Money) -> Rate | None:
    if each := cursor.take("each"):
        return Rate(*money, int(each))
    if cursor.sees("count") and not cursor.sees("unit", ahead=1):
        return None
    linked = cursor.skip("per", "slash")
    if not linked and (money.currency is None or (not cursor.sees("unit") and cursor.topic != "price")):
        return None
    later = cursor.skip("further")
    started = cursor.skip("started")
    counted = length(cursor)
    if not (minutes := counted or int(cursor.take("unit") or 0)):
        return None
    if counted and cursor.sees("dash", "to") and cursor.sees("number", "time", ahead=1):
        return None  # "2 € 20h-8h"
    if counted and cursor.sees("max") and cursor.sees("end", "comma", "stop", "day", "days", ahead=1):
        require(not linked)  # "$2 / 2 hours max"
        return None
    later |= cursor.skip("further")
    return Rate(*money, minutes, started=cursor.skip("started") or started or later, later=later)


def _length_first(cursor: Cursor) -> Rate | None:
    """Such as "30 min: 0,50 €", or "jede weitere Stunde 2 €"."""
    each = cursor.skip("per", "up_to")
    later, started = cursor.skip("further"), cursor.skip("started")
    minutes = length(cursor) or ((each or later) and int(cursor.take("unit") or 0))
    later |= cursor.skip("further")
    linked = cursor.skip("colon", "dash") or (cursor.peek().text in _FOR and cursor.skip("per"))
    if minutes and cursor.skip("free"):
        return Rate(Decimal(), None, minutes, minutes) if _then_follows(cursor) else None
    if not minutes or not (money := _money(cursor)) or money.currency is None:
        return None
    if cursor.first(lambda _: _per(cursor, money) if not cursor.sees("number") else None):
        return None  # a limit, and then a price
    require(each or later or linked or cursor.topic == "price")
    return Rate(*money, minutes, started=started or later, later=later, whole_stay=True)


def _then_follows(cursor: Cursor) -> bool:
    return cursor.sees("then") or (cursor.sees("comma", "stop") and cursor.sees("then", ahead=1))


def _stage(cursor: Cursor) -> Rate | None:
    """Such as "first 30 minutes free", or "$1 for the first hour"."""
    which = cursor.first(_which)
    if which:
        cursor.skip("colon", "dash")
    if not (money := _Money(Decimal(), None) if cursor.skip("free") else _money(cursor)):
        return None
    own = cursor.first(lambda _: _per(cursor, money)) if which else None
    if not (which := which or cursor.first(_which)):
        return None
    nth, minutes = which
    return (own or Rate(*money, minutes, started=True))._replace(nth=nth, lasts_minutes=minutes)


def _which(cursor: Cursor) -> tuple[int, int] | None:
    """The ordinal and the length of "the first 2 hours" or "les 30 premières minutes"."""
    if cursor.peek().text in _FOR:
        cursor.at += 1
    count = cursor.peek().text if cursor.sees("number") and cursor.sees("ordinal", ahead=1) else ""
    cursor.at += bool(count)
    if not (nth := ordinal(cursor)) or not re.fullmatch(r"([1-9]\d{0,2})?", count):
        return None
    minutes = (not count and length(cursor)) or int(cursor.take("unit") or 0) * int(count or 1)
    return (nth, minutes) if minutes else None


def _cap(cursor: Cursor) -> Rate | None:
    named = cursor.skip("cap")
    leads = named or cursor.skip("max", "up_to")
    cursor.skip("colon", "of")
    if not (money := _money(cursor)) or money.currency is None:
        return None
    if not leads and cursor.skip("cap"):
        return Rate(*money, DAY_MINUTES, cap=True)
    per = cursor.first(lambda _: _per(cursor, money) if not cursor.sees("number") else None)
    trails = (
        cursor.sees("max") and not cursor.sees("number", "count", "colon", ahead=1) and cursor.skip("max")
    )
    minutes = per.per_minutes if per else DAY_MINUTES
    return Rate(*money, minutes, cap=True) if leads or trails else None


def _bare(cursor: Cursor) -> Rate | None:
    """An amount with no length of time. Only in a column of prices is it known to be for an hour."""
    after_day, written = cursor.sees("day", "days", "month", ahead=-1), cursor.peek().text
    if not (money := _money(cursor)):
        return None
    if money.currency is None:
        alone = len(cursor.tokens) == 1
        sure = alone or (re.search(r"[.,]", written) and not after_day)
        if cursor.topic != "price" or not sure or cursor.sees("unit", "p") or money.amount >= _DEAREST_BARE:
            return None
    # Meters that list "$0.25 120" give their smallest coin, and then their limit.
    coin = re.fullmatch(r"\d+", cursor.peek().text) and cursor.sees("end", "comma", "stop", ahead=1)
    return Rate(*money, 60 if cursor.topic == "price" and not coin else None)


def _money(cursor: Cursor) -> _Money | None:
    currency = cursor.take("currency")
    if currency:
        cursor.at += cursor.peek().text == "$"
    text = (cursor.take("number") or "").replace(",", ".")
    if not re.fullmatch(r"\d{1,5}|\d{0,5}\.(\d\d?|\d{4,20})|0\.\d{3}", text):  # not "1,000"
        return None
    amount = Decimal(text) if len(text) < 9 else round(Decimal(text), 4)
    if not currency and cursor.sees("currency") and (currency is None or cursor.peek().text.isalpha()):
        return _Money(amount, cursor.take("currency"))
    if currency is None and text.isdigit():
        if cursor.skip("cents"):
            return _Money(amount / 100, "")
        if (cursor.topic == "price" or amount > 12) and amount >= 5 and cursor.skip("p"):
            return _Money(amount / 100, "GBP")
    return _Money(amount, currency)
