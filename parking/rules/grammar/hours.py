"""Hours of the day: "8am-6pm", "0800-1800", "de 9h à 20h"."""

import re
from itertools import pairwise
from typing import NamedTuple

from parking.rules.grammar.cursor import AmbiguousError, Cursor, require
from parking.rules.grammar.parts import Hours
from parking.rules.grammar.tokens import ENGLISH
from parking.rules.spans import DAY_MINUTES, hours

_NOON = DAY_MINUTES // 2
_OF_A_RULE = {
    "day",
    "days",
    "workdays",
    "holidays",
    "during",
    "ban",
    "paid",
    "free",
    "user",
    "permit",
    "unit",
}
_TIME = re.compile(r"(\d\d?)(?:([:.h]?)([0-5]\d)(?::00|(?<=59):59)?)?")


class _Time(NamedTuple):
    minute: int  # as written, before "pm" is added
    half: str = ""  # "am" or "pm"
    full_day: bool = False  # its spelling shows a 24-hour clock
    bare: bool = False  # a whole number, and no more
    clocked: bool = False  # it can be nothing but a time
    datelike: bool = False  # such as 15.10

    def in_half(self, half: str) -> int:
        return self.minute % _NOON + _NOON * (half == "pm")


def read_hours(cursor: Cursor) -> Hours | None:
    if cursor.skip("always"):
        return Hours()
    return cursor.first(_range, _open_ended)


def _range(cursor: Cursor) -> Hours | None:
    between = cursor.skip("between")
    cursor.skip("from", "after")
    after_month = cursor.sees("month", ahead=-1) and not cursor.sees("dash", "to", ahead=-2)
    start = _time(cursor, last=False)
    if not start or not cursor.skip("dash", "and" if between else "to"):
        return None
    if not (end := _time(cursor, last=True)):
        return None
    if cursor.peek().text in ("hours", "hrs") and (start.full_day or end.full_day) and not end.bare:
        cursor.at += 1
    before_month = cursor.sees("month") and not cursor.sees("dash", "to", ahead=1)
    if (start.bare and end.bare and (after_month or before_month)) or (start.datelike and end.datelike):
        raise AmbiguousError  # days of the month
    if cursor.topic in ("", "price") and not (start.clocked or end.clocked):
        # It may be a range of prices, or of house numbers.
        require(any(len(token.text) > 1 and token.meanings.keys() & _OF_A_RULE for token in cursor.tokens))
    first, last = _minutes(start, end, cursor)
    return Hours(**hours(first, DAY_MINUTES if last == DAY_MINUTES - 1 else last))  # type: ignore[arg-type]


def _open_ended(cursor: Cursor) -> Hours | None:
    after = cursor.skip("after")
    if not (after or cursor.skip("before")) or not (time := _time(cursor, last=True)):
        return None
    if not (time.half or time.minute > _NOON or cursor.peek(-1).text == "uhr"):
        return None  # "hasta 2 horas" is a limit
    minute = _fixed(time)
    require(0 < minute < DAY_MINUTES)
    return Hours(minute, DAY_MINUTES, True) if after else Hours(0, minute, True)


def _time(cursor: Cursor, last: bool) -> _Time | None:
    if (named := cursor.take("time")) is not None:
        return _Time(_NOON, "pm" if int(named) else "am", clocked=True)
    if not (found := _TIME.fullmatch(cursor.take("number") or "")):
        return None
    hour, mark, minute = int(found[1]), found[2], int(found[3] or 0)
    if hour * 60 + minute > DAY_MINUTES:
        return None
    half = cursor.take("half_day") or ""
    oclock = not half and cursor.skip("oclock")
    if (
        oclock
        and last
        and cursor.sees("max")
        and cursor.sees("unit", ahead=-1)
        and cursor.sees("end", ahead=1)
    ):
        return None  # "1-2 h max"
    full_day = (
        hour > 12
        or found[1].startswith("0")
        or mark == "h"
        or (mark == "" and len(found[1]) == 2 and not half)
        or (oclock and cursor.peek(-1).text != "o clock")
    )
    bare = mark is None and not half and not oclock
    clocked = bool(half or oclock or mark in (":", "h") or (mark == "" and found[1].startswith("0")))
    datelike = mark == "." and 1 <= minute <= 12 and not (half or oclock)
    return _Time(hour * 60 + minute, half, full_day, bare, clocked, datelike)


def _fixed(time: _Time) -> int:
    """Of a time that needs no help from the other end. "24:00AM" and "18:00PM" are both seen."""
    hour = time.minute // 60
    if not time.half or hour == 24:
        return time.minute
    require(hour > 0 if time.half == "pm" else hour <= 12)
    return time.in_half(time.half)


def _minutes(start: _Time, end: _Time, cursor: Cursor) -> tuple[int, int]:
    first, last = _fixed(start), _fixed(end)
    if end.half and not start.half and 0 < start.minute // 60 <= 12:
        require(last % DAY_MINUTES or start.full_day)  # "8-midnight"
        same, other = start.in_half(end.half), start.in_half("am" if end.half == "pm" else "pm")
        meant = same if same < last else other
        require(not start.full_day or meant == first)
        return meant, last
    if start.half and not end.half and 0 < end.minute // 60 <= 12:
        require(start.half == "am" and end.minute % _NOON <= first and not end.full_day)  # "8am-6"
        return first, end.in_half("pm")
    if not (start.half or end.half or start.full_day or end.full_day) and _may_be_afternoon(
        start, end, cursor
    ):
        raise AmbiguousError
    return first, last


def _may_be_afternoon(start: _Time, end: _Time, cursor: Cursor) -> bool:
    """Of hours with neither "pm" nor a sign of the 24-hour clock, such as "4-6" or "9-5"."""
    english = cursor.language == ENGLISH
    if end.minute <= start.minute or (english and any(t.text in ("am", "pm") for t in cursor.tokens)):
        return True
    if not english or start.minute >= 7 * 60 or _has_late_hours(cursor):
        return False
    return cursor.shown or (start.bare and not _has_words(cursor))


def _has_late_hours(cursor: Cursor) -> bool:
    return any(
        "dash" in before.meanings and re.fullmatch(r"(1[3-9]|2[0-4])([:.]?\d\d)?", token.text)
        for before, token in pairwise(cursor.tokens)
    )


def _has_words(cursor: Cursor) -> bool:
    return any(token.text[0].isalpha() for token in cursor.tokens)
