"""The times that a row gives, gathered from its columns of hours, days, starts and ends."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from parking.importers.city import columns
from parking.importers.city.cells import NOTHING, Column, Said
from parking.importers.city.headers import within
from parking.rules.grammar.clauses import Clause
from parking.rules.grammar.reader import read
from parking.rules.spans import DAY_MINUTES, Span

Cell = tuple[Column, Said]


class Period(NamedTuple):
    column: Column  # the first that gave it
    spans: tuple[Span, ...]
    unread: str = ""  # the text, where the times are not known
    has_terms: bool = False  # of its own


class Timing(NamedTuple):
    spans: tuple[Span, ...] = ()  # none: always
    awaits: str = ""


def of_row(cells: Sequence[Cell]) -> list[Period]:
    days = [
        Period(column, said.times, said.unread)
        for column, said in cells
        if column.role in ("days", columns.DAY_FLAG) and (said.times or said.unread)
    ]
    found, used = [], set()
    for period in (*_in_one_cell(cells), *_in_two_cells(cells)):
        own = [each for each in days if _belongs(each.column, period.column)]
        used.update(own)
        spans = within(period.spans, period.column.period)
        if any(each.unread for each in own) and not period.unread:
            found += [period._replace(spans=(), unread=each.unread) for each in own if each.unread]
        else:
            named = tuple(span for each in own for span in each.spans)
            found.append(period._replace(spans=() if period.unread else within(spans, named)))
    return found + [each for each in days if each not in used]


def timing(periods: Sequence[Period], column: Column | None, *subjects: str) -> Timing:
    """When a term in that column holds: in its own period, or else in those of the first subject with any."""
    if column and (column.days or column.number):
        key = column.days, column.number
        own = [p for p in periods if (p.column.days, p.column.number) == key and p.column.subject in subjects]
        if own and not _has_hours(column.period):
            return _together(own)
        periods = [p for p in periods if not column.number or p.column.number in ("", column.number)]
    by_subject = ([p for p in periods if p.column.subject == subject] for subject in subjects)
    found = _together(next(filter(None, by_subject), []))
    if not column or not column.period:
        return found
    on_days = tuple(
        replace(span, days=span.days & named.days)
        for span in found.spans
        for named in column.period
        if span.days & named.days
    )
    return Timing(column.period if _has_hours(column.period) else on_days or column.period)


def is_plain_ban(clause: Clause) -> bool:
    return clause == Clause(clause.spans, ban=True)


def _together(periods: Sequence[Period]) -> Timing:
    spans = tuple(dict.fromkeys(span for period in periods for span in period.spans))
    if unread := next((period.unread for period in periods if period.unread), ""):
        return Timing(spans, unread)
    return Timing(() if Span() in spans else spans)


def _has_hours(spans: tuple[Span, ...]) -> bool:
    return any((span.start_minute, span.end_minute) != (0, DAY_MINUTES) for span in spans)


def _belongs(days: Column, hours: Column) -> bool:
    shared = not days.subject and hours.subject != "ban"
    return (shared or days.cause == hours.cause) and days.number in ("", hours.number)


def _in_one_cell(cells: Sequence[Cell]) -> Iterator[Period]:
    for column, said in cells:
        if column.role not in ("hours", "paid", "ban"):
            continue
        if said.times or (said.unread and column.role != "paid"):
            yield Period(column, said.times, said.unread)
        for clause in said.clauses:
            if column.role == "ban" and is_plain_ban(clause):
                yield Period(column, clause.spans or (Span(),))
            elif column.role != "ban" and clause.spans and (clause.paid or clause.max_stay_minutes):
                yield Period(column, clause.spans, has_terms=True)


def _in_two_cells(cells: Sequence[Cell]) -> Iterator[Period]:
    groups: dict[tuple[str, str, str], dict[str, list[Cell]]] = defaultdict(lambda: defaultdict(list))
    for column, said in cells:
        if column.role in ("start", "end"):
            cause = column.cause if column.subject == "ban" else ""
            groups[cause, column.days, column.number][column.role].append((column, said))
    for group in groups.values():
        for first, last in zip_longest(group["start"], group["end"]):
            column = (first or last)[0]
            start, end = ((each[1] if each else NOTHING).time_of_day for each in (first, last))
            if not start and not end:
                continue
            clauses = read(f"{start}-{end}", "times") if start and end else None
            if clauses and not any(clause.has_terms for clause in clauses):
                yield Period(column, tuple(span for each in clauses for span in each.spans or [Span()]))
            else:
                yield Period(column, (), column.quoted(f"{start or '?'} to {end or '?'}"))
