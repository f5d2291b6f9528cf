"""Lengths of time, and limits on a stay: "2 hours max", "1/2P", "Höchstparkdauer 90 Min."."""

import re
from collections.abc import Callable
from fractions import Fraction

from parking.rules.grammar.cursor import Cursor, require
from parking.rules.grammar.parts import Term
from parking.rules.spans import DAY_MINUTES

# "24 hours" with no word to say whether it is a limit or means all day.
DAY_LONG = Term("day_long", DAY_MINUTES)
_LONGEST_MINUTES = 31 * DAY_MINUTES
_CLOCK = re.compile(r"(\d\d?)([:h])([0-5]\d)(?::00)?")


def read_limit(cursor: Cursor) -> Term | None:
    if cursor.skip("no_return"):
        cursor.skip("colon")
        minutes = length(cursor)
        return Term("no_return", minutes) if minutes else None
    marked = False
    while cursor.skip("max", "up_to"):
        marked = True
        cursor.skip("colon", "of", "dash")
    if marked and cursor.skip("unlimited", "none"):
        return Term("unlimited")
    readers: list[Callable[[Cursor], int | None]] = [length, _p_sign]
    if marked or cursor.topic == "limit":
        readers += [_clock_length, bare_minutes] if cursor.topic == "limit" else [_clock_length]
    if not (minutes := cursor.first(*readers)):
        return None
    # In "24 hours max 2 hours", the word belongs to what follows.
    if not marked and cursor.sees("max") and not _max_leads(cursor):
        marked = cursor.skip("max")
    if not marked and cursor.topic in ("times", "ban") and 4 * 60 < minutes < DAY_MINUTES:
        require(not re.fullmatch(r"p|h|\d+h\d+", cursor.peek(-1).text))  # "18h" is a time of day there
    return DAY_LONG if minutes == DAY_MINUTES and not marked else Term("limit", minutes)


def _max_leads(cursor: Cursor) -> bool:
    start_at = cursor.at
    cursor.at += 1
    leads = length(cursor) is not None and not cursor.sees("dash", "to")
    cursor.at = start_at
    return leads


def length(cursor: Cursor) -> int | None:
    """A number and its unit, in minutes. The cursor moves only past one."""
    return cursor.first(_length)


def _length(cursor: Cursor) -> int | None:
    if named := cursor.take("length"):
        return int(named)
    clock = _CLOCK.fullmatch(cursor.peek().text)
    if clock and (clock[2] == "h" or cursor.peek(1).meanings.get("unit") == "60"):
        cursor.at += 1
        cursor.skip("unit")
        return int(clock[1]) * 60 + int(clock[3]) or None
    written = cursor.peek().text
    if (count := _count(cursor)) is None:
        return None
    if cursor.sees("dash") and cursor.peek().glued and cursor.sees("unit", ahead=1):
        cursor.at += 1
    if not (unit := _unit(cursor)):
        return None
    require(unit != 60 or not re.search(r"[.,](15|30|45)$", written))  # 1.30 h: 90 minutes, or 78?
    minutes = count * unit
    if cursor.sees("short_minutes", ahead=-1) and (count < 10 or count.denominator > 1):
        return None
    if unit == 60 and count.denominator == 1:
        minutes += _odd_minutes(cursor)
    return round(minutes) if 1 <= minutes <= _LONGEST_MINUTES else None


def _odd_minutes(cursor: Cursor) -> int:
    start_at = cursor.at
    cursor.skip("and")
    count = cursor.take("number") or ""
    if count.isdigit() and int(count) < 60 and _unit(cursor) == 1:
        return int(count)
    cursor.at = start_at
    return 0


def _unit(cursor: Cursor) -> int | None:
    if cursor.sees("short_minutes"):  # which is Monday too, and metres
        alone = (cursor.peek().glued and not cursor.sees("dash", ahead=1)) or cursor.sees("end", ahead=1)
        return 1 if alone and cursor.topic in ("limit", "price") and cursor.skip("short_minutes") else None
    return int(cursor.take("unit") or 0) or None


def _count(cursor: Cursor) -> Fraction | None:
    if word := cursor.take("count"):
        return Fraction(word)
    if share := _share(cursor):
        return share
    text = cursor.take("number") or ""
    if not re.fullmatch(r"\d{1,5}|\d{0,5}[.,](\d\d?|\d{4,20})", text):
        return None
    whole = Fraction(text.replace(",", "."))
    return whole + (_share(cursor) if text.isdigit() else 0)


def _share(cursor: Cursor) -> Fraction:
    text = "".join(cursor.peek(ahead).text for ahead in range(3))
    if text not in ("1/2", "1/4", "3/4"):
        return Fraction()
    cursor.at += 3
    return Fraction(text)


def _p_sign(cursor: Cursor) -> int | None:
    """Australia's "2P" is in hours, and New Zealand's "P120" in minutes."""
    if cursor.skip("p"):
        text = cursor.take("number") or ""
        return int(text) if re.fullmatch(r"[1-9]\d?0|1?5", text) and cursor.topic == "limit" else None
    count = _count(cursor) if cursor.sees("number") else None
    fits = count and count <= 12 and (count * 4).denominator == 1 and cursor.skip("p")
    return round(count * 60) if count and fits and not cursor.sees("dash", "to") else None


def _clock_length(cursor: Cursor) -> int | None:
    clock = _CLOCK.fullmatch(cursor.take("number") or "")
    return int(clock[1]) * 60 + int(clock[3]) if clock and int(clock[1]) <= 12 else None


def bare_minutes(cursor: Cursor) -> int | None:
    """A number that cannot well be hours, as 2, 10, 24 and 72 can."""
    found = re.fullmatch(r"([1-9]\d{0,2}[05])(?:[.,]0|[.,]00|\.0{4,})?", cursor.peek().text)
    if not found or not 15 <= int(found[1]) <= DAY_MINUTES or cursor.sees("dash", "to", "unit", ahead=1):
        return None
    if cursor.peek(1).glued and cursor.peek(1).text.isalnum():
        return None
    cursor.at += 1
    return int(found[1])
