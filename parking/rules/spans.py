"""Times as the curb standards give them: sets of days, dates and hours that must all hold.

A span converts to and from the plain part of the opening_hours syntax, and two spans can be intersected.
"""

import calendar
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from itertools import groupby
from zoneinfo import ZoneInfo

from opening_hours import OpeningHours, validate

from parking.rules.rule import Rule

DAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
DAY_MINUTES = 1440

Dates = frozenset[tuple[int, int]]  # (month, day), in any year
_YEAR = [(month, day) for month in range(1, 13) for day in range(1, calendar.monthrange(2000, month)[1] + 1)]
EVERY_DATE, EVERY_DAY = frozenset(_YEAR), frozenset(range(7))

_MONTH, _DAY = "|".join(MONTHS), "|".join(DAYS)
_DATE = rf"(?:(\d{{4}}) )?({_MONTH})(?: (\d\d?)(?![:\d]))?"
_DATES = re.compile(rf"{_DATE}(?:-(?:{_DATE}|(\d\d?)(?![:\d])))?,?")
_WEEKDAYS = re.compile(rf"(?:(PH)|({_DAY})(?:-({_DAY})|\[([-\d,]+)\])?),? ?")
_TIMES = re.compile(r"(\d\d?):(\d\d) ?- ?(\d\d?):(\d\d),? ?")


@dataclass(frozen=True)
class Span:
    days: frozenset[int] = EVERY_DAY  # 0 is Monday
    dates: Dates = EVERY_DATE
    start_minute: int = 0
    end_minute: int = DAY_MINUTES  # beyond a day's length if it runs into the next morning
    holidays: bool | None = None  # only on them, never on them, or either
    from_s: float | None = None
    until_s: float | None = None
    during: str = ""  # a named period, as a rule has it
    except_during: str = ""

    def timing(self, rule: Rule) -> Rule:
        """The rule, in force at these times."""
        return replace(
            rule,
            when=self.when,
            from_s=self.from_s,
            until_s=self.until_s,
            during=self.during,
            except_during=self.except_during,
        )

    def __and__(self, other: "Span") -> "Span | None":
        """Both must lie within one day."""
        both = Span(
            self.days & other.days,
            self.dates & other.dates,
            max(self.start_minute, other.start_minute),
            min(self.end_minute, other.end_minute),
            other.holidays if self.holidays is None else self.holidays,
            max(filter(None, (self.from_s, other.from_s)), default=None),
            min(filter(None, (self.until_s, other.until_s)), default=None),
            self.during or other.during,
            self.except_during or other.except_during,
        )
        clash = {self.holidays, other.holidays} == {True, False} or (both.from_s or 0) >= (
            both.until_s or 1e12
        )
        return (
            both if both.days and both.dates and both.start_minute < both.end_minute and not clash else None
        )

    def within_days(self) -> Iterator["Span"]:
        yield replace(self, end_minute=min(self.end_minute, DAY_MINUTES))
        if self.end_minute > DAY_MINUTES:
            following = dict(zip(_YEAR, [*_YEAR[1:], _YEAR[0]], strict=True))
            days, dates = (
                frozenset((day + 1) % 7 for day in self.days),
                frozenset(map(following.__getitem__, self.dates)),
            )
            yield replace(
                self, days=days, dates=dates, start_minute=0, end_minute=self.end_minute - DAY_MINUTES
            )

    @property
    def when(self) -> str:
        """As opening_hours, less `from_s` and `until_s`. Holidays on chosen weekdays become all holidays."""
        days = "PH" if self.holidays else "" if self.days == EVERY_DAY else _days_text(self.days)
        end = self.end_minute - DAY_MINUTES if self.end_minute > DAY_MINUTES else self.end_minute
        times = (
            ""
            if (self.start_minute, self.end_minute) == (0, DAY_MINUTES)
            else f"{clock(self.start_minute)}-{clock(end)}"
        )
        text = " ".join(filter(None, (_dates_text(self.dates), days, times)))
        return f"{text or '24/7'}; PH off" if self.holidays is False else text


def clock(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"


def hours(start_minute: int, end_minute: int) -> dict[str, int]:
    """A span's two minutes. An end at or before the start is on the next day."""
    start_minute %= DAY_MINUTES
    return {
        "start_minute": start_minute,
        "end_minute": end_minute + DAY_MINUTES * (end_minute <= start_minute),
    }


def dates(months: Iterable[int] = (), days: Iterable[int] = (), weeks: Iterable[int] = ()) -> Dates:
    """Each that is given must hold. Day -1 is a month's last, and week -1 its last seven days."""
    months, days, weeks = set(months), set(days), set(weeks)

    def holds(month: int, day: int) -> bool:
        left = calendar.monthrange(2001, month)[1] - day
        in_week = not weeks or (day + 6) // 7 in weeks or (-1 in weeks and left < 7)
        return (
            (not months or month in months)
            and (not days or day in days or (-1 in days and left <= 0))
            and in_week
        )

    return frozenset(each for each in _YEAR if holds(*each))


def season(first: tuple[int, int], last: tuple[int, int]) -> Dates:
    return frozenset(d for d in _YEAR if (first <= d <= last if first <= last else d >= first or d <= last))


def midnight_s(day: date, time_zone: str) -> float:
    return datetime(day.year, day.month, day.day, tzinfo=ZoneInfo(time_zone)).timestamp()


def parse(when: str, time_zone: str) -> list[Span] | None:
    """None for an expression that spans cannot hold, such as one with sunset in it."""
    if (found := _parse_plain(when, time_zone)) is None and validate(when):
        return _parse_plain(str(OpeningHours(when)), time_zone)  # in its standard spelling
    return found


def _parse_plain(when: str, time_zone: str) -> list[Span] | None:
    parts = [part.strip() for part in re.split(r";|(?<=\d), *(?=[A-Z][a-zH](?:\W|$))", when)]
    holidays = False if "PH off" in parts else None
    spans = []
    for part in (part for part in parts if part != "PH off"):
        if (found := _part(part.replace("24/7", ""), time_zone)) is None:
            return None
        spans += [replace(span, holidays=holidays) if span.holidays is None else span for span in found]
    return spans


def _part(text: str, time_zone: str) -> list[Span] | None:
    seasons, text = _all(_DATES, text)
    weekdays, text = _all(_WEEKDAYS, text.lstrip(": "))
    times, text = _all(_TIMES, text)
    if text:
        return None
    periods = [_period(*found, time_zone=time_zone) for found in seasons]
    annual = frozenset().union(*(period.dates for period in periods if not period.from_s))
    periods = [period for period in periods if period.from_s] + ([Span(dates=annual)] if annual else [])
    plain = frozenset(
        day for ph, first, last, nth in weekdays if first and not nth for day in days_between(first, last)
    )
    kinds = [Span(days=plain)] if plain else []
    kinds += [Span(holidays=True) for ph, *_ in weekdays if ph]
    for _, first, _, nth in weekdays:
        if nth:
            if not re.fullmatch(r"(-1|[1-5])(,(-1|[1-5]))*", nth):
                return None
            kinds.append(Span(days=days_between(first, ""), dates=dates(weeks=map(int, nth.split(",")))))
    minutes = [hours(int(h1) * 60 + int(m1), int(h2) * 60 + int(m2)) for h1, m1, h2, m2 in times]
    days = filter(None, (period & kind for period in periods or [Span()] for kind in kinds or [Span()]))
    return [replace(span, **each) for span in days for each in minutes or [{}]]  # type: ignore[arg-type]


def days_between(first: str, last: str) -> frozenset[int]:
    start = DAYS.index(first)
    return frozenset((start + step) % 7 for step in range((DAYS.index(last or first) - start) % 7 + 1))


def _all(pattern: re.Pattern[str], text: str) -> tuple[list[tuple[str, ...]], str]:
    found, text = [], text.strip()
    while match := pattern.match(text):
        found.append(match.groups(""))
        text = text[match.end() :].lstrip()
    return found, text


def _period(*groups: str, time_zone: str) -> Span:
    year, month, day, last_year, last_month, last_day, only_day = groups
    first = MONTHS.index(month) + 1, int(day or 1)
    last = MONTHS.index(last_month or month) + 1, int(last_day or only_day or (not last_month and day) or 31)
    if not year:
        return Span(dates=season(first, last))
    start = _day(int(year), *first, spill=1)
    end = _day(int(last_year or int(year) + (last < first)), *last) + timedelta(days=1)
    return Span(from_s=midnight_s(start, time_zone), until_s=midnight_s(end, time_zone))


def _day(year: int, month: int, day: int, spill: int = 0) -> date:
    """The syntax allows "Feb 30" and the year 9999. Such a day is the month's last, plus `spill`."""
    year = min(max(year, 1971), 9000)
    return date(year, month, 1) + timedelta(days=min(day, calendar.monthrange(year, month)[1] + spill) - 1)


def _runs(numbers: Iterable[int]) -> Iterator[tuple[int, int]]:
    for _, run in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]):
        members = [number for _, number in run]
        yield members[0], members[-1]


def _days_text(days: frozenset[int]) -> str:
    return ",".join(
        DAYS[first] if first == last else f"{DAYS[first]}-{DAYS[last]}" for first, last in _runs(days)
    )


def _dates_text(chosen: Dates) -> str:
    def text(at: int) -> str:
        return f"{MONTHS[_YEAR[at][0] - 1]} {_YEAR[at][1]:02}"

    runs = _runs(at for at, each in enumerate(_YEAR) if each in chosen) if chosen != EVERY_DATE else ()
    return ",".join(text(first) if first == last else f"{text(first)}-{text(last)}" for first, last in runs)
