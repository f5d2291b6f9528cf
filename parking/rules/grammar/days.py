"""Weekdays, dates and named periods: "Mon-Fri", "1st and 3rd Tue", "Apr 1 - Oct 31", "school days"."""

import re

from parking.rules.grammar.cursor import AmbiguousError, Cursor, require
from parking.rules.grammar.parts import Days, Period, Season
from parking.rules.grammar.tokens import ENGLISH
from parking.rules.spans import DAYS, EVERY_DATE, dates, days_between, season

WORKDAYS = Days(frozenset(range(6)), holidays=False)
_RANGE = ("dash", "to", "to_day")


def read_days(cursor: Cursor) -> Days | Period | None:
    every = cursor.skip("every")
    if cursor.skip("holidays"):
        return Days(holidays=True)
    if cursor.skip("workdays"):
        return WORKDAYS
    if cursor.topic != "limit" and cursor.peek().text == "7" and cursor.peek(1).text in ("days", "tage"):
        cursor.at += 2
        return Days()
    if listed := cursor.take("days"):
        return Days(frozenset(map(int, listed)))
    inside = cursor.sees("during")
    if name := cursor.take("during", "outside"):
        return Period(name, inside)
    weeks = _weeks(cursor)
    if not (days := _weekdays(cursor)):
        return None
    require(all(week == -1 or 1 <= week <= 5 for week in weeks))
    if not weeks and cursor.skip("nth_open"):
        return Days(days, dates(weeks=_bracketed_weeks(cursor)))
    if weeks and not cursor.skip("monthly"):
        require(not every or len(weeks) > 1 or weeks[0] in (1, -1))  # "every second Tuesday"
    return Days(days, dates(weeks=weeks) if weeks else EVERY_DATE)


def _weekdays(cursor: Cursor) -> frozenset[int] | None:
    between = cursor.skip("between")
    announced = between or cursor.skip("from", "from_day")
    if (first := cursor.take("day")) is None:
        return None
    if not (cursor.sees(*_RANGE) or (between and cursor.sees("and"))) or not cursor.sees("day", ahead=1):
        return None if announced else frozenset([int(first)])
    cursor.at += 1
    last = cursor.take("day") or first
    require(last != first and not (cursor.sees(*_RANGE) and cursor.sees("day", ahead=1)))  # "Mon-Wed-Fri"
    cursor.skip("included")
    return days_between(DAYS[int(first)], DAYS[int(last)])


def _weeks(cursor: Cursor) -> list[int]:
    weeks = []
    while (week := ordinal(cursor)) is not None:
        weeks.append(week)
        while cursor.skip("and", "comma", "slash"):
            pass
    return weeks


def _bracketed_weeks(cursor: Cursor) -> list[int]:
    inside = ""
    while not cursor.skip("nth_close"):
        inside += cursor.peek().text
        require(cursor.skip("number", "comma", "dash"))
    require(re.fullmatch(r"(-1|[1-5])(,(-1|[1-5]))*", inside))
    return [int(week) for week in inside.split(",")]


def ordinal(cursor: Cursor) -> int | None:
    token = cursor.peek()
    german = token.dotted and len(token.text) == 1  # "3."
    value = cursor.take("ordinal", "number") if german else cursor.take("ordinal")
    return None if value is None else int(value)


def read_season(cursor: Cursor) -> Season | None:
    if (parity := cursor.take("parity")) is not None:
        return Season(dates(days=range(2 - int(parity), 32, 2)))
    between = cursor.skip("between")
    announced = between or cursor.skip("from", "from_day") or cursor.sees("from_month")
    if found := cursor.first(_numeric_season):
        return found
    if not (first := _date(cursor, None)):
        return None
    last, end_at = None, cursor.at
    if cursor.skip(*_RANGE) or (between and cursor.skip("and")):
        last = _date(cursor, bool(first[1]))
    if not last:
        cursor.at, last = end_at, first
        require(not announced)
    require(all((month, day or 1) in EVERY_DATE for month, day in (first, last)))
    return Season(season((first[0], first[1] or 1), (last[0], last[1] or 31)))


def _date(cursor: Cursor, with_day: bool | None) -> tuple[int, int] | None:
    """A month, and its day or 0. The end of a season has a day only if its start has."""
    day = _day_of_month(cursor)
    if day:
        cursor.skip("of")
    if (month := cursor.take("month", "from_month")) is None:
        return None
    if not day and with_day is not False:
        starts_hours = cursor.sees("half_day", "unit", "oclock", "currency", ahead=1) or (
            cursor.sees(*_RANGE, ahead=1) and cursor.sees("number", "time", ahead=2)
        )
        day = 0 if starts_hours else _day_of_month(cursor)
    return int(month), day


def _day_of_month(cursor: Cursor) -> int:
    token = cursor.peek()
    text = token.meanings.get("number") or token.meanings.get("ordinal", "")
    if not re.fullmatch(r"0?[1-9]|[12]\d|3[01]", text):
        return 0
    cursor.at += 1
    return int(text)


def _numeric_season(cursor: Cursor) -> Season | None:
    """Such as "1.4.-31.10." or "4/1-10/31". In English, the numbers must show which is the month."""
    dotted = cursor.peek().dotted
    if not (first := _two_numbers(cursor, dotted)) or not cursor.skip(*_RANGE):
        return None
    if not (last := _two_numbers(cursor, dotted)):
        return None
    orders = [(first[::-1], last[::-1])] + [(first, last)] * (cursor.language == ENGLISH and not dotted)
    seasons = {season(*ends) for ends in orders if EVERY_DATE.issuperset(ends)}
    if len(seasons) > 1:
        raise AmbiguousError
    return Season(seasons.pop()) if seasons else None


def _two_numbers(cursor: Cursor, dotted: bool) -> tuple[int, int] | None:
    text = cursor.take("number") or ""
    if not dotted and cursor.skip("slash"):
        text += "/" + (cursor.take("number") or "")
    found = re.fullmatch(r"(\d\d?)\.(\d\d?)" if dotted else r"(\d\d?)/(\d\d?)", text)
    return (int(found[1]), int(found[2])) if found else None
