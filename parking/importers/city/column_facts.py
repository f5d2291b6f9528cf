"""What follows from a whole column, and from no single cell: units, and which rows are off the street."""

import re

from parking.importers.city import columns, figures, headers, kinds, looks, vocabulary
from parking.importers.city.cells import Column
from parking.importers.city.records import Choices, Table

_FEW_VALUES = 30
_ON_STREET = re.compile(r"on( ?street)?|strassenraum|(sur )?voirie")
_OF_CAR_PARKS = (
    r"(car ?park|garage|parkhaus)( name)?|(number of )?(levels|floors|storeys|parkebenen|niveaux|plantas)"
    r"|einfahrts?ho(e)?he|type (d )?ouvrage"
)
_NAMING = r"(facility |site |lot )?name|nom|nombre|bezeichnung|location|standort|facility|site|lot|sub ?area"
_CAR_PARK = re.compile(
    r"(parkhaus|tiefgarage|parkdeck|parking souterrain|(aparcamiento|parking) subterr[aá]neo)\b.*"
    r"|(\D+ )?(garage|car park|parking (lot|structure|deck))( level \w+| \w{1,2})?"
    r"|((municipal|city|public|parking|surface) )?lot #?\w{1,3}",
    re.IGNORECASE,
)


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
                column.are_flags = values <= {"", "0", "1"} and kinds.kind_of(header) == {kinds.LIMITED}
                column.are_flags &= headers.spelt(header) not in ("time limit", "limit")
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
        if header in roles.get("ignore", ()):
            continue
        values = {row[at] for row in table.rows}
        name = headers.spelt(header)
        meanings = dict.fromkeys(_car_parks(header, values - set(choices.values)), "off_street")
        on_or_off = re.search(r"\bon ?off ?street", name)
        for value in values - set(choices.values) if len(values) <= _FEW_VALUES else ():
            text = vocabulary.words(value.lower())
            if header in roles.get("orientation", ()) and "no_parking" in kinds.mentioned(value):
                meanings[value] = "no_parking" if not vocabulary.is_no(value) else ""
            elif (
                re.fullmatch(r"off ?street( \w+)?", text)
                or (text == "off" and on_or_off)
                or (name == "off street" and vocabulary.is_yes(value))
                or (name == "on street" and vocabulary.is_no(value) and _tells_apart(values))
                or (text in ("lot", "garage", "parkhaus", "tiefgarage") and _some_on_street(values))
            ):
                meanings[value] = "off_street"
        if meanings:
            found |= {
                number: meanings[row[at]] for number, row in enumerate(table.rows) if meanings.get(row[at])
            }
    return found


def _car_parks(header: str, values: set[str]) -> list[str]:
    """The values that show a row to be a garage or a car park."""
    name = headers.spelt(header)
    if re.fullmatch(_OF_CAR_PARKS, name):
        return [value for value in values if not (vocabulary.is_blank(value) or vocabulary.is_no(value))]
    if not re.fullmatch(_NAMING, name):
        return []
    return [value for value in values if _CAR_PARK.fullmatch(value) and not looks.like_a_place(value)]


def _tells_apart(values: set[str]) -> bool:
    """A street's name may be "N" or "0"."""
    return any(map(vocabulary.is_yes, values)) or values <= {"no", "No", "NO", "false", "False", "FALSE"}


def _some_on_street(values: set[str]) -> bool:
    return any(_ON_STREET.fullmatch(vocabulary.words(value.lower())) for value in values)
