"""Gives each row of a table its rules. Each distinct cell, and each distinct row, is judged once."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from itertools import islice

from parking.importers.city import bays, cells, columns, figures, headers, kinds, terms, vocabulary
from parking.importers.city.cells import NOTHING, Column, Said
from parking.importers.city.records import Choices, Table
from parking.importers.city.terms import Terms, Whole
from parking.rules.rule import Rules

_LONGEST_NOTE, _SAMPLES, _FEW_VALUES = 300, 10, 30
_ON_STREET = re.compile(r"on( ?street)?|strassenraum|(sur )?voirie")


class Judge:
    def __init__(self, table: Table, roles: dict[str, list[str]], choices: Choices) -> None:
        self.values: dict[str, str] = {}  # of kinds and statuses: their meanings
        self.notes: list[str] = []
        self._table, self._columns = table, _columns(table, roles, choices)
        self._whole = self._facts(roles, choices)
        numbered = [self._numbered(column) for column in self._columns]
        self._said = [said for said, _ in numbered]
        self._keys = list(zip(*(numbers for _, numbers in numbered), strict=True)) or [()] * len(table.rows)
        self._noted = [(c, table.headers.index(c.header)) for c in self._columns if c.role == "notes"]
        self._extra = (
            [(Column("kind", "kind", {}), cells.of_kind(frozenset({choices.kind})))] if choices.kind else []
        )
        self._closed = _closed(table, roles, choices)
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
        texts, numbers = self._table.column(column.header), {NOTHING: 0}
        number_of = {}
        for text in dict.fromkeys(texts):
            said = column.says(text)
            number_of[text] = numbers.setdefault(replace(said, note="") if said.note else said, len(numbers))
            if column.role in ("status", "kind", "timed_kind") and (said.kind or said.unread):
                self.values[text] = kinds.chief(said.kind)
        return list(numbers), [number_of[text] for text in texts]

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

    def _facts(self, roles: dict[str, list[str]], choices: Choices) -> Whole:
        # A column of yes and no, such as "Meter present", speaks for its own rows only.
        speaking = set(self._table.headers) - {*roles.get("ignore", ()), *roles.get(columns.FLAG, ())}
        metered = any(headers.speaks_of("meters", h) for h in speaking) and choices.columns.get("paid") != []
        if metered:
            self.notes.append(
                "The headers speak of meters, so a space is paid unless its row says that it is not."
            )
        prices, limits = (roles.get(name, []) for name in ("paid", "max_stay"))
        by_stay = (
            len(prices) == len(limits) == 1
            and not headers.unit_minutes(prices[0])
            and figures.buys_the_longest_stay(zip(*map(self._table.column, limits + prices), strict=True))
        )
        if by_stay:
            self.notes.append(
                f"{prices[0]} rises with {limits[0]}, so it is read as the price of the longest stay."
            )
        return Whole(metered, by_stay)


def _columns(table: Table, roles: dict[str, list[str]], choices: Choices) -> list[Column]:
    chosen = {vocabulary.words(value.lower()): meaning for value, meaning in choices.values.items()}
    ends = {
        text for name in ("start", "end") for header in roles.get(name, ()) for text in table.column(header)
    }
    found = []
    for role, given in roles.items():
        for header in given if role not in (*columns.PLACING, "ignore") else ():
            values, column = set(table.column(header)), Column(header, role, chosen)
            column.few_values = len(values) <= _FEW_VALUES
            if role == "max_stay":
                column.unit_minutes = figures.limit_unit_minutes(header, values)
            elif role == "paid":
                column.unit_minutes, column.has_prices = _price_unit(header, values)
            elif role in ("start", "end"):
                column.in_minutes = figures.are_minutes_of_the_day(ends)
            found.append(column)
    return sorted(found, key=lambda column: table.headers.index(column.header))


def _price_unit(header: str, values: set[str]) -> tuple[float | None, bool]:
    """The minutes that a bare price buys, and whether the column holds prices and not just yes or no."""
    name = headers.spelt(header)
    priced = any(float(figures.amount(value) or 0) for value in values - {"1"}) or bool(
        re.search(r"\b(rates?|prices?|preis|prix|precio)\b|tarif", name)
    )
    # A base rate is what the smallest coin buys, for a time that the file does not give.
    unknown = re.search(r"\b(base|flat|event|first|initial|additional|misc)\b", name)
    return None if unknown else headers.unit_minutes(header) or 60, priced


def _closed(table: Table, roles: dict[str, list[str]], choices: Choices) -> dict[int, str]:
    """Rows that a column of another subject marks as off the street, or as no place to park."""
    found = {}
    for at, header in enumerate(table.headers):
        values = {row[at] for row in table.rows}
        if len(values) > _FEW_VALUES or header in roles.get("ignore", ()):
            continue
        name, meanings = headers.spelt(header), {}
        on_or_off = re.search(r"\bon ?off ?street", name)
        for value in values - set(choices.values):
            text = vocabulary.words(value.lower())
            if header in roles.get("orientation", ()) and "no_parking" in kinds.mentioned(value):
                meanings[value] = "no_parking" if not vocabulary.is_no(value) else ""
            elif (
                re.fullmatch(r"off ?street( \w+)?", text)
                or (text == "off" and on_or_off)
                or (name == "off street" and vocabulary.is_yes(value))
                or (name == "on street" and vocabulary.is_no(value) and any(map(vocabulary.is_yes, values)))
                or (text in ("lot", "garage", "parkhaus", "tiefgarage") and _some_on_street(values))
            ):
                meanings[value] = "off_street"
        if meanings:
            found |= {
                number: meanings[row[at]] for number, row in enumerate(table.rows) if meanings.get(row[at])
            }
    return found


def _some_on_street(values: set[str]) -> bool:
    return any(_ON_STREET.fullmatch(vocabulary.words(value.lower())) for value in values)
