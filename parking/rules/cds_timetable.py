"""Many layers as a short list of cases: one for each outcome, with all the times that lead to it.

Time is cut into cells in which no rule begins or ends. A table has the axes (periods, instants, dates,
weekdays, minutes), and holds each cell's terms as a number.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from allocator.arrays import Bools, Ints
from parking.rules.cds_cases import Case, Layers, Terms, periods_of
from parking.rules.spans import DAY_MINUTES, EVERY_DATE, EVERY_DAY, Span

_MOST_KINDS_OF_DRIVER = 64
Users = frozenset[str]


def cases_of(layers: Layers) -> list[Case]:
    timetable, (drivers, complete) = _Timetable(layers), _kinds_of_driver(layers)
    said: list[tuple[Users, Ints, Bools]] = []  # the most particular first
    for users in drivers:
        table = timetable.of(users, may_be_more=bool(users) and not complete)
        otherwise = np.full_like(table, -1)
        for fewer, theirs, where in reversed(said):
            otherwise = np.where(where & (fewer <= users), theirs, otherwise)
        said.insert(0, (users, table, (table != otherwise).any(axis=0)))
    *cases, last = (case for each in said for case in timetable.cases(*each))
    return [*cases, last._replace(spans=(Span(),))]


def _kinds_of_driver(layers: Layers) -> tuple[list[Users], bool]:
    """Each set of classes that the rules tell apart, the smallest first; or, if too many, those they name."""
    named = {Users()} | {case.users for layer in layers for case in layer}
    kinds = set(named)
    for users in named:
        if len(kinds) <= _MOST_KINDS_OF_DRIVER:
            kinds |= {users | other for other in kinds}
    complete = len(kinds) <= _MOST_KINDS_OF_DRIVER
    return sorted(kinds if complete else named, key=lambda users: (len(users), sorted(users))), complete


class _Timetable:
    def __init__(self, layers: Layers) -> None:
        spans = [span for layer in layers for case in layer for span in case.spans]
        self._periods = sorted({name for span in spans for name in periods_of(span)})
        self._instants = _between(0, math.inf, (at for span in spans for at in (span.from_s, span.until_s)))
        self._dates = _alike(EVERY_DATE, {span.dates for span in spans})
        self._days = _alike(EVERY_DAY, {span.days for span in spans})
        self._minutes = _between(0, DAY_MINUTES, (m for s in spans for m in (s.start_minute, s.end_minute)))
        self._shape = len(self._instants), len(self._dates), len(self._days), len(self._minutes)
        self._layers = [[(case, [*map(self._cells, case.spans)]) for case in layer] for layer in layers]
        self._terms = [Terms()]

    def of(self, users: Users, may_be_more: bool) -> Ints:
        """The periods' axis has: none of them, each alone, and the strictest of several at once."""
        alone = [self._within({name} - {""}, users, may_be_more) for name in ("", *self._periods)]
        if len(self._periods) < 2:
            return np.stack([*alone, alone[-1]])
        known = len(self._periods) == 2
        return np.stack([*alone, self._within(set(self._periods) if known else None, users, may_be_more)])

    def cases(self, users: Users, table: Ints, where: Bools) -> Iterator[Case]:
        none, *alone, several = table
        for name, terms in zip(self._periods, alone, strict=True):
            others = tuple(other for other in self._periods if other != name)
            yield from self._cases(
                terms, where & (terms != several), Case((Span(during=name),), users, outside=others)
            )
        within_any = Case(tuple(Span(during=name) for name in self._periods), users)
        yield from self._cases(several, where & (several != none), within_any)
        yield from self._cases(none, where, Case(users=users))

    def _within(self, periods: set[str] | None, users: Users, may_be_more: bool) -> Ints:
        """A rule that only may fit, for want of `periods` or `users`, restricts, and hides no later one."""
        table = np.zeros(self._shape, dtype=np.int64)
        for layer in self._layers:
            undecided = np.ones(self._shape, dtype=bool)
            for case, cells in layer:
                for span, box in zip(case.spans, cells, strict=True):
                    named = periods_of(span)
                    if periods is not None and any((name in periods) != it for name, it in named.items()):
                        continue
                    if case.users <= users or may_be_more:
                        table[box] = np.where(
                            undecided[box], self._joined(case.terms)[table[box]], table[box]
                        )
                    if case.users <= users and (periods is not None or not named):
                        undecided[box] = False
        return table

    def _joined(self, later: Terms) -> Ints:
        """For each number so far, that of its terms together with these."""
        joint = [terms.joined(later) for terms in self._terms]
        numbers = {terms: number for number, terms in enumerate(dict.fromkeys([*self._terms, *joint]))}
        self._terms = list(numbers)
        return np.array([numbers[terms] for terms in joint])

    def _cells(self, span: Span) -> tuple[Any, ...]:
        return np.ix_(
            [(span.from_s or 0) <= low < (span.until_s or math.inf) for low, _ in self._instants],
            [dates <= span.dates for dates in self._dates],
            [days <= span.days for days in self._days],
            [span.start_minute <= low < span.end_minute for low, _ in self._minutes],
        )

    def _cases(self, table: Ints, where: Bools, like: Case) -> Iterator[Case]:
        def strictness(number: int) -> tuple[object, ...]:
            terms = self._terms[number]
            return terms.allowed, terms.max_stay_minutes or math.inf, not terms.paid, str(terms.tariff)

        for number in sorted(np.unique(table[where]).tolist(), key=strictness):
            spans = self._spans(where & (table == number))
            within = tuple(replace(span, during=each.during) for span in spans for each in like.spans)
            yield like._replace(spans=within, terms=self._terms[number])

    def _spans(self, mask: Bools) -> Iterator[Span]:
        for from_s, until_s, by_date in _runs(self._instants, mask):
            window = Span(from_s=from_s or None, until_s=None if until_s == math.inf else until_s)
            for dates, by_day in _groups(self._dates, by_date):
                for days, by_minute in _groups(self._days, by_day):
                    for start, end, _ in _runs(self._minutes, by_minute):
                        yield replace(window, days=days, dates=dates, start_minute=start, end_minute=end)


def _between(first: float, last: float, cuts: Iterable[float | None]) -> list[tuple[Any, Any]]:
    return list(pairwise(sorted({first, last, *filter(None, cuts)})))


def _alike(everything: Iterable[Any], sets: set[Any]) -> list[frozenset[Any]]:
    """The groups of members that no set tells apart."""
    groups: dict[Hashable, list[Any]] = defaultdict(list)
    for member in sorted(everything):
        groups[tuple(member in each for each in sets)].append(member)
    return list(map(frozenset, groups.values()))


def _runs(intervals: Sequence[tuple[Any, Any]], mask: Bools) -> Iterator[tuple[Any, Any, Bools]]:
    for _, run in groupby(range(len(mask)), lambda at: mask[at].tobytes()):
        members = list(run)
        if mask[members[0]].any():
            yield intervals[members[0]][0], intervals[members[-1]][1], mask[members[0]]


def _groups(sets: Sequence[frozenset[Any]], mask: Bools) -> Iterable[tuple[frozenset[Any], Bools]]:
    groups: dict[bytes, tuple[frozenset[Any], Bools]] = {}
    for members, rest in zip(sets, mask, strict=True):
        if rest.any():
            groups[rest.tobytes()] = members.union(groups.get(rest.tobytes(), [()])[0]), rest
    return groups.values()
