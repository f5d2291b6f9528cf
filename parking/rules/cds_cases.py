"""Rules in layers that must all agree, as one list in which the first case that fits holds.

Taking one rule from each layer, in order, gives such a list. It reads like the signs, but may double with
each layer.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from parking.rules import span_sets
from parking.rules.named_periods import PUBLIC_HOLIDAYS
from parking.rules.rule import BOTH, Rules
from parking.rules.spans import Span
from parking.rules.tariff import Tariff

_MOST_CASES, _MOST_SPANS = 48, 300


class Terms(NamedTuple):
    allowed: bool = True
    paid: bool = False
    max_stay_minutes: int | None = None
    tariff: Tariff | None = None

    def joined(self, later: "Terms") -> "Terms":
        if not (self.allowed and later.allowed):
            return Terms(allowed=False)
        limits = [limit for limit in (self.max_stay_minutes, later.max_stay_minutes) if limit is not None]
        return Terms(True, self.paid or later.paid, min(limits, default=None), later.tariff or self.tariff)


class Case(NamedTuple):
    spans: tuple[Span, ...] = (Span(),)
    users: frozenset[str] = frozenset()  # all of them
    terms: Terms = Terms()
    outside: tuple[str, ...] = ()  # further periods in which it does not hold

    def covers(self, other: "Case") -> bool:
        return self.users <= other.users and all(
            any(span_sets.both(mine, theirs) == theirs for mine in self.spans) for theirs in other.spans
        )


Layers = list[list[Case]]


def periods_of(span: Span) -> dict[str, bool]:
    """Each period that it names, and whether it lies within it."""
    named = {PUBLIC_HOLIDAYS: span.holidays, span.during: True, span.except_during: False}
    return {name: within for name, within in named.items() if name and within is not None}


def layers_of(rules: Rules, time_zone: str) -> Layers:
    """At times that CDS cannot hold, a rule restricts as if in force, and permits nothing."""
    layers: dict[object, list[Case]] = defaultdict(list)
    for at, rule in enumerate(rules.rules):
        sure, maybe = span_sets.times_of(rule, time_zone)
        terms = Terms(rule.allowed, rule.paid, rule.max_stay_minutes, rule.tariff)
        hides = rule.allowed and any(
            each.layer == rule.layer and each.restricts for each in rules.rules[at + 1 :]
        )
        maybe *= rule.restricts
        for layer, times in [(rule.layer, sure), (at, maybe)] if hides else [(rule.layer, sure + maybe)]:
            layers[layer] += [
                Case(times, frozenset(filter(None, user.split(BOTH))), terms)
                for user in rule.users or [""]
                if times
            ]
    return list(filter(None, layers.values()))


def crossed(layers: Layers) -> list[Case] | None:
    """None if the list grows long, or could name two periods at once, which a CDS time span cannot."""
    if (
        len({name for layer in layers for case in layer for span in case.spans for name in periods_of(span)})
        > 1
    ):
        return None
    cases = [Case()]
    for layer in layers:
        kept: list[Case] = []
        for joint in (joint for case in cases for joint in _joined(case, layer)):
            if not any(earlier.covers(joint) for earlier in kept):
                kept.append(joint)
                if len(kept) > _MOST_CASES or sum(len(case.spans) for case in kept) > _MOST_SPANS:
                    return None
        cases = kept
    return cases


def _joined(case: Case, layer: list[Case]) -> Iterator[Case]:
    for other in layer if case.terms.allowed else ():
        if times := span_sets.common(case.spans, other.spans):
            yield Case(times, case.users | other.users, case.terms.joined(other.terms))
    yield case
