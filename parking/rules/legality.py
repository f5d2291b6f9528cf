"""Whether a driver may stay in a space, and until when."""

import math
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from parking.rules.clock import DAY_S, Clock, Spans, assumptions, periods_named
from parking.rules.rule import BOTH, CHARGING, DISABLED, Rule, Rules
from parking.rules.tariff import Tariff

LONGEST_STAY_MINUTES = 7 * 24 * 60
_HORIZON_DAYS = 10
_MOST_PERIODS = 6  # each one doubles the outcomes to try

_Timed = list[tuple[Rule, Spans]]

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
    """Where it is not known whether a period holds, the driver meets the stricter of the outcomes."""
    from_s, to_s = day * DAY_S, (day + _HORIZON_DAYS) * DAY_S
    fitting = [
        rule
        for rule in rules.rules
        if not rule.users or any(classes.issuperset(user.split(BOTH)) for user in rule.users)
    ]
    outcomes = _outcomes(fitting, clock, from_s, to_s)
    edges = (at_s for timed in outcomes for _, spans in timed for span in spans for at_s in span)
    timeline = []
    for start_s, end_s in pairwise(sorted({from_s, to_s, *edges})):
        each = [_terms(timed, start_s, end_s) for timed in outcomes]
        timeline.append(each[0] if len(each) == 1 else _strictest(each))
    return tuple(timeline)


def _outcomes(rules: list[Rule], clock: Clock, from_s: int, to_s: int) -> list[_Timed]:
    """When each rule holds, for each way in which the periods that they name may fall."""
    names = sorted({name for rule in rules for name in periods_named(rule)})
    tried = frozenset(names[:_MOST_PERIODS])
    outcomes: list[_Timed] = []
    spans = cache(lambda rule, assumed: clock.in_force(rule, from_s, to_s, assumed))
    for assumed in assumptions(tried):
        timed: _Timed = []
        for rule in rules:
            named = periods_named(rule)
            if named <= tried:
                timed.append((rule, spans(rule, assumed & named)))
            else:  # in a layer of its own, it holds whenever it may and hides no other rule
                whenever = [span for each in assumptions(named) for span in spans(rule, each)]
                timed.append((replace(rule, layer=f"{rule.layer} #{len(timed)}"), whenever))
        if timed not in outcomes:
            outcomes.append(timed)
    return outcomes


def _terms(timed: _Timed, start_s: float, end_s: float) -> Period:
    first: dict[str, Rule] = {}
    for rule, spans in timed:
        if rule.layer not in first and any(low <= start_s < high for low, high in spans):
            first[rule.layer] = rule
    winners = first.values()
    limits_s = [60.0 * rule.max_stay_minutes for rule in winners if rule.max_stay_minutes is not None]
    allowed, paid = all(rule.allowed for rule in winners), any(rule.paid for rule in winners)
    tariff = next((rule.tariff for rule in reversed(winners) if rule.tariff), None) if paid else None
    return Period(start_s, end_s, allowed, paid, min(limits_s, default=math.inf), tariff)


def _strictest(outcomes: list[Period]) -> Period:
    """Where the outcomes have different tariffs, the price is not known."""
    tariffs = {outcome.tariff for outcome in outcomes if outcome.paid}
    return outcomes[0]._replace(
        allowed=all(outcome.allowed for outcome in outcomes),
        paid=bool(tariffs),
        max_stay_s=min(outcome.max_stay_s for outcome in outcomes),
        tariff=tariffs.pop() if len(tariffs) == 1 else None,
    )
