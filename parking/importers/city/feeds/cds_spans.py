"""CDS time spans as ours."""

import math
import re
from dataclasses import replace
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from parking.importers.city.feeds import times
from parking.importers.city.feeds.fields import Unread, field, flag, listed, number
from parking.importers.city.feeds.pages import Page
from parking.rules import span_sets
from parking.rules.spans import Span

_FAR_OFF_S = 7_258_118_400  # the year 2200


def spans_of(given: list[dict[str, Any]], page: Page) -> tuple[Span, ...]:
    """In 1.0 `designated_period_except` takes its period out of its span. In 1.1 it takes all of its span
    out of the policy.
    """
    parsed = [
        (_span(each, page.time_zone), period, bool(flag(field(each, "designated_period_except"))))
        for each in given
        for period in [times.period(name) for name in listed(field(each, "designated_period"))] or [Span()]
    ]
    version = re.match(r"\D*(\d+)(?:\.(\d+))?", page.version)
    unnamed = any(excepted and period == Span() for _, period, excepted in parsed)
    if version and (int(version[1]), int(version[2] or 0)) < (1, 1):
        if unnamed:
            raise Unread("an exception with no period, in CDS 1.0")
        return _as_in_1_0(parsed)
    found = _as_in_1_1(parsed)
    if not version and not unnamed and {*span_sets.by_day(found)} != {*span_sets.by_day(_as_in_1_0(parsed))}:
        raise Unread("an exception, in a feed that gives no version")
    return found


def _as_in_1_0(parsed: list[tuple[Span, Span, bool]]) -> tuple[Span, ...]:
    found = (times.within(span, period, outside=excepted) for span, period, excepted in parsed)
    return tuple(filter(None, found)) if parsed else (Span(),)


def _as_in_1_1(parsed: list[tuple[Span, Span, bool]]) -> tuple[Span, ...]:
    left = _as_in_1_0([each for each in parsed if not each[2]])
    for span, period, excepted in parsed:
        if excepted and span == Span() != period and not period.holidays:
            left = tuple(filter(None, (times.within(each, period, outside=True) for each in left)))
        elif excepted:
            left = tuple(span_sets.without(left, filter(None, [times.within(span, period)])))
    return left


def _span(given: dict[str, Any], time_zone: str) -> Span:
    months, days, weeks = (
        times.ordinals(listed(field(given, name)), what, most)
        for name, what, most in (
            ("months", "month", 12),
            ("days_of_month", "day", 31),
            ("weeks_of_month", "week", 5),
        )
    )
    return replace(
        validity(given, time_zone),
        days=times.weekdays(listed(field(given, "days_of_week"))),
        dates=times.dates(months, days, weeks),
        **times.hours(field(given, "time_of_day_start"), field(given, "time_of_day_end")),
    )


def validity(given: dict[str, Any], time_zone: str) -> Span:
    """Of a zone or a time span."""
    from_s, until_s = (_instant_s(field(given, name), time_zone) for name in ("start_date", "end_date"))
    if from_s and until_s and until_s < from_s:
        raise Unread("an end_date before the start_date")
    return Span(from_s=from_s, until_s=None if until_s == _FAR_OFF_S else until_s)


def _instant_s(value: Any, time_zone: str) -> float | None:
    """Milliseconds, as the spec says, or the seconds or ISO 8601 that some feeds give."""
    if not value:
        return None
    if isinstance(value, str) and not re.fullmatch(r"\d{9,}(\.\d+)?", value):
        try:
            at = datetime.fromisoformat(value)
        except ValueError:
            raise Unread(f"the date {value}") from None
        value = max(1, at.replace(tzinfo=at.tzinfo or ZoneInfo(time_zone)).timestamp())
        return float(min(value, _FAR_OFF_S))
    count = number(value, "date", math.inf)
    return min(count / 1000 if count > 1e11 else count, _FAR_OFF_S)
