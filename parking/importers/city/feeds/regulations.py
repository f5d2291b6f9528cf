"""What CurbLR and CDS have in common: regulations by priority, of which the first that fits holds."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice

from parking.importers.city.feeds import users
from parking.importers.city.feeds.fields import words
from parking.importers.city.records import Reading
from parking.rules import span_sets
from parking.rules.rule import NO_FEE, Rule, Rules
from parking.rules.spans import DAY_MINUTES, EVERY_DAY, Span

LAYER = "feed"
BAN = Rule(LAYER, allowed=False)
_MOST_RULES, _SAMPLES = 1000, 5


@dataclass(frozen=True)
class Regulation:
    rank: float  # the lowest holds
    rule: Rule  # with no times
    spans: tuple[Span, ...]
    exempt: tuple[str, ...] = ()  # for these users it is as if it were not there
    implied: bool = False  # a ban that only follows from a permission for others
    says_free: bool = False

    @property
    def precedence(self) -> tuple[object, ...]:
        """At one rank, what is said of a class comes before what is said of all, and then the stricter."""
        rule = self.rule
        limit = math.inf if rule.max_stay_minutes is None else rule.max_stay_minutes
        return self.rank, self.implied, not rule.users, rule.allowed, limit, not rule.paid


def activity_of(text: object) -> str:
    plain = words(text)
    return f"no {plain[2:].strip()}" if plain.startswith("no") else plain


def rules_of(regulations: Iterable[Regulation], unread: Iterable[str], notes: Iterable[str] = ()) -> Rules:
    ordered = sorted(dict.fromkeys(regulations), key=lambda each: each.precedence)
    doubts = list(_doubts(ordered))
    try:
        rules = list(islice(_in_order(_with_ties(ordered), ""), _MOST_RULES))
    except span_sets.TooManyPeriods:
        rules, doubts = [], [*doubts, "Priority: regulations of one priority that name different periods"]
    if len(rules) == _MOST_RULES:
        rules, doubts = [], [*doubts, "Priority: too many regulations and exemptions at one spot"]
    rules = _reachable(rules)
    free = any(each.says_free and each.spans == (Span(),) and not each.rule.users for each in ordered)
    return Rules(
        (*rules, *[NO_FEE] * (free and not any(rule.paid for rule in rules))),
        known=any(rule.allowed for rule in rules),
        notes="; ".join(filter(None, dict.fromkeys(notes))),
    ).holding_back([*unread, *doubts])


def _doubts(ordered: Sequence[Regulation]) -> Iterator[str]:
    """A ban for an unknown class may be meant for every driver, unless that class has rights here."""
    entitled = [user for each in ordered if each.rule.allowed for user in each.rule.users]
    general = [span for each in ordered if each.rule == BAN and not each.implied for span in each.spans]
    for each in ordered:
        for user in () if each.rule.allowed or set(each.spans) <= set(general) else each.rule.users:
            if users.may_be_anybody(user) and not any(users.is_within(user, other) for other in entitled):
                yield f"User class: no parking for {user}"
        if any(s.holidays and s.days != EVERY_DAY and s.end_minute > DAY_MINUTES for s in each.spans):
            yield "Time span: nights that begin on holidays of certain weekdays"


def _with_ties(ordered: Sequence[Regulation]) -> list[Regulation]:
    """Where a limit and a fee have one rank, both hold."""
    found = []
    for _, tied in groupby(ordered, lambda each: each.precedence[:4]):
        group = list(tied)
        for at, limited in enumerate(group):
            for paid in () if limited.rule.paid else group[at + 1 :]:
                if paid.rule.paid and (paid.rule.users, paid.exempt) == (limited.rule.users, limited.exempt):
                    rule = replace(paid.rule, max_stay_minutes=limited.rule.max_stay_minutes)
                    found.append(replace(paid, rule=rule, spans=span_sets.common(limited.spans, paid.spans)))
            found.append(limited)
    return found


def _in_order(
    ordered: Sequence[Regulation], driver: str, gone: frozenset[str] = frozenset()
) -> Iterator[Rule]:
    """For drivers of that class. Whoever is exempt from a regulation meets the lower ones ahead of it."""
    for at, each in enumerate(ordered):
        if any(users.is_within(driver, exempt) for exempt in each.exempt):
            continue
        for exempt in each.exempt:
            if exempt not in gone:
                yield from _in_order(ordered[at + 1 :], users.both(driver, exempt), gone)
                yield Rule(LAYER, users=(users.both(driver, exempt),))
                gone |= {exempt}
        fitting = dict.fromkeys(users.both(driver, user) for user in each.rule.users or [""])
        rule = replace(each.rule, users=tuple(filter(None, fitting)))
        yield from (span_sets.timing(span, rule) for span in span_sets.merged(each.spans))


def _reachable(rules: list[Rule]) -> list[Rule]:
    """Less those that lie under a rule which holds at all times."""
    kept, settled = list[Rule](), list[str]()
    for rule in dict.fromkeys(rules):
        if not all(any(users.is_within(user, wide) for wide in settled) for user in rule.users or [""]):
            kept.append(rule)
            if Span().timing(rule) == rule:
                settled += rule.users or [""]
    return kept


def list_unread(reading: Reading) -> None:
    """Some of the texts that hold its pieces back, by the part of the feed that they are in."""
    for text in dict.fromkeys(text for piece in reading.pieces for text in piece.rules.unread):
        column, _, value = text.partition(": ")
        if len(samples := reading.unread.setdefault(column, [])) < _SAMPLES:
            samples.append(value)
