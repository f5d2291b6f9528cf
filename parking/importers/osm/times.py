"""Reads the times of a rule: the opening_hours syntax, and what mappers add to it."""

import re
from dataclasses import replace

from opening_hours import OpeningHours, validate

from parking.rules.clock import Clock
from parking.rules.rule import SCHOOL_DAYS, Rule
from parking.rules.spans import DAYS, MONTHS, Span, dates

_LONGEST = 500
_BARE_HOURS = re.compile(
    r"((?:Mo|Tu|We|Th|Fr|Sa|Su|[PS]H) +|^)([0-9]{1,2})-([0-9]{1,2})(?= *(?:$|;|, *[A-Z]))"
)
_MONTH = "|".join(MONTHS)
# Alternate-side rules: "Jan 1-31/2", and for every month "2-30/2", "1-15" or "16-31".
_STEPPED = re.compile(rf"\b({_MONTH}) ([0-9]{{1,2}})-([0-9]{{1,2}})/([1-9])\b")
_EVERY_MONTH = re.compile(
    r"(?:^|(?<=;)) *(?:Jan-Dec )?(0?1(?=-15\b)|[0-9]{1,2}(?=-(?:2[5-9]|3[01])\b))"
    r"-([0-9]{2})(?:/([1-9]))?(?![:0-9])"
)
_ODD_OR_EVEN = re.compile(r'^"?(odd|even)(?:[ _](?:days|dates))?"?(?= |$)', re.IGNORECASE)
_OFF = re.compile(r"\b(off|closed)$", re.IGNORECASE)
_COMMA_BEFORE_OFF = re.compile(r"(?<=:\d\d), *(?=[A-Z](?:(?!:\d\d, *[A-Z])[^;])*\b(?:off|closed)\b)")
# The library takes these, but not as they are meant: "1900-2100" is years to it.
_VAGUE = re.compile(rf"\bunknown\b|[0-9]\+(?! ?[0-9])|\b[0-9]{{4}}\b(?! (?:{_MONTH}))", re.IGNORECASE)
_HOLIDAYS_OFF = re.compile(r" *[;,] *(?:(PH), *SH|SH, *(PH)|SH) +(?:off|closed)\b")
_AMONG_DAYS = re.compile(rf"(?<={'|'.join((*DAYS, 'PH'))}), *SH\b|\bSH, *")
_COMMENT = re.compile(r'"([^"]*)"')
_PERIOD = re.compile(
    r"(?:only |nur )?(except |not |au(?:ss|ß)er |sauf |excepto )?(?:on |during |in |an |les )?(.+)"
)
_TERM = re.compile(
    r"school ?days?|term ?time|school terms?|"
    r"schultagen?|jours (?:d'école|scolaires)|días (?:lectivos|escolares)"
)
_SCHOOL_HOLIDAYS = re.compile(r"school holidays|(?:den )?schulferien|vacances scolaires|vacaciones escolares")
_OTHER_PERIOD = re.compile(r"(?:event|game|match|market|race|fair) days")


class Unreadable(ValueError):
    """The text is not understood, or not all of it."""


def during(times: str, rule: Rule, clock: Clock) -> list[Rule]:
    """The rule, narrowed to an opening_hours expression.

    In that syntax a later part replaces the whole of any day that it names, which would end the ban
    "Fr 22:00-06:00; Sa 08:00-12:00" at midnight. On a sign the parts add up, so each part of a
    restriction becomes a rule of its own. A permission keeps the narrower reading.
    """
    if len(times) > _LONGEST:
        raise Unreadable
    text = re.sub(r"\b[ps]h\b", lambda found: found[0].upper(), times.replace("–", "-").strip(" ;"))
    text = _BARE_HOURS.sub(r"\1\2:00-\3:00", _with_dates(text)).replace("24h", "00:00-24:00")
    text = _COMMA_BEFORE_OFF.sub("; ", text)
    if holidays_off := _HOLIDAYS_OFF.search(text):
        rule = within(SCHOOL_DAYS, rule)
        text = _HOLIDAYS_OFF.sub("; PH off" if any(holidays_off.groups()) else "", text)
    parts = [each for part in text.split(";") for each in _in_periods(part.strip(), rule)]
    whole = "; ".join(part for part, _ in parts)
    if _VAGUE.search(whole) or not validate(whole) or re.search('SH|"', str(OpeningHours(whole))):
        raise Unreadable
    off = [(part, timed) for part, timed in parts if _OFF.search(part)]
    lacks_calendar = "PH" in whole and not clock.knows_holidays
    if lacks_calendar or len(off) == len(parts) or any(timed != rule for _, timed in off):
        raise Unreadable
    if not rule.restricts or "||" in whole:
        if len({timed for part, timed in parts if (part, timed) not in off}) > 1:
            raise Unreadable  # which part replaces which would depend on the period
        return [replace(next(pair for pair in parts if pair not in off)[1], when=whole)]
    return [
        replace(timed, when="; ".join([part, *(later[0] for later in parts[i:] if later in off)]))
        for i, (part, timed) in enumerate(parts)
        if (part, timed) not in off
    ]


def hours_taken_out(times: str) -> list[str]:
    """Of "24/7; Mo-Fr 07:00-09:00 off", the hours that are off. Whole days are not among them."""
    parts = (part.strip() for part in _COMMA_BEFORE_OFF.sub("; ", times).split(";"))
    return [_OFF.sub("", part).strip() for part in parts if _OFF.search(part) and re.search(r":\d\d", part)]


def is_period(words: str) -> bool:
    return _period(words) is not None


def within(words: str, rule: Rule) -> Rule:
    """The rule, narrowed to a period whose dates only staff know."""
    if (period := _period(words)) is None:
        raise Unreadable
    name, inside = period
    if (rule.during if inside else rule.except_during) not in ("", name):
        raise Unreadable
    return replace(rule, during=name) if inside else replace(rule, except_during=name)


def _period(words: str) -> tuple[str, bool] | None:
    """Its name, and whether the time inside it is meant."""
    words = " ".join(words.strip('"').lower().replace("_", " ").replace("’", "'").split())
    if not (found := _PERIOD.fullmatch(words.removesuffix(" only"))):
        return None
    if _TERM.fullmatch(found[2]):
        return SCHOOL_DAYS, not found[1]
    if _SCHOOL_HOLIDAYS.fullmatch(found[2]):
        return SCHOOL_DAYS, bool(found[1])
    return (found[2], not found[1]) if _OTHER_PERIOD.fullmatch(found[2]) else None


def _in_periods(part: str, rule: Rule) -> list[tuple[str, Rule]]:
    """One part with no comment or SH in it, which the library would take as never, and the rule for it."""
    for comment in _COMMENT.findall(part):
        rule, part = within(comment, rule), _COMMENT.sub("", part).strip(" :") or "24/7"
    if "SH" not in part:
        return [(part, rule)]
    in_holidays = within("school holidays", rule)
    if _AMONG_DAYS.search(part) and (found := re.fullmatch(r"([A-Za-z, -]+?)( [0-9:, -]+)?", part)):
        return [(_AMONG_DAYS.sub("", part), rule), ((found[2] or "24/7").strip(), in_holidays)]
    if not part.startswith("SH") or re.search(r"[0-9], *[A-Z]", part):
        raise Unreadable
    return [(part.removeprefix("SH").strip() or "24/7", in_holidays)]


def _with_dates(text: str) -> str:
    """Days of the month in a form that the syntax lacks, written out date by date."""

    def listed(months: list[int], first: str, last: str, step: str | None) -> str:
        days = range(int(first), int(last) + 1, int(step or 1))
        if not days or not (chosen := dates(months, days)):
            raise Unreadable
        return Span(dates=chosen).when or "Jan-Dec"

    text = _ODD_OR_EVEN.sub(lambda found: "1-31/2" if found[1].lower() == "odd" else "2-30/2", text)
    text = _EVERY_MONTH.sub(lambda found: listed([], found[1], found[2], found[3]), text)
    text = _STEPPED.sub(
        lambda found: listed([MONTHS.index(found[1]) + 1], found[2], found[3], found[4]), text
    )
    # After a comma and a space the library starts a new rule, which would leave the hours to the last month.
    return re.sub(rf"(\b(?:{_MONTH}) [0-9]{{1,2}}(?:-[0-9]{{1,2}})?), +(?={_MONTH})", r"\1,", text)
