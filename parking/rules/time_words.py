"""An opening_hours expression as a driver would read it on a sign."""

import re
from collections.abc import Callable
from datetime import datetime
from itertools import groupby
from zoneinfo import ZoneInfo

from django.utils.dates import MONTHS as MONTH_NAMES
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext as _
from opening_hours import OpeningHours, validate

from parking.rules.rule import SCHOOL_DAYS, Rule
from parking.rules.spans import DAYS, MONTHS, days_between

_LONGEST = 160
_DAY, _MONTH = "|".join(DAYS), "|".join(MONTHS)
_DAYS = rf"(?:{_DAY})(?:-(?:{_DAY}))?(?![a-z\[])"
_NUMBER = r"\d\d?(?![:\d])"


def times(when: str) -> str:
    """Empty for always. What has no short form is called "at certain times", and never shown as syntax."""
    if not when:
        return ""
    standard = str(OpeningHours(when)) if validate(when) else when
    if standard == "24/7":
        return ""
    parts = [_part(part.strip()) for part in standard.split(";")]
    text = ", ".join(filter(None, parts))
    return text if all(parts) and len(text) <= _LONGEST else _("at certain times (see the signs)")


def named_periods(rule: Rule) -> str:
    """Empty for a rule that minds none."""
    words = []
    if rule.during == SCHOOL_DAYS:
        words.append(_("on school days"))
    elif rule.during:
        words.append(_("during “%(period)s”") % {"period": rule.during})
    if rule.except_during == SCHOOL_DAYS:
        words.append(_("except on school days"))
    elif rule.except_during:
        words.append(_("except during “%(period)s”") % {"period": rule.except_during})
    return ", ".join(words)


def moment(at_s: float, time_zone: str, now_s: float) -> str:
    """With its year only if that is another."""
    at, now = (datetime.fromtimestamp(each, ZoneInfo(time_zone)) for each in (at_s, now_s))
    year = str(at.year) if at.year != now.year else ""
    return f"{_date(year, MONTHS[at.month - 1], str(at.day))} {at.hour}:{at.minute:02}"


def _part(text: str) -> str | None:
    if excepted := re.fullmatch(r"(.+) (?:off|closed)", text):
        return (words := _part(excepted[1])) and _("except %(times)s") % {"times": words}
    words = ""
    while text:
        for pattern, say in _PHRASES:
            if found := re.match(pattern, text):
                words, text = words + say(*found.groups("")), text[found.end() :]
                break
        else:
            return None
    return words


def _date(year: str, month: str, day: str) -> str:
    text = str(MONTH_NAMES[MONTHS.index(month) + 1])
    if day:
        text = _("%(day)d %(month)s") % {"day": int(day), "month": text}
    return f"{text} {year}".strip()


def _weekdays(text: str) -> str:
    spans = (each.partition("-") for each in text.split(","))
    days = {day for first, _dash, last in spans for day in days_between(first, last)}
    if len(days) == len(DAYS):
        return _("daily")
    runs = [
        [str(WEEKDAYS_ABBR[day]) for _rank, day in run]
        for _gap, run in groupby(enumerate(sorted(days)), lambda pair: pair[1] - pair[0])
    ]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)


def _nth_weekday(day: str, ranks: str) -> str:
    names = {"1": _("1st"), "2": _("2nd"), "3": _("3rd"), "4": _("4th"), "5": _("5th"), "-1": _("last")}
    return _("every %(ranks)s %(weekday)s of the month") % {
        "ranks": ", ".join(names[rank] for rank in ranks.split(",")),
        "weekday": WEEKDAYS_ABBR[DAYS.index(day)],
    }


def _word(word: str) -> str:
    return {
        "PH": _("on public holidays"),
        "24/7": _("daily"),
        "00:00-24:00": _("all day"),
        "sunrise": _("sunrise"),
        "sunset": _("sunset"),
        "dawn": _("dawn"),
        "dusk": _("dusk"),
    }[word]


_PHRASES: list[tuple[str, Callable[..., str]]] = [
    (r"(PH|24/7|00:00-24:00|sunrise|sunset|dawn|dusk)", _word),
    (r"(\d\d):(\d\d)", lambda hour, minute: f"{int(hour) - 24 * (int(hour) > 24)}:{minute}"),
    (rf"({_DAY})\[((?:-1|[1-5])(?:,(?:-1|[1-5]))*)\]", _nth_weekday),
    (rf"({_DAYS}(?:,{_DAYS})*)", _weekdays),
    (
        rf"(?:(\d{{4}}) ?)?({_MONTH}) ({_NUMBER})-({_NUMBER})",
        lambda year, month, first, last: f"{_date('', month, first)}–{_date(year, month, last)}",
    ),
    (rf"(?:(\d{{4}}) ?)?({_MONTH})(?: ({_NUMBER}))?", _date),
    (r"-", lambda: "–"),
    (r", ?", lambda: ", "),
    (r":? ", lambda: " "),
]
