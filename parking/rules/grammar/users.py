"""Classes of user: "loading zone", "except permit holders zone B", "Bewohner frei"."""

import re

from parking.rules.grammar.cursor import Cursor, require
from parking.rules.grammar.parts import Term
from parking.rules.rule import permit

_JOINS = ("and", "or", "comma", "slash")
_CODE = re.compile(r"[a-z]{1,2}\d{0,3}|\d{1,4}[a-z]?")
# What shows that a letter or a number is the start of some times, a limit or a price.
_NOT_AFTER_CODE = ("dash", "to", "to_day", "unit", "oclock", "currency", "cents", "month")


def read_users(cursor: Cursor) -> Term | None:
    excepted = cursor.peek().text not in ("not", "nicht", "pas") and cursor.skip("except")
    if not (users := cursor.first(_one_class)):
        return None
    while more := cursor.first(lambda _: _one_class(cursor) if cursor.skip(*_JOINS) else None):
        users += more
    # In "residents free on Sundays", the word is about the price.
    let_off = cursor.sees("let_off") and not cursor.sees("day", "days", "number", ahead=1)
    if (let_off or cursor.sees("excepted")) and not (cursor.sees("except") and cursor.sees("day", ahead=1)):
        require(not excepted)
        excepted = cursor.skip("excepted", "let_off")
    return Term("exempt" if excepted else "users", users=tuple(dict.fromkeys(users)))


def _one_class(cursor: Cursor) -> tuple[str, ...] | None:
    if user := cursor.take("user"):
        return (user,)
    zones = cursor.first(_zones)
    if not cursor.skip("permit"):
        return None
    while cursor.skip("permit"):
        pass
    zones = zones or cursor.first(_zones, _zones_in_brackets, lambda _: _codes(cursor, named=False))
    cursor.skip("zone")
    return tuple(permit(zone) for zone in zones or ["residents"])


def _zones(cursor: Cursor) -> list[str] | None:
    return _codes(cursor, named=True) if cursor.skip("zone") else None


def _zones_in_brackets(cursor: Cursor) -> list[str] | None:
    zones = cursor.first(_zones, lambda _: _codes(cursor, named=False)) if cursor.skip("open") else None
    return zones if cursor.skip("close") else None


def _codes(cursor: Cursor, named: bool) -> list[str] | None:
    codes: list[str] = []
    while code := cursor.first(
        lambda _: _code(cursor, named and not codes) if not codes or cursor.skip(*_JOINS) else None
    ):
        codes.append(code)
    return codes


def _code(cursor: Cursor, named: bool) -> str | None:
    """A zone's name. Unless the word "zone" comes before it, it must not be able to mean anything else."""
    first = cursor.peek()
    code = first.text
    cursor.at += 1
    if cursor.peek().glued and cursor.peek().text.isalnum():
        if cursor.sees("unit", "p"):
            return None
        code += cursor.peek().text
        cursor.at += 1
    if not _CODE.fullmatch(code) or "ordinal" in first.meanings or code in ("no", "ne"):
        return None
    if cursor.sees(*_NOT_AFTER_CODE) or (code.isdigit() and cursor.sees("half_day", "p", "slash")):
        return None
    if code.isalpha() and (len(code) == 2 or not named):
        ends = cursor.sees("end", "only", "excepted", "let_off", "close") and len(code) == 1
        if ("day" in first.meanings and not ends) or (len(code) == 2 and (first.meanings or not named)):
            return None
    return code
