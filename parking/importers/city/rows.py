"""Reads a table's rows as pieces of curb, by guessed and chosen columns."""

from collections import Counter
from dataclasses import replace
from functools import lru_cache

import numpy as np
import shapely
from django.utils.translation import gettext as _

from parking.importers.city import bays, columns, headers, other_lists, positions, records, vocabulary
from parking.importers.city.judging import Judge
from parking.importers.city.records import Choices, Piece, Reading, Shapes, Table
from parking.lib.errors import Refusal
from parking.models import Region

_SKIPPING = {
    "removed": records.REMOVED,
    "out_of_service": records.OUT_OF_SERVICE,
    "off_street": records.OFF_STREET,
}
_SIDES = {
    "left": "left",
    "links": "left",
    "gauche": "left",
    "right": "right",
    "rechts": "right",
    "droite": "right",
}
_SIDES |= {word: word[0].upper() for word in ("n", "e", "s", "w", "north", "east", "south", "west")}
_SIDES |= {word: word.upper() for word in ("ne", "se", "sw", "nw")}


def interpret(table: Table, choices: Choices, region: Region | None) -> Reading:
    if not table.rows:
        raise Refusal(_("The file has headers, but no rows."))
    choices = _spelt_as_in_file(choices, table)
    found = _positions(table, choices, region)
    roles = columns.roles(table, choices, found.columns)
    judge = Judge(table, roles, choices)
    named = {name: given for name, given in roles.items() if name in vocabulary.FIELDS}
    named |= {"rules": rest} if (rest := named.get("rules", []) + roles.get(columns.FLAG, [])) else {}
    reading = Reading(table, columns=found.columns | named, values=judge.values, notes=judge.notes)
    reading.notes += [found.note] * bool(found.note)
    blank = [""] * len(table.rows)
    ids, capacities, streets, sides, orientations = (
        table.column(roles[name][0]) if name in roles else blank for name in columns.PLACING
    )
    counted = {text: _capacity(text) for text in set(capacities)}
    unstated = _unstated(table, roles, judge)
    for row, fault in enumerate(position_faults(found.shapes)):
        gone = judge.terms(row).gone
        missing = records.NO_STATUS if unstated[row] else counted[capacities[row]][1]
        banned = records.NO_PARKING if missing and gone == "no_parking" else ""
        if reason := fault or _SKIPPING.get(gone) or banned or missing:
            reading.skip(row, reason, None if fault else found.shapes[row])

    own = [table.column(header) for header in table.headers if headers.names_a_space(header)]
    if "id" in choices.columns:
        own = [ids] if ids in own else []
    names = ["\n".join(each).strip() for each in zip(*own, strict=True)] if own else ids
    rows = [row for row in range(len(table.rows)) if row not in reading.skipped]
    for bay in bays.find(rows, found.shapes, names, bool(own), judge.terms):
        first = bay[0]
        if all(judge.terms(row).gone for row in bay):
            for row in bay:
                reading.skip(row, records.NO_PARKING, found.shapes[row])
            continue
        stated = [count for row in bay if (count := counted[capacities[row]][0])]
        side, stands = _SIDES.get(sides[first].lower(), ""), _orientation(orientations[first])
        facts = max(stated, default=None), stands, ids[first][:100], streets[first], side
        reading.pieces.append(Piece(bay, found.shapes[first], judge.rules(bay), *facts))
    reading.unread = judge.unread(piece.rules for piece in reading.pieces)
    return reading


def _positions(table: Table, choices: Choices, region: Region | None) -> positions.Found:
    """Refuses a list of something else as what it is, whatever else is wrong with it."""
    ignored = choices.columns.get("ignore", [])
    try:
        found = positions.find(table, choices, region)
    except Refusal as refusal:
        other_lists.refuse(table, ignored, None, also=str(refusal))
        raise
    other_lists.refuse(table, ignored, found.shapes)
    return found


def _unstated(table: Table, roles: dict[str, list[str]], judge: Judge) -> list[bool]:
    """Where nearly every row says that it is in use, one that says nothing probably is not."""
    if "status" not in roles:
        return [False] * len(table.rows)
    statuses = table.column(roles["status"][0])
    counts = Counter(statuses)
    in_use = sum(rows for value, rows in counts.items() if judge.values.get(value) == "general")
    return [not status and in_use > 20 * counts[""] for status in statuses]


def likely_columns(table: Table, choices: Choices) -> dict[str, list[str]]:
    """Needs no readable position, and never refuses."""
    positional = {name: headers.fitting(name, table.headers)[:1] for name in ("lat", "lon")}
    if choices.columns.get("position"):
        positional = {}
    guessed = columns.roles(table, Choices(), positional)
    return (
        positional | {name: guessed[name] for name in vocabulary.FIELDS if name in guessed} | choices.columns
    )


def position_faults(shapes: Shapes) -> list[str]:
    bounds = np.abs(shapely.bounds(shapes))
    kinds = [
        ~np.isfinite(bounds).all(axis=1),
        (bounds < 1e-4).all(axis=1),
        (bounds > [180, 90, 180, 90]).any(axis=1),
    ]
    return np.select(kinds, [records.NO_POSITION, records.AT_ZERO, records.OFF_EARTH], "").tolist()


def _spelt_as_in_file(choices: Choices, table: Table) -> Choices:
    by_words = {vocabulary.words(header.lower()): header for header in reversed(table.headers)}

    def spelt(header: str) -> str:
        if found := header if header in table.headers else by_words.get(vocabulary.words(header.lower())):
            return found
        raise Refusal(
            _("The file has no column %(header)s. Its columns are: %(headers)s.")
            % {"header": repr(header), "headers": ", ".join(table.headers)[:400]}
        )

    return replace(
        choices, columns={name: list(map(spelt, given)) for name, given in choices.columns.items()}
    )


def _capacity(text: str) -> tuple[int | None, str]:
    if not text or text.lower() in ("null", "none", "n/a", "na", "-", "?"):
        return None, ""
    count = positions.number(text)
    if not 0 <= count <= records.MOST_CAPACITY:
        return None, records.BAD_CAPACITY
    return (int(count), "") if count >= 1 else (None, records.NO_CAPACITY)


_orientation = lru_cache(maxsize=1000)(vocabulary.orientation_of)
