"""Unions of spans: what two have in common, what is left of one, and those in which a rule holds."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from opening_hours import OpeningHours, validate

from parking.rules import spans
from parking.rules.rule import SCHOOL_DAYS, Rule
from parking.rules.spans import DAY_MINUTES, DAYS, EVERY_DAY, Span

# A semicolon begins a part that overrides those before it, and a comma one that adds to them.
_PARTS = re.compile(r"(;|(?<=\d), *(?=[A-Z][a-zH](?:\W|$)))")


class TooManyPeriods(ValueError):
    """A span can lie within one named period and outside one other."""


class Times(NamedTuple):
    """Each span lies within one day."""

    sure: tuple[Span, ...]
    maybe: tuple[Span, ...] = ()  # spans cannot say for what part of these the rule holds


def both(one: Span, other: Span) -> Span | None:
    """Of two spans that each lie within one day."""
    within, outside = ({one.during, other.during} - {""}, {one.except_during, other.except_during} - {""})
    if within & outside or not (common := one & other):
        return None
    if len(within) > 1 or len(outside) > 1:
        raise TooManyPeriods("several periods at once")
    return common


def common(ones: Iterable[Span], others: Iterable[Span]) -> tuple[Span, ...]:
    theirs = by_day(others)
    return tuple(dict.fromkeys(filter(None, (both(one, other) for one in by_day(ones) for other in theirs))))


def by_day(given: Iterable[Span]) -> list[Span]:
    return [piece for span in given for piece in span.within_days()]


def merged(given: Iterable[Span]) -> list[Span]:
    """Spans that differ only in their dates become one."""
    dates: dict[Span, spans.Dates] = {}
    for span in given:
        undated = replace(span, dates=frozenset())
        dates[undated] = dates.get(undated, span.dates) | span.dates
    return [replace(span, dates=each) for span, each in dates.items()]


def without(given: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    left = list(given)
    for hole in by_day(holes):
        left = [piece for span in by_day(left) for piece in _outside(span, hole)]
    return left


def _outside(span: Span, hole: Span) -> Iterator[Span]:
    """Takes off what fails each of the hole's conditions in turn. Periods go last, so few pieces name one."""
    if not both(span, replace(hole, during="", except_during="")):
        yield span
        return
    rest: Span | None = span
    for meets, fails in _conditions(hole):
        if rest:
            yield from filter(None, (both(rest, each) for each in fails))
            # All that is left lies in the hole if the period was its last condition.
            last = bool(meets.except_during or (meets.during and not hole.except_during))
            rest = None if last else both(rest, meets)


def _conditions(hole: Span) -> Iterator[tuple[Span, list[Span]]]:
    if hole.from_s:
        yield Span(from_s=hole.from_s), [Span(until_s=hole.from_s)]
    if hole.until_s:
        yield Span(until_s=hole.until_s), [Span(from_s=hole.until_s)]
    yield Span(dates=hole.dates), [Span(dates=spans.EVERY_DATE - hole.dates)]
    yield Span(days=hole.days), [Span(days=EVERY_DAY - hole.days)]
    yield (
        Span(start_minute=hole.start_minute, end_minute=hole.end_minute),
        [Span(end_minute=hole.start_minute), Span(start_minute=hole.end_minute)],
    )
    if hole.holidays is not None:
        yield Span(holidays=hole.holidays), [Span(holidays=not hole.holidays)]
    if hole.during:
        yield Span(during=hole.during), [Span(except_during=hole.during)]
    if hole.except_during:
        yield Span(except_during=hole.except_during), [Span(during=hole.except_during)]


def timing(span: Span, rule: Rule) -> Rule:
    """As `Span.timing`, but holidays on chosen weekdays stay on those."""
    timed = span.timing(rule)
    if span.holidays and span.days != EVERY_DAY:
        others = ",".join(DAYS[day] for day in sorted(EVERY_DAY - span.days))
        return replace(timed, when=f"{timed.when}; {others} off")
    return timed


def times_of(rule: Rule, time_zone: str) -> Times:
    window = Span(from_s=rule.from_s, until_s=rule.until_s)
    named = replace(window, during=rule.during, except_during=rule.except_during)
    try:
        times = _parsed(rule.when, time_zone, bool(rule.during or rule.except_during))
        if times is None and validate(rule.when):  # in its standard spelling
            times = _parsed(str(OpeningHours(rule.when)), time_zone, bool(rule.during or rule.except_during))
        if times is not None:
            return Times(common(times.sure, [named]), common(times.maybe, [window]))
    except TooManyPeriods:
        pass
    return Times((), common([Span()], [window]))


def _parsed(when: str, time_zone: str, in_a_period: bool) -> Times | None:
    """The morning end of a night is in doubt if another part, or a period, may speak of that day."""
    sure, maybe, mornings = list[Span](), list[Span](), list[Span]()
    pieces = [",", *_PARTS.split(when.strip("; "))]
    for joint, text in zip(pieces[::2], map(str.strip, pieces[1::2]), strict=True):
        selector = re.sub(r"\b(off|closed)$", "", text).strip()
        found = [Span(except_during=SCHOOL_DAYS)] if selector == "SH" else spans.parse(selector, time_zone)
        if found is None:
            return None
        if selector != text:
            sure = without(sure, found)
            continue
        overrides = joint == ";"
        if overrides:
            days = [replace(span, start_minute=0, end_minute=DAY_MINUTES) for span in found]
            maybe += common(mornings, days)
            sure = without(sure, days)
        for span in found:
            evening, *morning = span.within_days()
            if overrides or in_a_period or span.holidays:
                sure.append(evening)
                maybe += [replace(each, holidays=None) for each in morning]
            else:
                sure += [evening, *morning]
                mornings += morning
    return Times(tuple(sure), tuple(maybe))
