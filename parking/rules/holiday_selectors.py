"""Puts FPS's own calendars into an opening_hours expression.

The library that evaluates one knows only whole countries' holidays, and no school's. But within a few days
each weekday comes once, so there any set of days can be written as weekdays.
"""

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from opening_hours import OpeningHours

from parking.rules.spans import DAYS, MONTHS

_HOLIDAY = r"(PH|SH)(?: *([-+]) *(\d+) *days?)?"
_LONG_NAME = "(?:mon|tues|wednes|thurs|fri|satur|sun)day"
_WEEKDAY = rf"(?i:(?!sunrise|sunset)(?:{_LONG_NAME}|mon?|tue?|wed?|thu?|fri?|sat?|sun?))"
# Neither a comment nor a date such as "Dec Su[-1]" or "Dec 25+Su" is part of a selector.
_OTHER = rf'"[^"]*"|(?i:{"|".join(MONTHS)}) *{_WEEKDAY}\[-?\d\]|\d ?[-+]{_WEEKDAY}'
_WEEKDAYS = rf"{_WEEKDAY}(?: *- *{_WEEKDAY}|\[[^\]]*\](?: *[-+] *\d+ *days?)?)?"
_SELECTOR = re.compile(
    rf"{_OTHER}|(?P<before>{_WEEKDAYS} *)?(?P<holidays>{_HOLIDAY}(?:, ?{_HOLIDAY})*)"
    rf"(?: *(?P<on>{_WEEKDAYS}(?:, ?{_WEEKDAYS})*))?"
)
_FARTHEST_OFFSET_DAYS = 366


@lru_cache(maxsize=4096)
def kinds_in(when: str) -> frozenset[str]:
    """Which of PH and SH it names, outside its comments."""
    return frozenset(re.findall("PH|SH", re.sub('"[^"]*"', "", when)))


def as_weekdays(when: str, days: Sequence[date], falls_on: Callable[[str, date], bool], loose: bool) -> str:
    """An expression with no holiday in it, which means the same on these days: at most six, in a row.

    "PH Su" is by the specification a holiday on a Sunday, but is often written for either day.
    `loose` reads it so.
    """

    def selected(match: re.Match[str], day: date) -> bool:
        holiday = any(
            falls_on(kind, day - timedelta(min(int(count or 0), _FARTHEST_OFFSET_DAYS) * int(f"{sign}1")))
            for kind, sign, count in re.findall(_HOLIDAY, match["holidays"])
        )
        if not match["on"]:
            return holiday
        weekday = OpeningHours(match["on"]).is_open(datetime.combine(day, time(12)))
        return holiday or weekday if loose and "PH" in match["holidays"] else holiday and weekday

    def rewritten(match: re.Match[str]) -> str:
        if not match["holidays"]:
            return match[0]
        chosen = [day for day in days if selected(match, day)] or [days[-1] + timedelta(1)]
        before = [match["before"].strip()] if match["before"] else []
        return ",".join([*before, *(DAYS[day.weekday()] for day in chosen)])

    return _SELECTOR.sub(rewritten, when)
