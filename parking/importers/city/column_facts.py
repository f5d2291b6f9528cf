"""What follows from a whole column, and from no single cell: units, and which rows are off the street."""

import re

from parking.importers.city import columns, figures, headers, kinds, vocabulary
from parking.importers.city.cells import Column
from parking.importers.city.records import Choices, Table

_FEW_VALUES = 30
_ON_STREET = re.compile(r"on( ?street)?|strassenraum|(sur )?voirie")


def readers(table: Table, roles: dict[str, list[str]], choices: Choices) -> list[Column]:
    chosen = {vocabulary.words(value.lower()): meaning for value, meaning in choices.values.items()}
    ends = {
        text for name in ("start", "end") for header in roles.get(name, ()) for text in table.column(header)
    }
    found = []
    for role, given in roles.items():
        for header in given if role not in (*columns.PLACING, "ignore", columns.UNIT) else ():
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


def units(table: Table, roles: dict[str, list[str]]) -> dict[str, str]:
    """A limit's or a price's header: that of its unit, which stands nearest and soonest after it."""
    found, at = {}, table.headers.index
    for unit in roles.get(columns.UNIT, ()):
        names = {"limit": ["max_stay"], "price": ["paid"]}.get(headers.subject(unit), ["max_stay", "paid"])
        if gaps := {header: abs(at(unit) - at(header) - 1) for n in names for header in roles.get(n, ())}:
            found[min(gaps, key=gaps.__getitem__)] = unit
    return found


def _price_unit(header: str, values: set[str]) -> tuple[float | None, bool]:
    """The minutes that a bare price buys, and whether the column holds prices and not just yes or no."""
    name = headers.spelt(header)
    priced = any(float(figures.amount(value) or 0) for value in values - {"1"}) or bool(
        re.search(r"\b(rates?|prices?|preis|prix|precio)\b|tarif", name)
    )
    # A base rate is what the smallest coin buys, for a time that the file does not give.
    unknown = re.search(r"\b(base|flat|event|first|initial|additional|misc)\b", name)
    return None if unknown else headers.unit_minutes(header) or 60, priced


def closed(table: Table, roles: dict[str, list[str]], choices: Choices) -> dict[int, str]:
    """Rows that a column of another subject marks as off the street, or as no place to park."""
    found: dict[int, str] = {}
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
