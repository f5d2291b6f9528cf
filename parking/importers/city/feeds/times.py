"""The parts of a time span that CurbLR and CDS share."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

from parking.importers.city.feeds.fields import Unread, words
from parking.rules import span_sets, spans
from parking.rules.rule import SCHOOL_DAYS
from parking.rules.spans import DAY_MINUTES, EVERY_DAY, Span

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_HOLIDAYS = (
    r"((public|legal|federal|national|bank|statutory) )?holidays?|(gesetzliche )?feiertage?"
    r"|jours? f[eé]ri[eé]s?|(d[ií]as? )?(festivos?|feriados?)"
)
_SCHOOL_DAYS = (
    r"school ?days?( only)?|school( is)? in session|school term|term ?time|schultage?n?"
    r"|jours? (d.[eé]cole|de classe|scolaires?)|d[ií]as? (lectivos?|escolar(es)?|de clases?)"
)
_SCHOOL_HOLIDAYS = (
    r"school (holidays?|vacations?)|non ?school ?days?|schulferien|vacances scolaires|vacaciones escolares"
)
_dates = lru_cache(maxsize=1000)(spans.dates)


def hours(start: Any, end: Any) -> dict[str, Any]:
    """A span's two minutes."""
    return spans.hours(_minute(start, 0), _minute(end, DAY_MINUTES))


def _minute(text: Any, otherwise: int) -> int:
    """23:59 is how many feeds say midnight."""
    if text is None:
        return otherwise
    found = re.fullmatch(r"(\d\d?)[:.h]?([0-5]\d)(?::\d\d)? ?(?:([ap])\.?m\.?)?", words(text))
    if not found or (found[3] and not 1 <= int(found[1]) <= 12):
        raise Unread(f"the time {text}")
    hour = int(found[1]) % 12 + 12 * (found[3] == "p") if found[3] else int(found[1])
    if (minutes := hour * 60 + int(found[2])) > DAY_MINUTES:
        raise Unread(f"the time {text}")
    return DAY_MINUTES if minutes == DAY_MINUTES - 1 else minutes


def weekdays(names: Iterable[Any]) -> frozenset[int]:
    """Each name must be the whole of one day's, or its beginning: "mon-fri" is not Monday."""
    days = set()
    for name in names:
        found = [day for day, full in enumerate(_DAYS) if f"{full}s".startswith(words(name).rstrip("."))]
        if len(found) != 1:
            raise Unread(f"the day {name}")
        days.add(found[0])
    return frozenset(days) or EVERY_DAY


def ordinals(values: Iterable[Any], what: str, most: int) -> list[int]:
    """From 1, as numbers or as "2nd". The last is -1."""
    found = []
    for value in values:
        text = re.sub(r"(?<=\d)(st|nd|rd|th|\.0)$", "", words(value))
        if what != "month" and (text == "last" or str(value) == "-1"):
            found.append(-1)
        elif str(value).startswith("-") or not re.fullmatch("[0-9]{1,2}", text) or not 1 <= int(text) <= most:
            raise Unread(f"the {what} {value}")
        else:
            found.append(int(text))
    return found


def dates(months: Iterable[int], days: Iterable[int], weeks: Iterable[int]) -> spans.Dates:
    if not (found := _dates(tuple(months), tuple(days), tuple(weeks))):
        raise Unread("dates that never come")
    return found


def period(name: Any) -> Span:
    """All of a designated period."""
    if not isinstance(name, str) or not (text := words(name)):
        raise Unread(f"the period {name}")
    if re.fullmatch(_HOLIDAYS, text):
        return Span(holidays=True)
    if re.fullmatch(_SCHOOL_HOLIDAYS, text):
        return Span(except_during=SCHOOL_DAYS)
    return Span(during=SCHOOL_DAYS if re.fullmatch(_SCHOOL_DAYS, text) else text)


def within(span: Span, named: Span, *, outside: bool = False) -> Span | None:
    """The part of a span in a period, or outside it. A night stays whole."""
    if outside:
        holidays = None if named.holidays is None else not named.holidays
        named = Span(holidays=holidays, during=named.except_during, except_during=named.during)
    found = span_sets.both(replace(span, start_minute=0, end_minute=DAY_MINUTES), named)
    return found and replace(found, start_minute=span.start_minute, end_minute=span.end_minute)


def zone_or_utc(name: Any) -> str:
    try:
        return ZoneInfo(str(name)).key
    except (KeyError, ValueError, OSError):
        return "UTC"
