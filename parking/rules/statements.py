"""The rules that are put into words, each with its bearing on the others. No layer's name has a meaning."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from parking.rules import gist
from parking.rules.gist import Layer, Said
from parking.rules.overlap import possibly, shared, surely, union
from parking.rules.rule import BOTH, NO_FEE, NO_LIMIT, Rule
from parking.rules.tariff import Tariff

Term = Literal["ban", "fee", "limit"]


class Statement(NamedTuple):
    rule: Said
    lifts: tuple[Term, ...] = ()  # of a rule that restricts nothing
    reserves: bool = False  # it lets its users park during a ban, whose statement names them
    only_for: tuple[str, ...] = ()  # of that ban
    otherwise: bool = False  # it holds when the statements before it do not
    unless: tuple[Rule, ...] = ()  # exceptions that have no statement, as they would promise too much
    alone: bool = False  # no other statement is needed to read it


def of(rules: Sequence[Rule], fallback: Tariff | None = None, *, whole: bool = False) -> list[Statement]:
    layers = gist.layers_of([rule for rule in rules if rule not in (NO_FEE, NO_LIMIT)], fallback, whole=whole)
    found = [
        statement
        for layer in layers
        for statement in _of_layer(layer, [other for other in layers if other is not layer])
    ]
    imposed = {term for statement in found for term in _terms(statement.rule)}
    shut = any(
        not each.rule.allowed and not (timed(each.rule) or each.only_for) and each.alone for each in found
    )
    outright: dict[Term, Rule] = {"fee": NO_FEE, "limit": NO_LIMIT}
    absent = tuple(term for term, marker in outright.items() if marker in rules and term not in imposed)
    return found + ([Statement(Said(""), absent)] if absent and not shut else [])


def timed(rule: Rule) -> bool:
    return any(rule.times)


def _of_layer(layer: Layer, others: list[Layer]) -> Iterator[Statement]:
    """The first rule that fits holds, so each is an exception to those after it."""
    alone, unsaid = gist.is_plain(layer), list[Rule]()
    for at, rule in enumerate(layer):
        earlier, later = layer[:at], [each for each in layer[at + 1 :] if _meet(rule, each)]
        if rule.restricts or rule.tariff:
            unless = tuple(each for each in unsaid if shared(each, rule))
            before = [each for each in earlier if each not in unsaid and each.users in ((), rule.users)]
            yield Statement(
                rule,
                only_for=tuple(user for each in earlier if _reserves(rule, each) for user in each.users),
                otherwise=not timed(rule) and any(map(timed, before)),
                unless=unless,
                alone=alone,
            )
        else:
            lifted = {term for each in later for term in _terms(each)}
            reserves = any(_reserves(ban, rule) for ban in later)
            kept = {term for other in others for term in _binding(other, rule)}
            if rule.users:
                kept.discard("ban")  # a ban for all reads as one, also beside an exemption
            if lifts := tuple(term for term in ("ban", "fee", "limit") if term in lifted - kept):
                yield Statement(rule, lifts, reserves)
            elif not rule.users:
                unsaid.append(rule)


def _binding(layer: Layer, beside: Rule) -> Iterator[Term]:
    """What this layer can ask of the users of a rule, at its times."""
    for at, rule in enumerate(layer):
        if not rule.users or set(rule.users) & set(beside.users):
            excepted = union(surely(each, rule) for each in layer[:at] if _fits(each, beside.users))
            if shared(rule, beside) & possibly(rule) & ~excepted:
                yield from _terms(rule)


def _fits(rule: Rule, users: Sequence[str]) -> bool:
    """Whether it is meant for all of these."""
    return not rule.users or (
        bool(users)
        and all(any({*each.split(BOTH)} <= {*user.split(BOTH)} for each in rule.users) for user in users)
    )


def _terms(rule: Rule) -> list[Term]:
    if not rule.allowed:
        return ["ban"]
    terms: dict[Term, bool] = {"fee": rule.paid, "limit": rule.max_stay_minutes is not None}
    return [term for term, holds in terms.items() if holds]


def _meet(rule: Rule, other: Rule) -> bool:
    apart = rule.users and other.users and set(rule.users).isdisjoint(other.users)
    return not apart and bool(shared(rule, other))


def _reserves(ban: Rule, rule: Rule) -> bool:
    """Whether an earlier rule lets some users park for all of the time that a ban holds for the rest."""
    throughout = rule.times == ban.times or not timed(rule)
    return not (ban.allowed or ban.users) and rule.allowed and bool(rule.users) and throughout
