"""Gives each row of a table its rules. Each distinct cell, and each distinct row, is judged once."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from itertools import islice

from django.utils.translation import gettext

from parking.importers.city import bays, cells, column_facts, columns, figures, headers, kinds, terms, titles
from parking.importers.city.cells import NOTHING, Column, Said
from parking.importers.city.records import Choices, Table
from parking.importers.city.terms import Terms, Whole
from parking.rules.rule import Rules

_LONGEST_NOTE, _SAMPLES = 300, 10


class Judge:
    def __init__(self, table: Table, roles: dict[str, list[str]], choices: Choices) -> None:
        self.values: dict[str, str] = {}  # of kinds and statuses: their meanings
        self.notes: list[str] = []
        self._table, self._columns = table, column_facts.readers(table, roles, choices)
        self._whole = self._facts(roles, choices)
        self._units = column_facts.units(table, roles)
        numbered = [self._numbered(column) for column in self._columns]
        self._said = [said for said, _ in numbered]
        self._keys = list(zip(*(numbers for _, numbers in numbered), strict=True)) or [()] * len(table.rows)
        self._noted = [(c, table.headers.index(c.header)) for c in self._columns if c.role == "notes"]
        kind = frozenset({choices.kind or self._implied_kind(roles)}) - {"", "general"}
        self._extra = [(Column("kind", "kind", {}), cells.of_kind(kind))] if kind else []
        self._closed = column_facts.closed(table, roles, choices)
        self._terms = cache(self._terms_of)
        self._together = cache(self._rules_of)

    def terms(self, row: int) -> Terms:
        return self._terms(self._keys[row], self._closed.get(row, ""), False)

    def rules(self, bay: tuple[int, ...]) -> Rules:
        keys = tuple(dict.fromkeys((self._keys[row], self._closed.get(row, "")) for row in bay))
        rules = self._together(keys)
        notes = (column.says(self._table.rows[row][at]).note for row in bay for column, at in self._noted)
        if text := "; ".join(dict.fromkeys(" ".join(note.split()) for note in notes if note)):
            return replace(rules, known=False, notes=text[:_LONGEST_NOTE])
        return rules

    def unread(self, all_rules: Iterable[Rules]) -> dict[str, list[str]]:
        """Header: some of its values that hold spaces back."""
        header_of = {column.quoted("").rstrip(":"): column.header for column in self._columns}
        found: dict[str, dict[str, None]] = defaultdict(dict)
        for lines in dict.fromkeys(rules.unreadable for rules in all_rules if rules.unreadable):
            for line in lines.split("\n"):
                name, _, value = line.partition(": ")
                found[header_of.get(name, name)][value] = None
        return {header: list(islice(values, _SAMPLES)) for header, values in found.items()}

    def _numbered(self, column: Column) -> tuple[list[Said], list[int]]:
        """The distinct things that its cells say, and which of them each row says."""
        texts, numbers = self._with_units(column), {NOTHING: 0}
        number_of = {}
        for text in dict.fromkeys(texts):
            said = column.says(text)
            number_of[text] = numbers.setdefault(replace(said, note="") if said.note else said, len(numbers))
            if column.role in ("status", "kind", "timed_kind") and (said.kind or said.unread):
                self.values[text] = kinds.chief(said.kind)
        return list(numbers), [number_of[text] for text in texts]

    def _with_units(self, column: Column) -> list[str]:
        """Its cells, each bare number joined to the unit that another column gives it."""
        texts, unit = self._table.column(column.header), self._units.get(column.header)
        if not unit:
            return texts
        joint = " " if column.role == "max_stay" else " per "
        return [
            f"{text}{joint}{each}" if each and figures.bare(text) else text
            for text, each in zip(texts, self._table.column(unit), strict=True)
        ]

    def _terms_of(self, key: tuple[int, ...], closed: str, joined: bool) -> Terms:
        row = [(column, said[at]) for column, said, at in zip(self._columns, self._said, key, strict=True)]
        if closed:
            row.append((Column(closed, columns.ASIDE, {}), cells.of_kind(frozenset({closed}))))
        said = [each for each in row if each[1] is not NOTHING or each[0].role in ("start", "end")]
        return terms.of_row([*said, *self._extra], self._whole, joined)

    def _rules_of(self, keys: tuple[tuple[tuple[int, ...], str], ...]) -> Rules:
        if len(keys) == 1:
            return self._terms(*keys[0], False).rules
        return bays.together([self._terms(*key, True).rules for key in keys])

    def _implied_kind(self, roles: dict[str, list[str]]) -> str:
        """That which the file's name or headers give, unless its rows say which of them are of it."""
        speaking = [header for header in self._table.headers if header not in roles.get("ignore", ())]
        kind = titles.kind_of_bays(self._table.name, speaking)
        for column, said in zip(self._columns, self._said, strict=True):
            loose = column.role in ("notes", columns.ASIDE, columns.LABEL)
            if column.role == kind or (not loose and any(kind in each.kind for each in said)):
                return ""
        if kind:
            self.notes.append(
                gettext(
                    "By the file's name or headers, every row is of the kind %(kind)s. If not, choose"
                    " the kind 'general' (--kind general)."
                )
                % {"kind": repr(kind)}
            )
        return kind

    def _facts(self, roles: dict[str, list[str]], choices: Choices) -> Whole:
        # A column of yes and no, such as "Meter present", speaks for its own rows only.
        speaking = set(self._table.headers) - {*roles.get("ignore", ()), *roles.get(columns.FLAG, ())}
        metered = any(headers.speaks_of("meters", h) for h in speaking) and choices.columns.get("paid") != []
        if metered:
            self.notes.append(
                gettext("The headers speak of meters, so a space is paid unless its row says that it is not.")
            )
        elif "paid" not in roles | choices.columns and choices.kind != "general":
            metered = titles.of_meters(self._table.name)
            self.notes += [
                gettext(
                    "The file's name speaks of meters, so a space is paid unless its row says that it"
                    " is not. If it lists other spaces, choose the kind 'general' (--kind general)."
                )
            ] * metered
        prices, limits = (roles.get(name, []) for name in ("paid", "max_stay"))
        by_stay = (
            len(prices) == len(limits) == 1
            and not headers.unit_minutes(prices[0])
            and figures.buys_the_longest_stay(zip(*map(self._table.column, limits + prices), strict=True))
        )
        if by_stay:
            self.notes.append(
                gettext("%(prices)s rises with %(limits)s, so it is read as the price of the longest stay.")
                % {"prices": prices[0], "limits": limits[0]}
            )
        return Whole(metered, by_stay)
