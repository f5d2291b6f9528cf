"""Whether a driver may stay in a space, and until when."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from parking.rules.clock import DAY_S, Clock
from parking.rules.rule import BOTH, CHARGING, DISABLED, Rule, Rules
from parking.rules.tariff import Tariff

LONGEST_STAY_MINUTES = 7 * 24 * 60
_HORIZON_DAYS = 10

DISABLED_BAY = "disabled_bay"
NEEDS = (DISABLED, DISABLED_BAY, CHARGING)
# Needs that only one kind of space meets. The others widen the choice.
_REQUIRED_KIND = {DISABLED_BAY: DISABLED, CHARGING: CHARGING}


@dataclass(frozen=True)
class Parker:
    """What the rules can ask about a driver."""

    needs: frozenset[str] = frozenset()
    allow_paid: bool = False

    @property
    def classes(self) -> frozenset[str]:
        return self.needs | {DISABLED} if DISABLED_BAY in self.needs else self.needs


class Period(NamedTuple):
    start_s: float
    end_s: float
    allowed: bool
    paid: bool
    max_stay_s: float
    tariff: Tariff | None = None


def may_stay(rules: Rules, clock: Clock, parker: Parker, arrival_s: float, stay_s: float) -> bool:
    kinds = {_REQUIRED_KIND[need] for need in parker.needs if need in _REQUIRED_KIND}
    if rules.unreadable or (kinds and kinds.isdisjoint(rules.set_aside_for)):
        return False
    until_s = legal_until_s(rules, clock, parker, arrival_s)
    return until_s > arrival_s and until_s >= arrival_s + stay_s


def legal_until_s(rules: Rules, clock: Clock, parker: Parker, arrival_s: float) -> float:
    """When a car that arrives then must be gone; infinite if not within the longest stay.

    A maximum stay counts the time parked while it is in force, and starts afresh after a break.
    """
    limited_since_s = None
    for period in periods(rules, clock, parker, arrival_s):
        start_s = max(period.start_s, arrival_s)
        if not period.allowed or (period.paid and not parker.allow_paid):
            return start_s
        if period.max_stay_s == math.inf:
            limited_since_s = None
            continue
        if limited_since_s is None:
            limited_since_s = start_s
        if limited_since_s + period.max_stay_s < period.end_s:
            return max(start_s, limited_since_s + period.max_stay_s)
    return math.inf


def costs(rules: Rules, clock: Clock, parker: Parker, arrival_s: float, stay_s: float) -> bool:
    """Whether any part of the stay has to be paid for."""
    return any(p.paid and p.start_s < arrival_s + stay_s for p in periods(rules, clock, parker, arrival_s))


def paid_spans(
    rules: Rules, clock: Clock, parker: Parker, arrival_s: float, until_s: float
) -> list[tuple[float, float]]:
    """When a car that arrives then must pay, while it may stay: each span that begins before `until_s`."""
    gone_s = legal_until_s(rules, clock, Parker(parker.needs, allow_paid=True), arrival_s)
    spans: list[tuple[float, float]] = []
    for period in periods(rules, clock, parker, arrival_s):
        start_s, end_s = max(period.start_s, arrival_s), min(period.end_s, gone_s)
        if period.paid and start_s < end_s:
            if spans and spans[-1][1] == start_s:
                spans[-1] = spans[-1][0], end_s
            elif start_s < until_s:
                spans.append((start_s, end_s))
    return spans


def periods(rules: Rules, clock: Clock, parker: Parker, from_s: float) -> list[Period]:
    """The terms that this driver meets from then on."""
    return [p for p in _timeline(rules, clock, parker.classes, int(from_s // DAY_S)) if p.end_s > from_s]


@lru_cache(maxsize=20_000)
def _timeline(rules: Rules, clock: Clock, classes: frozenset[str], day: int) -> tuple[Period, ...]:
    from_s, to_s = day * DAY_S, (day + _HORIZON_DAYS) * DAY_S
    timed = [
        (rule, _spans(rule, clock, from_s, to_s))
        for rule in rules.rules
        if not rule.users or any(classes.issuperset(user.split(BOTH)) for user in rule.users)
    ]
    changes = sorted({from_s, to_s, *(at_s for _, spans in timed for span in spans for at_s in span)})
    timeline = []
    for start_s, end_s in pairwise(changes):
        in_force = [rule for rule, spans in timed if any(low <= start_s < high for low, high in spans)]
        winners = {rule.layer: rule for rule in reversed(in_force)}.values()
        limits_s = [60.0 * rule.max_stay_minutes for rule in winners if rule.max_stay_minutes is not None]
        allowed, paid = all(rule.allowed for rule in winners), any(rule.paid for rule in winners)
        tariff = next((rule.tariff for rule in winners if rule.tariff), None) if paid else None
        timeline.append(Period(start_s, end_s, allowed, paid, min(limits_s, default=math.inf), tariff))
    return tuple(timeline)


def _spans(rule: Rule, clock: Clock, from_s: int, to_s: int) -> list[tuple[float, float]]:
    spans = clock.spans(rule.when, from_s, to_s) if rule.when else [(from_s, to_s)]
    first_s, last_s = rule.from_s or -math.inf, rule.until_s or math.inf
    return [(max(low, first_s), min(high, last_s)) for low, high in spans if low < last_s and high > first_s]
