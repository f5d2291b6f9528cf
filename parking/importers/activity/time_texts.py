"""One cell's date, time of day or duration, as people write them."""

import re
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache
from math import nan
from typing import Any

from dateutil import parser

from parking.importers.city.positions import number

DAY_S = 86_400
UNIX_DAY, _EXCEL_DAY = date(1970, 1, 1).toordinal(), date(1899, 12, 30).toordinal()

# The day's ordinal if the day is written first, and if the month is; 0 for none. Then the seconds since
# midnight, and those by which the clock is ahead of UTC; NaN for none.
Parts = tuple[int, int, float, float]
UNREAD: Parts = (0, 0, nan, nan)

_AHEAD_H = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2}
_AHEAD_H |= {"mesz": 2, "eet": 2, "eest": 3, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13}
_AHEAD_H |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_CLOCK = (
    r"(\d\d?)(?:(?:[:.]| ?h ?)(\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?)? ?(?:([ap])\.? ?(?:m\.?)?|uhr|h|hrs)?"
    rf"(?: ?({'|'.join(_AHEAD_H)})\b)?(?: ?([-+])(\d\d?):?(\d\d)?)?"
)
_WHOLE_CLOCK = re.compile(_CLOCK)
_CLOCK_AMONG_WORDS = re.compile(
    rf"(?<![\w:./-])(?=\d\d?(?::\d\d|h\d\d|(?:\.\d\d)? ?(?:[ap]\.?m|uhr)\b|\.\d\d$)){_CLOCK}(?!\w)"
)
_DATE_THEN_CLOCK = re.compile(r"(\d+[-/.]\d\d?[-/.]\d+)(?:(?:t|,? (?:- |um |at )?|[,_])(.+))?")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[t _]?(\d\d):?(\d\d):?(\d\d)?(\D.*)?)?")
_PLAIN_NUMBER = re.compile(r"\d{1,13}(?:[.,]\d+)?")
_RANGE = re.compile(r"(\d[\d:.]* ?(?:[ap]m)?) ?(?:-|–|to|bis) ?\d[\d:.]* ?(?:[ap]m|uhr)?")
_UNITS_MINUTES = {"d|days?|tage?": 1440, "h|hrs?|hours?|std|stunden?": 60, "m|mins?|minute[sn]?": 1}
_UNITS = {**_UNITS_MINUTES, "s|secs?|seconds?|sek|sekunden?": 1 / 60}
_LENGTH = re.compile(
    "p?" + "".join(rf"t?(?:(\d+(?:[.,]\d+)?) ?(?:{unit})\.?,? ?)?" for unit in _UNITS)
    + r"(?:(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h)?)?"
)  # fmt: skip


def _with_german(english: list[Any], german: str) -> list[Any]:
    return [(*names, *more.split()) for names, more in zip(english, german.split(","), strict=True)]


class _Words(parser.parserinfo):
    JUMP = [*parser.parserinfo.JUMP, "um", "den", "am"]
    WEEKDAYS = _with_german(
        parser.parserinfo.WEEKDAYS,
        "Montag Mo,Dienstag Di,Mittwoch Mi,Donnerstag Do,Freitag Fr,Samstag Sa,Sonntag So",
    )
    MONTHS = _with_german(
        parser.parserinfo.MONTHS,
        "Januar Jänner,Februar,März Mär Mrz,,Mai,Juni,Juli,,,Oktober Okt,,Dezember Dez",
    )


_WORDS = parser.parser(_Words())


def parts(text: str) -> Parts:
    if len(text) > 60:
        return UNREAD
    text = " ".join(text.lower().lstrip("'=").strip('"').split())
    if (found := _DATE_THEN_CLOCK.fullmatch(text)) and (day := _day(found[1]))[0] + day[1]:
        if not found[2]:
            return *day, nan, nan
        clock = _clock(found[2])
        return (*day, *clock) if clock else UNREAD
    if found := _COMPACT.fullmatch(text):
        day = _day("-".join(found.groups()[:3]))
        clock = (
            _clock(f"{found[4]}:{found[5]}:{found[6] or '00'}{found[7] or ''}") if found[4] else (nan, nan)
        )
        if day[0] and clock:
            return *day, *clock
    if _PLAIN_NUMBER.fullmatch(text):
        return _counted(text.replace(",", "."))
    if clock := _clock(found[1] if (found := _RANGE.fullmatch(text)) else text):
        return 0, 0, *clock
    found = _CLOCK_AMONG_WORDS.search(text)
    rest = f"{text[: found.start()]} {text[found.end() :]}" if found else text
    day = _day(re.sub(r"\b(um|at)\b", "", rest).strip(" ,-"))
    clock = _clock(found[0]) if found else (nan, nan)
    return (*day, *clock) if any(day) and clock else UNREAD


def minutes(text: str, unit_minutes: float = 1) -> float:
    """NaN for what is no duration. The unit is that of a bare number."""
    if (bare := number(text)) == bare and not text[-1].isalpha():
        return bare * unit_minutes
    found = _LENGTH.fullmatch(text.lower()[:60])
    if not (found and any(found.groups())):
        return nan
    units = *_UNITS.values(), 60, 1, 1 / 60
    return sum(number(each) * unit for each, unit in zip(found.groups(), units, strict=True) if each)


def _counted(text: str) -> Parts:
    """A bare number: a spreadsheet's day or share of one, an hour, 0830, 8.30, or Unix time."""
    value = float(text)
    if 0 < value < 1:
        return 0, 0, round(value * DAY_S), nan
    if value <= 2400:
        whole = text.removesuffix(".0")
        clock = _clock(f"{whole[:-2]}:{whole[-2:]}" if whole.isdigit() and len(whole) > 2 else whole)
        return (0, 0, *clock) if clock else UNREAD
    if 20_000 < value < 80_000:
        day = _EXCEL_DAY + int(value)
        return day, day, round(value % 1 * DAY_S) if "." in text else nan, nan
    if 6e8 < (seconds := value / 1000 if value > 1e11 else value) < 3e9:
        day = UNIX_DAY + int(seconds // DAY_S)
        return day, day, round(seconds % DAY_S), 0
    return UNREAD


@lru_cache(maxsize=100_000)
def _clock(text: str) -> tuple[float, float] | None:
    text = {"noon": "12:00", "midnight": "0:00"}.get(text, text)
    if not (found := _WHOLE_CLOCK.fullmatch(text)):
        return None
    hour, minute, second = int(found[1]), int(found[2] or 0), float((found[3] or "0").replace(",", "."))
    if found[4]:
        if hour > 12 and found[4] == "a":
            return None
        hour = hour % 12 + 12 * (found[4] == "p") if hour < 24 else 99
    since_s = round(hour * 3600 + minute * 60 + second)
    ahead_s = _AHEAD_H[found[5]] * 3600 if found[5] else nan
    if found[6]:
        ahead_s = int(f"{found[6]}1") * (int(found[7]) * 3600 + int(found[8] or 0) * 60)
    return (
        None
        if minute > 59 or second >= 61 or since_s > DAY_S or abs(ahead_s) > 15 * 3600
        else (since_s, ahead_s)
    )


@lru_cache(maxsize=20_000)
def _day(text: str) -> tuple[int, int]:
    if found := re.fullmatch(r"(?:([^\W\d]+)\.?,? )?(\d{1,4})[-/.] ?(\d\d?)[-/.] ?(\d{1,4})", text):
        first, second, third = map(int, found.groups()[1:])
        if found[1] and _WORDS.info.weekday(found[1]) is None:
            return 0, 0
        if len(found[2]) == 4:
            return (_ordinal(first, second, third),) * 2
        year = {2: 2000 + third, 4: third}.get(len(found[4]), 0)
        return _ordinal(year, second, first), _ordinal(year, first, second)
    if any(map(_WORDS.info.month, re.findall(r"[^\W\d]+", text))):
        # What the text leaves out would come from the default, so two defaults must agree.
        with suppress(ValueError, OverflowError):
            one, other = (
                _WORDS.parse(text, datetime(year, 1, day), ignoretz=True)
                for year, day in ((2000, 1), (2004, 2))
            )
            if one == other and not (one.hour or one.minute):
                return (one.toordinal(),) * 2
    return 0, 0


def _ordinal(year: int, month: int, day: int) -> int:
    try:
        return date(year, month, day).toordinal()
    except ValueError:
        return 0
