"""The rules of one row of a table. Whatever could not be read holds its spaces back."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from parking.importers.city import kinds, periods
from parking.importers.city.cells import ANY_RESIDENT, MIXED, UNPRICED, Column
from parking.importers.city.headers import within
from parking.importers.city.periods import Cell, Timing
from parking.rules.grammar.clauses import Clause, as_rules
from parking.rules.rule import CHARGING, DISABLED, NO_FEE, NO_LIMIT, Rule, Rules
from parking.rules.spans import Span
from parking.rules.tariff import Tariff


class Terms(NamedTuple):
    rules: Rules
    gone: str  # a meaning by which the row is no space
    spans: frozenset[Span]  # in which its terms hold; none if always
    is_a_ban: bool  # by its kind, though perhaps only at times


class Whole(NamedTuple):
    """What holds for every row."""

    metered: bool = False
    priced_by_stay: bool = False  # a bare price buys the longest stay


def of_row(cells: Sequence[Cell], table: Whole, joined: bool = False) -> Terms:
    """`joined`: other rows tell of the same bay at other times."""
    row = _Row(cells, table, joined)
    rules = [
        replace(rule, awaits=awaits) if awaits else rule
        for number, (clause, awaits) in enumerate(dict.fromkeys(row.clauses))
        for rule in as_rules([clause], f"{_name(clause)} {number}")
    ]
    rules += row.unhoured_fee
    rules += [NO_FEE] * (row.says_free and not any(rule.paid for rule in rules))
    rules += [NO_LIMIT] * (row.says_unlimited and not any(rule.max_stay_minutes for rule in rules))
    known = bool(rules or row.kind) and not row.is_a_ban
    closed = (Clause(ban=True), "") in row.clauses
    gone = next((name for name in kinds.GONE if name in row.kind), "no_parking" if closed else "")
    spans = frozenset(span for clause, _ in row.clauses for span in clause.spans)
    if row.says_free or not spans:
        spans |= {span for period in row.periods for span in period.spans}
    return Terms(Rules(tuple(rules), known).holding_back(row.unread), gone, spans - {Span()}, row.is_a_ban)


def _name(clause: Clause) -> str:
    return "ban" if clause.ban else "kind" if clause.only_for else "fee" if clause.paid else "limit"


class _Row:
    def __init__(self, cells: Sequence[Cell], table: Whole, joined: bool) -> None:
        self._cells, self._table, self._joined = cells, table, joined
        self.periods = periods.of_row(cells)
        self.kind = frozenset(meaning for _, said in cells for meaning in said.kind) - {UNPRICED}
        self.unread = [said.unread for _, said in cells if said.unread]
        self.unread += [period.unread for period in self.periods if period.unread]
        self.clauses: list[tuple[Clause, str]] = []  # each with the text that gives its times, if unread
        self.unhoured_fee: list[Rule] = []
        self._permits = tuple(zone for _, said in cells for zone in said.permits)
        self._said = [
            (column, replace(clause, spans=within(clause.spans, column.period)) if clause.spans else clause)
            for column, said in cells
            for clause in said.clauses
            if not (column.role == "ban" and periods.is_plain_ban(clause))
        ]
        lasting = [c for column, c in self._said if not (c.spans or column.period or c.exempt or c.only_for)]
        self.says_free = any(clause.paid is False for clause in lasting)
        self.says_unlimited = any(clause.unlimited for clause in lasting)
        said_of_kind = [clause for column, clause in self._said if column.role == "kind"]
        self.is_a_ban = bool(said_of_kind) and all(clause.ban for clause in said_of_kind)
        self._hours_used = self._hours_set_aside = False

        for period in self.periods:
            if period.column.subject == "ban":
                self._add(Clause(ban=True), Timing(period.spans, period.unread))
        for column, clause in self._said:
            self._restriction(column, clause)
        if self._permits and not (self.kind or self._said or table.metered):
            self._restriction(None, Clause(only_for=(ANY_RESIDENT,)))
        for column, clause in self._said:
            self._limit(column, clause)
        self._fees()
        self._loose_ends()

    def _add(self, clause: Clause, timing: Timing) -> None:
        def named(users: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(z for user in users for z in ((user == ANY_RESIDENT and self._permits) or (user,)))

        shared = "residents" in self.kind and not (clause.ban or clause.only_for)
        exempt = named(clause.exempt) or (self._permits if shared else ())
        clause = replace(clause, only_for=named(clause.only_for), exempt=exempt)
        if timing.awaits:
            self.clauses.append((clause, timing.awaits))
        if timing.spans or not timing.awaits:
            self.clauses.append((replace(clause, spans=() if Span() in timing.spans else timing.spans), ""))

    def _hours(self, column: Column | None, *subjects: str) -> Timing:
        if column and column.role == "timed_kind":
            given = next((said for each, said in self._cells if each.role == "timed_hours"), None)
            return Timing(given.times, given.unread) if given else Timing()
        self._hours_used = True
        return periods.timing(self.periods, column, *subjects)

    def _restriction(self, column: Column | None, clause: Clause) -> None:
        """A ban or a reservation, and any other term that brings its own times."""
        if clause.spans and (clause.ban or clause.only_for or clause.paid or clause.max_stay_minutes):
            self._add(clause, Timing(clause.spans))
        elif clause.ban or clause.only_for:
            timing = self._hours(column, "") if self._follows_hours(column, clause) else Timing()
            self._hours_set_aside |= bool(timing.spans) and (not column or column.role != "timed_kind")
            self._add(clause, timing)

    def _follows_hours(self, column: Column | None, clause: Clause) -> bool:
        """The hours of a fee or a limit say nothing of a bay for the disabled, or of a charger."""
        if column and column.role == "timed_kind":
            return True
        if kinds.ALWAYS in self.kind or (column and column.role not in ("kind", "status", "rules")):
            return False
        terms = self._table.metered or any(c.paid or c.max_stay_minutes for _, c in self._said)
        return not (terms and {DISABLED, CHARGING} & set(clause.only_for)) and not any(
            period.has_terms for period in self.periods
        )

    def _limit(self, column: Column, clause: Clause) -> None:
        if clause.max_stay_minutes and not (clause.spans or clause.ban or clause.only_for):
            limit = Clause(max_stay_minutes=clause.max_stay_minutes, exempt=clause.exempt)
            self._add(limit, self._term_hours(column, "limit", "", "price"))

    def _term_hours(self, column: Column | None, *subjects: str) -> Timing:
        """Those of a ban that has the row to itself are not those of its fee or limit."""
        hours = self._hours(column, *subjects)
        return Timing() if self._hours_set_aside and self.is_a_ban else hours

    def _fees(self) -> None:
        for column, said in self._cells:
            if column.role == "paid" and said.unread:  # an unknown price is not free
                self.clauses.append((Clause(self._fee_hours(column).spans, paid=True), said.unread))
        bare = [(column, c) for column, c in self._said if c.paid and not (c.spans or c.ban or c.only_for)]
        for column, clause in bare:
            if clause.tariff or column.period or column.role == "timed_kind":
                fee = Clause(paid=True, tariff=self._tariff(column, clause, bare), exempt=clause.exempt)
                self._add(fee, self._fee_hours(column))
        plain = [c for column, c in bare if not (c.tariff or column.period or column.role == "timed_kind")]
        if not plain and not self._implies_a_fee():
            return
        timing = self._fee_hours(None)
        paying = [(c.spans, awaits) for c, awaits in self.clauses if c.paid and not c.only_for]
        covered = {span for spans, _ in paying for span in spans}
        rest = tuple(span for span in timing.spans if span not in covered)
        awaits = "" if any(timing.awaits == text for _, text in paying) else timing.awaits
        if rest or awaits:
            self._add(Clause(paid=True), Timing(rest, awaits))
        elif not paying and (free := self._free_spans()):
            self.unhoured_fee = [*(span.timing(Rule("fee")) for span in free), Rule("fee", paid=True)]
        elif not paying:
            self._add(Clause(paid=True), Timing())

    def _fee_hours(self, column: Column | None) -> Timing:
        timing = self._term_hours(column, "price", "")
        if timing != Timing() or (column and column.role == "timed_kind"):
            return timing
        return Timing(tuple(span for _, c in self._said if c.paid and not c.only_for for span in c.spans))

    def _implies_a_fee(self) -> bool:
        if self.says_free or (self._joined and self.is_a_ban):
            return False
        if self._table.metered or any(period.column.subject == "price" for period in self.periods):
            return True
        timed = [clause for _, clause in self._said if clause.spans]
        if self._free_spans() and all(clause.paid is False for clause in timed):
            return True
        prices = [said for column, said in self._cells if column.role == "paid" and column.has_prices]
        explained = self.kind & {*kinds.CLASSES, kinds.LIMITED, "no_parking"} or self._permits
        return bool(prices) and all(UNPRICED in said.kind for said in prices) and not explained

    def _free_spans(self) -> list[Span]:
        spans = [span for column, said in self._cells if column.role == "free_hours" for span in said.times]
        free = (c.spans or column.period for column, c in self._said if c.paid is False and not c.only_for)
        return spans + [span for each in free for span in each]

    def _tariff(self, column: Column, clause: Clause, bare: list[tuple[Column, Clause]]) -> Tariff | None:
        """None where two columns give different prices for the same times."""
        same_times = [
            other.tariff
            for each, other in bare
            if other.tariff and (each.period, each.number) == (column.period, column.number)
        ]
        if len(set(same_times)) > 1:
            hourly = {each for each in same_times if each.steps[0].per_minutes == 60}
            return hourly.pop() if len(hourly) == 1 else None
        if not (self._table.priced_by_stay and clause.tariff and column.role == "paid"):
            return clause.tariff
        limits = [other.max_stay_minutes for _, other in self._said if other.max_stay_minutes]
        step = clause.tariff.steps[0]
        return replace(clause.tariff, steps=(step._replace(per_minutes=limits[0]),)) if limits else None

    def _loose_ends(self) -> None:
        """Holds back a row that was read, but leaves out what a driver must know."""
        lacking = {
            kinds.LIMITED: not any(clause.max_stay_minutes for clause, _ in self.clauses),
            MIXED: not any(clause.ban for clause, _ in self.clauses),
        }
        if not self.unread:
            self.unread += [
                said.quoted
                for _, said in self._cells
                if any(lacks and mark in said.kind for mark, lacks in lacking.items())
            ][:1]
        idle = [p for p in self.periods if not p.column.subject and not p.has_terms and Span() not in p.spans]
        reserved = any(clause.only_for for clause, _ in self.clauses)
        if idle and self._joined and not self._hours_used:
            self.says_free = self.says_unlimited = False
        elif not (self._hours_used or reserved):
            self.unread += [
                p.unread or p.column.quoted("; ".join(span.when for span in p.spans)) for p in idle
            ]
