"""What the terms of one clause say together."""

from itertools import pairwise

from parking.rules.grammar.clauses import Clause
from parking.rules.grammar.parts import Gap, Part, Term, of_type
from parking.rules.rule import PERMIT

_NEVER_TOGETHER = [
    {"free", "paid"},
    {"limit", "unlimited"},
    {"users", "exempt"},
    *({"ban", kind} for kind in ("free", "paid", "limit", "unlimited", "disc", "users", "parking")),
]


def clash(terms: list[Term]) -> bool:
    """Whether they cannot be of one clause."""
    kinds = [term.kind for term in terms]
    return (
        any(pair.issubset(kinds) for pair in _NEVER_TOGETHER)
        or kinds.count("limit") > 1
        or len({term.users for term in terms if term.users}) > 1
        or sum(term.tariff is not None for term in terms) > 1
    )


def combine(parts: list[Part]) -> Clause | None:
    """With no times yet. None where the terms leave something in doubt."""
    terms = {term.kind: term for term in of_type(Term, parts)}
    only_for, exempt = (terms[kind].users if kind in terms else () for kind in ("users", "exempt"))
    demands = terms.keys() & {"paid", "limit"}
    if _alternatives(parts) and (demands or "disc" in terms) and "only" not in terms:
        only_for, exempt = (), only_for
    elif any(part.gap == Gap.OR and isinstance(part.meaning, Term) for part in parts[1:]):
        return None
    elif only_for and "only" not in terms:
        # "Residents 2 hours" or "disabled free" may be a favour to them in a bay that is open to all.
        shared = demands and any(user.startswith(PERMIT) for user in only_for)
        if shared or terms.keys() & {"free", "unlimited"}:
            return None
    if terms.keys() & {"disc", "no_return"} and "limit" not in terms:
        return None
    if "parking" in terms and not terms.keys() - {"parking", "only", "exempt"}:
        return None  # "parking 8-18" does not say what holds at other times
    if exempt and terms.keys() & {"free", "unlimited"} and not demands:
        return None  # "free except for buses" does not say what they pay
    return Clause(
        ban="ban" in terms,
        paid=True if "paid" in terms else False if "free" in terms else None,
        tariff=next((term.tariff for term in of_type(Term, parts) if term.tariff), None),
        max_stay_minutes=terms["limit"].minutes if "limit" in terms else None,
        unlimited="unlimited" in terms,
        only_for=only_for,
        exempt=exempt,
        no_return_minutes=terms["no_return"].minutes if "no_return" in terms else None,
    )


def _alternatives(parts: list[Part]) -> bool:
    """Whether it says "permit holders or pay", so that the holders are let off."""
    for before, after in pairwise(parts):
        pair = of_type(Term, [before, after])
        if len(pair) == 2 and after.gap in (Gap.OR, Gap.SLASH):
            users = [user for term in pair if term.kind == "users" for user in term.users]
            if users and all(user.startswith(PERMIT) for user in users):
                return True
    return False
