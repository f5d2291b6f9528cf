"""Reads conditional tags and durations, and keeps count of what could not be read."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from parking.importers.osm import times, vehicles
from parking.importers.osm.extract import Tags
from parking.importers.osm.times import Unreadable
from parking.rules.clock import Clock
from parking.rules.rule import CHARGING, DISABLED, LOADING, Rule, permit

_UNIT_MINUTES = {"m": 1, "h": 60, "d": 1440, "w": 10080}
_DURATION = re.compile(
    r"([0-9]{1,5}(?:[.,][0-9]+)?)\s*(m(?:in(?:ute)?s?)?|h(?:(?:ou)?rs?)?|d(?:ays?)?|weeks?)"
)
_SIZE = re.compile(r"(?:max)?(weight|length|height|width)(?:rating)? *([<>])=? *([0-9]+(?:\.[0-9]+)?) *[tm]?")
_STAY = re.compile(rf"stay *[<>]=? *{_DURATION.pattern}")
_USERS = {"disabled": DISABLED, "charging": CHARGING, "delivery": LOADING, "loading": LOADING}
_RESIDENTS = ("residents", "resident", "permit", "permit_holders")
_VISITORS = ("customers", "destination", "private", "employees")

# What a tag's value means: any exceptions, then the rule for everybody else.
Meaning = Callable[[str], list[Rule]]


class TagReader:
    """Turns tags into rules. A tag that cannot be read gives none, and the others keep theirs."""

    def __init__(self, tags: Tags, clock: Clock, zones: tuple[str, ...] = (), prefix: str = "") -> None:
        self.tags, self.clock, self.zones, self.prefix = tags, clock, zones, prefix
        self.residents = zones or (permit("residents"),)
        self.used: set[str] = set()
        self.unread: list[str] = []

    def take(self, key: str) -> str:
        self.used.add(key)
        return self.tags.get(key, "")

    def unused(self) -> Tags:
        return {key: value for key, value in self.tags.items() if key not in self.used}

    def hold_back(self, key: str, text: str) -> None:
        """The text names no side, so that staff explain it once."""
        name = ":".join(filter(None, (self.prefix, *key.removesuffix("conditional").split(":"))))
        self.unread.append(f"{name or 'parking'}: {text}")

    @contextmanager
    def reading(self, key: str, text: str) -> Iterator[None]:
        try:
            yield
        except Unreadable:
            self.hold_back(key, text)

    def plain(self, key: str, meaning: Meaning) -> list[Rule]:
        if value := self.take(key):
            with self.reading(key, value):
                return meaning(value.lower())
        return []

    def conditional(self, key: str, meaning: Meaning) -> list[Rule]:
        return [rule for group in self.groups(key, meaning) for rule in group]

    def groups(self, key: str, meaning: Meaning) -> list[list[Rule]]:
        """The rules of each part of `key:conditional`. The last part wins, so it comes first here."""
        groups, text = [], self.take(f"{key}:conditional".lstrip(":"))
        with self.reading(key, text):
            for value, condition in conditionals(text):
                with self.reading(key, f"{value} @ {condition}"):
                    if meant := meaning(value):
                        groups.append(with_exceptions(meant[:-1], self.under(condition, meant[-1])))
        return groups

    def only_lifts(self, key: str, meaning: Meaning) -> bool:
        """Whether `key:conditional` only lifts a rule. With no plain tag, that implies the rule."""
        text = self.tags.get(f"{key}:conditional".lstrip(":"), "")
        try:
            meant = [rule for value, _ in conditionals(text) for rule in meaning(value)]
        except Unreadable:
            return False
        trial = TagReader(self.tags, self.clock, self.zones)
        trial.groups(key, meaning)
        return bool(meant) and not trial.unread and not any(rule.restricts for rule in meant)

    def under(self, condition: str, rule: Rule) -> list[Rule]:
        """The rule, narrowed to conditions that are joined by AND. None if it is never for a car."""
        hours = []
        for part in map(_unbracketed, re.split(r"\s+AND\s+", _unbracketed(condition), flags=re.IGNORECASE)):
            word = part.lower()
            if size := _SIZE.fullmatch(word):
                limit = float(size[3])
                if limit < vehicles.LARGE_CAR[size[1]]:
                    raise Unreadable  # it holds for some cars only
                if size[2] == ">":
                    return []
            elif word in vehicles.OTHERS or (word in _VISITORS and not rule.restricts):
                return []
            elif _STAY.fullmatch(word) and rule.layer == "fee":
                if not rule.paid:  # a free spell counts as paid
                    return []
            elif (word in _USERS or word in _RESIDENTS) and not rule.users:
                rule = replace(rule, users=(_USERS[word],) if word in _USERS else self.residents)
            elif times.is_period(part):
                rule = times.within(part, rule)
            else:
                hours.append(part)
        if len(hours) > 1:
            raise Unreadable
        return times.during(hours[0], rule, self.clock) if hours else [rule]


def with_exceptions(exceptions: list[Rule], rules: list[Rule]) -> list[Rule]:
    """An exception covers exactly the times of the rule that it is an exception to."""
    return [
        replace(exception, when=rule.when, during=rule.during, except_during=rule.except_during)
        for exception in exceptions
        for rule in rules
    ] + rules


def is_standing(rule: Rule) -> bool:
    """Whether it fits everybody always."""
    return not (rule.when or rule.users or rule.during or rule.except_during)


def as_layer(rules: list[Rule]) -> list[Rule]:
    """Without repeats and whatever follows a standing rule. Empty if nothing in it restricts."""
    last = next((i for i, rule in enumerate(rules) if is_standing(rule)), len(rules))
    reachable = list(dict.fromkeys(rules[: last + 1]))
    return reachable if any(rule.restricts for rule in reachable) else []


def permits(zones: str) -> tuple[str, ...]:
    return tuple(permit(zone) for zone in zones.split(";") if zone.strip().lower() not in ("", "no", "none"))


def conditionals(text: str) -> list[tuple[str, str]]:
    """The (value, condition) pairs of a `:conditional` tag, last first."""
    pairs: list[tuple[str, str]] = []
    values: list[str] = []
    for part in _outside_brackets(text):
        value, at, condition = part.partition("@")
        if at and value.strip():
            pairs.append((";".join([*values, value.strip()]).lower(), condition.strip()))
            values = []
        elif at:
            raise Unreadable
        elif pairs and not pairs[-1][1].endswith(")"):  # the brackets round its times were forgotten
            pairs[-1] = pairs[-1][0], f"{pairs[-1][1]}; {part}"
        else:  # "ticket;residents @ (…)"
            values.append(part)
    if values:
        raise Unreadable
    return pairs[::-1]


def minutes(text: str) -> int | None:
    """A maximum stay, or None for no limit."""
    word = text.strip().lower()
    if word in ("no", "none", "unlimited"):
        return None
    if found := re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])", word):
        return int(found[1]) * 60 + int(found[2])
    if found := _DURATION.fullmatch(word):
        return round(float(found[1].replace(",", ".")) * _UNIT_MINUTES[found[2][0]])
    raise Unreadable


def _outside_brackets(text: str) -> Iterator[str]:
    if text.endswith("))") and text.count(")") == text.count("(") + 1:
        text = text[:-1]
    depth, start = 0, 0
    for i, char in enumerate(text + ";"):
        depth += (char == "(") - (char == ")")
        if char == ";" and depth == 0:
            if text[start:i].strip():
                yield text[start:i].strip()
            start = i + 1
    if depth:
        raise Unreadable


def _unbracketed(text: str) -> str:
    text = text.strip()
    wrapped = text.startswith("(") and text.endswith(")") and text.find("(", 1) <= text.find(")")
    return text[1:-1].strip() if wrapped else text
