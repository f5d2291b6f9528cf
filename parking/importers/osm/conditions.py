"""Reads conditional tags, times and durations."""

import re
from collections.abc import Iterator
from dataclasses import replace

from opening_hours import validate

from parking.rules.clock import Clock
from parking.rules.rule import CHARGING, DISABLED, LOADING, Rule

_UNIT_MINUTES = {"m": 1, "h": 60, "d": 1440, "w": 10080}
_DURATION = re.compile(
    r"([0-9]{1,5}(?:[.,][0-9]+)?)\s*(m(?:in(?:ute)?s?)?|h(?:(?:ou)?rs?)?|d(?:ays?)?|weeks?)"
)
_BARE_HOURS = re.compile(r"((?:Mo|Tu|We|Th|Fr|Sa|Su|PH) +|^)([0-9]{1,2})-([0-9]{1,2})(?= *(?:$|;|, *[A-Z]))")
_HEAVY_VEHICLES = re.compile(r"(?:max)?weight(?:rating)? *>=? *(?:[3-9]|[1-9][0-9])(?:\.[0-9]+)? *t?")
_USERS = {"disabled": DISABLED, "charging": CHARGING, "delivery": LOADING, "loading": LOADING}
_RESIDENTS = ("residents", "resident", "permit", "permit_holders")
_LONGEST_CONDITION = 500


class Unreadable(ValueError):
    """Carries the text that could not be read."""


def conditionals(text: str) -> list[tuple[str, str]]:
    """The (value, condition) pairs of a `:conditional` tag. The last one wins, so it comes first here."""
    pairs: list[tuple[str, str]] = []
    for part in _outside_brackets(text):
        value, at, condition = part.partition("@")
        if at and value.strip():
            pairs.append((value.strip().lower(), condition.strip()))
        elif pairs and not at:  # the brackets round "Mo 07:00-09:00; Sa 08:00-12:00" were forgotten
            pairs[-1] = pairs[-1][0], f"{pairs[-1][1]}; {part}"
        else:
            raise Unreadable(text)
    return pairs[::-1]


def under(condition: str, rule: Rule, clock: Clock, residents: tuple[str, ...]) -> list[Rule]:
    """The rule, narrowed to a condition of times, of users, or of both joined by AND."""
    times = []
    for part in re.split(r"\s+AND\s+", _unbracketed(condition), flags=re.IGNORECASE):
        word = _unbracketed(part).lower()
        if _HEAVY_VEHICLES.fullmatch(word):
            return []
        if (word in _USERS or word in _RESIDENTS) and not rule.users:
            rule = replace(rule, users=(_USERS[word],) if word in _USERS else residents)
        else:
            times.append(_unbracketed(part))
    if len(times) > 1:
        raise Unreadable(condition)
    return during(times[0], rule, clock) if times else [rule]


def during(times: str, rule: Rule, clock: Clock) -> list[Rule]:
    """The rule, narrowed to an opening_hours expression.

    In that syntax a later part replaces the whole of any day that it names, which would end the ban
    "Fr 22:00-06:00; Sa 08:00-12:00" at midnight. On a sign the parts add up, so each part of a
    restriction becomes a rule of its own. A permission keeps the narrower reading.
    """
    text = _BARE_HOURS.sub(r"\1\2:00-\3:00", times.replace("–", "-").strip(" ;")).replace(
        "24h", "00:00-24:00"
    )
    lacks_calendar = "SH" in text or ("PH" in text and not clock.knows_holidays)
    if len(text) > _LONGEST_CONDITION or '"' in text or lacks_calendar or not validate(text):
        raise Unreadable(times)
    parts = [part.strip() for part in text.split(";")]
    off = [part for part in parts if re.search(r"\b(off|closed)$", part, re.IGNORECASE)]
    if len(off) == len(parts):
        raise Unreadable(times)
    if not rule.restricts or "||" in text:
        return [replace(rule, when=text)]
    return [
        replace(rule, when="; ".join([part, *(later for later in parts[i:] if later in off)]))
        for i, part in enumerate(parts)
        if part not in off
    ]


def minutes(text: str) -> int | None:
    """A maximum stay, or None for no limit."""
    word = text.strip().lower()
    if word in ("no", "none", "unlimited"):
        return None
    if found := re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])", word):
        return int(found[1]) * 60 + int(found[2])
    if found := _DURATION.fullmatch(word):
        return round(float(found[1].replace(",", ".")) * _UNIT_MINUTES[found[2][0]])
    raise Unreadable(f"maxstay={text}")


def _outside_brackets(text: str) -> Iterator[str]:
    depth, start = 0, 0
    for i, char in enumerate(text + ";"):
        depth += (char == "(") - (char == ")")
        if char == ";" and depth == 0:
            if text[start:i].strip():
                yield text[start:i].strip()
            start = i + 1
    if depth:
        raise Unreadable(text)


def _unbracketed(text: str) -> str:
    text = text.strip()
    wrapped = text.startswith("(") and text.endswith(")") and text.find("(", 1) <= text.find(")")
    return text[1:-1].strip() if wrapped else text
