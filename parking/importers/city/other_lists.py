"""Knows a list of payments, stays, counts, tickets or signs from a list of spaces."""
# ruff: noqa: E501

import re

import shapely
from django.utils.translation import gettext as _

from parking.importers.city import bays, figures, headers, looks
from parking.importers.city.records import Shapes, Table
from parking.lib.errors import Refusal

_SAMPLE = 200
# By these a row is an event, if the file also says when it happened.
_EVENTS = {
    "parking tickets": r"citation|violation|infraction|\bfine\b|ordnungswidrig|\bmulta",
    "payments": r"transa[ck]|\bamount\b|\bamt\b|revenue|\bsession|(paid|purchased) (duration|minutes|until)|(minutes|time) (paid|purchased)|payment (date|time)|betrag|zahlung|umsatz|montant|paiement|\bimporte\b",
    "cars' stays": r"arriv|depart(ure)?\b|ankunft|abfahrt|llegada|salida",
    "counts of parked cars": r"occup|\bcounted\b|\b(cars|vehicles)( parked| count)?$|^count$|belegt|belegung|auslastung|ocupa|comptage",
}  # fmt: skip
_PROOF = {
    "payments": r"trans(action|aktions?) ?(id|no|nr|number|amount)",
    "parking tickets": r"citation (id|no|number)",
}
_UPKEEP = r"install|creat|edit|updat|modif|\blast|sync|retire|replac|effective|valid|aktualis|einbau|wartung|letzte|\bpose\b|dernier|ultim|method|\bmode\b|zahlungs ?(art|mittel)|moyen"
_BOUGHT = r"\bpaid\b|payment|^(duration|minutes|dauer|duree|duracion)\b"
_SIGNS = (
    r"sign ?(id|no|number|code|type|description|legend|size|facing)|mutcd.*|arrow( direction)?|restriction display"
    r"|(verkehrs ?zeichen|schild|vz) ?(id|nr|nummer|typ|art)?|(\w+ ){0,2}(panneau|senal)( id)?|panneau id.*"
)


def refuse(table: Table, ignored: list[str], shapes: Shapes | None, also: str = "") -> None:
    """`shapes` is None where the rows have no position."""
    named = [header for header in table.headers if header not in ignored]
    drawn = shapes is not None and bool((shapely.get_dimensions(shapes) > 0).any())
    repeated = shapes is None or len(set(bays.places(shapes))) <= len(table.rows) / 2
    if found := _events(table, named, repeated) or (None if drawn else _signs(named)):
        what, header = found
        why = _(" A sign does not say which curb it governs.") if what == "signs" else ""
        remedy = also or _('If it does list spaces, give --column "ignore=%(header)s".') % {"header": header}
        raise Refusal(
            _(
                "This is a list of %(what)s, not of spaces, to judge by its column "
                "%(header)s.%(why)s %(remedy)s"
            )
            % {"what": what, "header": repr(header), "why": why, "remedy": remedy}
        )


def _events(table: Table, named: list[str], repeated: bool) -> tuple[str, str] | None:
    sample = table.rows[:: 1 + len(table.rows) // _SAMPLE]
    stamps = {}
    for at, header in enumerate(table.headers):
        cells = [row[at] for row in sample if row[at]]
        dated = cells and sum(map(looks.is_a_date, cells)) > 0.8 * len(cells)
        if dated and header in named and not re.search(_UPKEEP, headers.spelt(header)):
            stamps[header] = set(cells)
    names = {
        header: headers.spelt(header) for header in named if not re.search(_UPKEEP, headers.spelt(header))
    }
    hourly = not {"time", "hour", "uhrzeit", "heure", "hora"}.isdisjoint(names.values())
    moments = [
        h for h, cells in stamps.items() if hourly or len(set(re.findall(r"\d:\d\d", " ".join(cells)))) > 1
    ]
    # A row or two have no spread of times, but may still start and end at a time of day.
    clocked = [h for h, cells in stamps.items() if any(re.search(r"[ T](?!00:00)\d\d?:", c) for c in cells)]
    moments = moments or (clocked if len(clocked) > 1 else [])
    # A survey of bays may well say which were occupied on its day, but it has each bay once.
    timed = moments or (stamps and repeated)
    for what, pattern in _EVENTS.items():
        for header, name in names.items():
            if (timed and re.search(pattern, name)) or (what in _PROOF and re.search(_PROOF[what], name)):
                return what, header
    starts, ends = ([h for h in moments if headers.speaks_of(topic, h)] for topic in ("start", "end"))
    if starts and ((ends and repeated) or any(re.search(_BOUGHT, name) for name in names.values())):
        return "payments or stays", starts[0]
    if moments and repeated and len(table.rows) > 20:
        return "counts or other observations", moments[0]
    return _tallies(table, names, sample, bool(stamps), moments)


def _tallies(
    table: Table, names: dict[str, str], sample: list[list[str]], dated: bool, moments: list[str]
) -> tuple[str, str] | None:
    """A column of numbers that only a count, a payment or a ticket has."""
    ruled = any(headers.subject(header) or headers.fitting("kind", [header]) for header in names)
    for header, name in names.items():
        cells = {row[table.headers.index(header)].rstrip(" %") for row in sample} - {"", "0", "1"}
        if not cells or not all(map(figures.amount, cells)):
            continue
        if not ruled and re.search(_EVENTS["counts of parked cars"], name) and (dated or name != "count"):
            return "counts of parked cars", header
        if dated and not ruled and re.search(_EVENTS["parking tickets"], name):
            return "parking tickets", header
        if moments and name in ("paid", "bezahlt", "paye", "pagado"):
            return "payments", header
    return None


def _signs(named: list[str]) -> tuple[str, str] | None:
    if any(map(headers.names_a_space, named)) or headers.fitting("capacity", named):
        return None
    return next((("signs", h) for h in named if re.fullmatch(_SIGNS, headers.spelt(h))), None)
