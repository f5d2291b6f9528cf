"""CurbLR regulations as ours."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, NamedTuple, Self

from parking.importers.city.feeds import rates, regulations, times, users
from parking.importers.city.feeds.fields import (
    Unread,
    field,
    flag,
    in_words,
    listed,
    number,
    unknown_fields,
    words,
)
from parking.importers.city.feeds.rates import Price
from parking.importers.city.feeds.regulations import BAN, LAYER, Regulation
from parking.rules import span_sets, spans
from parking.rules.rule import LOADING, Rule
from parking.rules.spans import Span

_BANS = ("no parking", "no standing", "no loading", "no stopping")
_SIZES = "maxHeight minHeight maxLength minLength maxWeight minWeight"
_FIELDS = {
    "regulation": "rule userClasses timeSpans payment priority",
    "rule": "activity priorityCategory reason maxStay noReturn payment",
    "userClasses": f"classes subclasses {_SIZES}",
    "timeSpans": "effectiveDates daysOfWeek daysOfMonth timesOfDay designatedPeriods",
    "effectiveDates": "from to until",
    "daysOfWeek": "days occurrencesInMonth",
    "timesOfDay": "from to until",
    "designatedPeriods": "name apply",
    "payment": "rates methods forms operator phone",
    "rates": "fees durations timeSpans",
}


class Manifest(NamedTuple):
    order: list[str]
    time_zone: str
    currency: str

    @classmethod
    def of(cls, given: dict[str, Any]) -> Self:
        order = [words(name) for name in listed(field(given, "priorityHierarchy"))]
        return cls(
            order, times.zone_or_utc(field(given, "timeZone")), rates.currency_of(field(given, "currency"))
        )


class Said(NamedTuple):
    regulations: tuple[Regulation, ...] = ()
    unread: tuple[str, ...] = ()
    note: str = ""
    unranked: str = ""  # a text that holds it back if it meets a regulation that has a rank


def read(given: Any, manifest: Manifest) -> Said:
    try:
        rule = field(given, "rule", otherwise={})
        category, priority = words(field(rule, "priorityCategory", otherwise="")), field(given, "priority")
        ranked = category in manifest.order or priority is not None
        rank = -math.inf
        if ranked:
            rank = (
                manifest.order.index(category) if category in manifest.order else number(priority, "priority")
            )
        found = tuple(_regulations(given, rule, rank, manifest))
        minutes = number(field(rule, "noReturn", otherwise=0), "noReturn")
    except (ValueError, TypeError, AttributeError, OverflowError) as cause:
        return Said(unread=(in_words("Regulation", given, cause),))
    # With no rank a ban can safely lie over the rest. A permission cannot.
    doubtful = not ranked and any(each.rule.allowed for each in found)
    return Said(
        found,
        tuple(unknown_fields(given, _FIELDS, "regulation")),
        note=f"No return within {minutes:g} min" if minutes else "",
        unranked=f"Priority category: {category or 'none'} is not in the manifest" if doubtful else "",
    )


def _regulations(
    given: dict[str, Any], rule: dict[str, Any], rank: float, manifest: Manifest
) -> Iterator[Regulation]:
    activity, during = regulations.activity_of(field(rule, "activity")), _all_spans(given, manifest)
    whom = tuple(user for each in listed(field(given, "userClasses")) for user in _users(each))
    whom = () if "" in whom else whom
    if activity in _BANS:
        yield Regulation(rank, replace(BAN, users=whom), during)
        return
    if activity not in ("parking", "standing", "loading"):
        raise Unread(f"the activity {activity}")
    if activity != "parking" or whom:
        yield Regulation(rank, BAN, during, implied=bool(whom))
    if activity == "standing":
        return
    stay = field(rule, "maxStay")
    minutes = None if stay is None else int(number(stay, "maxStay"))
    if minutes == 0 and activity == "parking":
        raise Unread("a longest stay of 0")
    terms = Rule(LAYER, users=whom if activity == "parking" else (LOADING,), max_stay_minutes=minutes or None)
    for price, priced in _prices(given, flag(field(rule, "payment")), during, manifest):
        paying = replace(terms, paid=bool(price.paid), tariff=price.tariff)
        yield Regulation(rank, paying, priced, says_free=price.paid is False)


def _users(given: Any) -> Iterator[str]:
    """Any one of them."""
    classes, zones = listed(field(given, "classes")), listed(field(given, "subclasses"))
    found = [users.user([name], str(zone)) for name in classes for zone in zones or [""]]
    if "" in (found or [""]) and (zones or field(given, *_SIZES.split()) is not None):
        raise Unread("which cars it is for")
    yield from found or [""]


def _prices(
    given: dict[str, Any], paid: bool | None, during: tuple[Span, ...], manifest: Manifest
) -> Iterator[tuple[Price, tuple[Span, ...]]]:
    """A rate may have times of its own. At other times the rates with none hold."""
    payment = field(given, "payment", otherwise={})
    untimed, timed = set(), []
    for rate in listed(field(payment, "rates")):
        price = rates.of_curblr(rate, manifest.currency)
        if price.paid is not None and listed(field(rate, "timeSpans")):
            timed.append(_all_spans(rate, manifest))
            yield price, span_sets.common(during, timed[-1])
        elif price.paid is not None:
            untimed.add(price)
    otherwise = untimed.pop() if len(untimed) == 1 else Price(bool(untimed) or paid)
    rest = span_sets.without(during, (span for each in timed for span in each))
    yield otherwise._replace(paid=paid or otherwise.paid), tuple(rest)


def _all_spans(given: dict[str, Any], manifest: Manifest) -> tuple[Span, ...]:
    found = listed(field(given, "timeSpans")) or [{}]
    return tuple(span for each in found for span in _spans(each, manifest.time_zone))


def _spans(given: dict[str, Any], time_zone: str) -> Iterator[Span]:
    week = field(given, "daysOfWeek", otherwise={})
    week = week if isinstance(week, dict) else {"days": week}
    alternate = {"odd": range(1, 32, 2), "even": range(2, 32, 2)}
    of_month = [
        day
        for each in listed(field(given, "daysOfMonth"))
        for day in alternate.get(words(each)) or times.ordinals([each], "day", 31)
    ]
    nth = times.ordinals(listed(field(week, "occurrencesInMonth")), "week", 5)
    days = Span(times.weekdays(listed(field(week, "days"))), times.dates((), of_month, nth))
    seasons = [_season(*_ends(each), time_zone) for each in listed(field(given, "effectiveDates"))]
    hours = [times.hours(*_ends(each)) for each in listed(field(given, "timesOfDay"))]
    within, outside = list[Span](), list[Span]()
    for period in listed(field(given, "designatedPeriods")):
        apply = words(field(period, "apply"))
        if not re.fullmatch("(only|except)( ?during)?", apply):
            raise Unread(f"apply {apply}")
        (within if apply.startswith("only") else outside).append(times.period(field(period, "name")))
    for season in seasons or [Span()]:
        for period in within or [Span()]:
            span = (both := days & season) and times.within(both, period)
            for other in outside:
                span = span and times.within(span, other, outside=True)
            if span:
                yield from (replace(span, **each) for each in hours or [{}])


def _ends(given: Any) -> tuple[Any, Any]:
    ends = field(given, "from"), field(given, "to", "until")
    if ends == (None, None):
        raise Unread("a range with no from or to")
    return ends


def _season(first: Any, last: Any, time_zone: str) -> Span:
    try:
        if len(first or last) > len("MM-DD"):
            start, end = (text and date.fromisoformat(text[:10]) for text in (first, last))
            if start and end and end < start:
                raise ValueError
            return Span(
                from_s=spans.midnight_s(start, time_zone) if start and start.year > 1970 else None,
                until_s=spans.midnight_s(end + timedelta(days=1), time_zone)
                if end and end.year < 2200
                else None,
            )
        start, end = (date.fromisoformat(f"2000{text.replace('-', '')}") for text in (first, last or first))
    except (ValueError, TypeError, AttributeError):
        raise Unread(f"the dates {first} to {last}") from None
    return Span(dates=spans.season((start.month, start.day), (end.month, end.day)))
