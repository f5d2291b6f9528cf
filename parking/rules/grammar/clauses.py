"""What a rule's text says."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from parking.rules.rule import Rule
from parking.rules.spans import Span
from parking.rules.tariff import Tariff

# What the text's column is known to hold. It settles what a bare "120", "2:00" or "yes" means.
Topic = Literal["", "times", "limit", "price", "ban"]


@dataclass(frozen=True)
class Clause:
    """Terms, and the times at which they hold. Either can be missing."""

    spans: tuple[Span, ...] = ()  # none: the text gives no times
    ban: bool = False
    paid: bool | None = None  # False: it says outright that parking is free
    tariff: Tariff | None = None
    max_stay_minutes: int | None = None
    unlimited: bool = False  # it says outright that there is no limit
    only_for: tuple[str, ...] = ()  # classes of user; everybody else is banned
    exempt: tuple[str, ...] = ()  # classes of user to whom these terms do not apply
    no_return_minutes: int | None = None  # how long a car must then stay away; no rule holds it

    @property
    def has_terms(self) -> bool:
        return self != Clause(self.spans)


def as_rules(clauses: Iterable[Clause], layer: str) -> tuple[Rule, ...]:
    """A driver must obey every clause. One with no times holds always."""
    rules: list[Rule] = []
    for number, clause in enumerate(clauses):
        name = f"{layer} {number}"
        terms = [Rule(name, users=clause.exempt)] if clause.exempt else []
        if not clause.ban and clause.has_terms:
            terms.append(
                Rule(
                    name,
                    users=clause.only_for,
                    paid=bool(clause.paid),
                    max_stay_minutes=clause.max_stay_minutes,
                    tariff=clause.tariff,
                )
            )
        if clause.ban or clause.only_for:
            terms.append(Rule(name, allowed=False))
        rules += [span.timing(rule) for rule in terms for span in clause.spans or [Span()]]
    return tuple(rules)
