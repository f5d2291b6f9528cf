"""What a column's values are like, whatever its header says."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from parking.importers.city import figures, headers, kinds, looks, vocabulary
from parking.rules.grammar.reader import read

_FEW, _SAMPLE, _RUSH_MINUTES = 30, 300, 240
_USUAL_LIMITS_MINUTES = {
    0,
    10,
    15,
    20,
    30,
    45,
    60,
    90,
    120,
    150,
    180,
    240,
    300,
    360,
    480,
    540,
    600,
    720,
    1440,
}
# Values that are just as often about the road, the land or the meter.
_NOT_ONLY_KINDS = (
    r"(residential|commercial)( (street|road|area|district))?"
    r"|electric|accessible|fire|bike|bicycle|closed|no|(bus|fire|police) station"
)


@dataclass
class Values:
    header: str
    rows: Counter[str]  # how many have each value, but for blanks

    @cached_property
    def usual(self) -> list[tuple[str, int]]:
        return [each for each in self.rows.most_common(_SAMPLE) if not vocabulary.is_blank(each[0])]

    def share(self, test: Callable[[str], object]) -> float:
        """Of the rows that say anything."""
        said = [(value, rows) for value, rows in self.usual if not vocabulary.is_no(value)]
        return sum(rows for value, rows in said if test(value)) / max(1, sum(rows for _, rows in said))

    @property
    def few(self) -> bool:
        return len(self.rows) <= _FEW


def is_surely_a_kind(value: str) -> bool:
    """One that restricts, whatever its column is called."""
    kind = kinds.kind_of(value)
    if not kind or is_doubtful(value) or (kinds.leftover(value) and "reserv" not in vocabulary.words(value)):
        return False
    return bool(kind - {"general", kinds.FREE, kinds.ALWAYS})


def restricts(value: str) -> bool:
    """By the grammar, or as a negated status such as "not active"."""
    if is_doubtful(value) or figures.bare(value) is not None or len(value) < 3:
        return False
    if " " in value and kinds.status_of(value) == {"out_of_service"}:
        return True
    return any(each.ban or each.paid or each.only_for or each.max_stay_minutes for each in read(value) or ())


def is_doubtful(value: str) -> bool:
    return bool(re.fullmatch(_NOT_ONLY_KINDS, vocabulary.words(value.lower())))


def are_like_limits_or_prices(values: Values) -> bool:
    """Of bare numbers."""
    numbers = {figures.bare(value) for value, _ in values.usual}
    limits = numbers <= _USUAL_LIMITS_MINUTES and not numbers.isdisjoint({120, 180, 240})
    return limits or (values.few and values.share(re.compile(r"\d[.,]\d[05]").fullmatch) == 1)


def are_flags(values: Values) -> bool:
    return all(vocabulary.is_no(value) for value, _ in values.usual) or values.share(vocabulary.is_yes) > 0.5


def are_days(values: Values) -> bool:
    named = headers.speaks_of("days", values.header) and not headers.speaks_of("times", values.header)
    return named and values.share(lambda value: re.search(r"\d", value) or vocabulary.is_yes(value)) < 0.5


def may_be_a_ban(values: Values) -> bool:
    """Hours as short as a rush hour's, under a header that does not say whose they are."""

    def is_short(value: str) -> bool:
        spans = [
            span for clause in read(value, "times") or () for span in clause.spans if not clause.has_terms
        ]
        return bool(spans) and all(span.end_minute - span.start_minute <= _RUSH_MINUTES for span in spans)

    named = headers.days(values.header) or any(
        headers.speaks_of(t, values.header) for t in ("control", "meters")
    )
    return not named and values.share(is_short) > 0.5


def are_lengths(values: Values) -> bool:
    def is_length(value: str) -> bool:
        clauses = read(value) if figures.bare(value) is None else ()
        return clauses is not None and all(each.max_stay_minutes and not each.spans for each in clauses)

    return values.share(is_length) > 0.5 and not all(re.match("24", value) for value, _ in values.usual)


def are_times(value: str) -> bool:
    clauses = read(value, "times") if figures.bare(value) is None else None
    return any(clause.spans for clause in clauses or ())


def has_terms(value: str) -> bool:
    """With a number in them, as "2P" has."""
    return any(clause.max_stay_minutes or clause.tariff for clause in read(value) or ())


def is_a_price(value: str) -> bool:
    return bool(figures.amount(value)) or any(clause.tariff for clause in read(value) or ())


def is_a_rule(value: str) -> bool:
    """Beyond doubt: it has times and says what holds in them."""
    clauses = read(value) if looks.like_a_rule(value, False) else None
    return any(clause.ban or (clause.spans and clause.has_terms) for clause in clauses or ())
