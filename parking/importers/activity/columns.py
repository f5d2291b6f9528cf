"""Decides which few columns of a file are read, by their headers and a sample of their values."""
# ruff: noqa: E501

import re
from collections.abc import Callable, Container
from dataclasses import dataclass, field

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.importers.activity import time_texts
from parking.importers.city import headers, positions, vocabulary
from parking.importers.city.records import Table
from parking.lib.errors import Refusal

_PLACE = {
    "id": gettext_lazy("The city's id of the space or block face"),
    "lat": gettext_lazy("Latitude, or northing"),
    "lon": gettext_lazy("Longitude, or easting"),
    "position": gettext_lazy("The whole position in one cell"),
}
_DATE = {"date": gettext_lazy("The date, if it stands apart")}
_LENGTH = {
    "end_date": gettext_lazy("The date of the end, if it stands apart"),
    "minutes": gettext_lazy("The duration"),
}
# For each kind of file, its fields and what they hold.
FIELDS = {
    "counts": _PLACE | {"time": gettext_lazy("The time of the count")} | _DATE | {"occupied": gettext_lazy("The cars counted")},
    "payments": _PLACE | {"start": gettext_lazy("The start of the paid time")} | _DATE | {"end": gettext_lazy("The end of the paid time")} | _LENGTH,
    "stays": _PLACE | {"arrival": gettext_lazy("The arrival")} | _DATE | {"departure": gettext_lazy("The departure")} | _LENGTH,
}  # fmt: skip
STARTS = {"counts": "time", "payments": "start", "stays": "arrival"}
ENDS = {"payments": "end", "stays": "departure"}
POSITION = ("lat", "lon", "position")

# Each lists patterns, the likeliest first.
_NUMBER = r" ?(id|no|nr|number|nummer|key|code|name|ref)?"
_IDS = (
    rf"(parking |street )?(space|bay|kerbside|stall|spot|(stell ?|park ?)?platz|place|plaza|(block ?)?face|(source )?element|external|city){_NUMBER}",
    rf"(parking |street )?(meter|pole|post|marker|sensor|device|terminal|machine|pay ?station|block|segment|(park ?schein ?)?automat(en)?|psa|location|site|standort){_NUMBER}",
    r"id|kennung|nummer|nr|ref|code|key",
)
_START = r"\b(start\w*|begin\w*|from|von|arriv\w*|ankunft\w*|einfahrt\w*|entry|debut|inicio)\b|beginn|(time|date|check) ?in\b|^in( |$)"
_END = r"\b(end\w*|until|till|bis|depart\w*|abfahrt\w*|ausfahrt\w*|exit|stop\w*|expir\w*|ablauf\w*|fin)\b|ende\b|(^|time |date |check ?|valid |paid )(to|out)\b|^left( at)?$"
_WHEN = (r"time|zeit|stamp|\b(hour|stunde|heure|hora|when|at)\b", r"date|datum|\b(day|tag)\b", "")
_UPKEEP = r"updat|modif|export|load|insert|edit"
_MINUTES = (
    r"duration|dauer|duree|duracion",
    r"\b(min|mins|minut\w+|hours|hrs|stunden|seconds|length|park ?zeit)\b|time (paid|purchased|bought)|(paid|purchased) time",
)
_OCCUPIED = (
    r"(total |num |number (of )?|anzahl )?(occupied|counted|parked|belegte?|besetzte?|geza(e)?hlte?)( \w+)?|\w+ (occupied|counted|parked|belegt)",
    r"(total |num |n |no (of )?|number (of )?|anzahl )?(cars?|vehicles?|fahrzeuge|autos|pkw|kfz)( count)?|count|taken|anzahl|za(e)?hlung",
    r"(paid )?occupancy( count| status| state)?|belegung|occ",
)
_PRIVATE = r"plate|licen[cs]e|regist|\bvr[mn]\b|kennzeichen|card|karte|\bpan\b|last ?(4|four)|phone|telefon|account|konto|user|customer|kunde|permit|\bpin\b|cvv|zip|post ?code"
_CARS = {
    "occupied": 1,
    "present": 1,
    "belegt": 1,
    "besetzt": 1,
    "unoccupied": 0,
    "vacant": 0,
    "free": 0,
    "frei": 0,
}
_CARS |= {"yes": 1, "true": 1, "ja": 1, "no": 0, "false": 0, "nein": 0}


@dataclass(frozen=True)
class Choices:
    """What a person has said of a file. All else is guessed."""

    columns: dict[str, str] = field(default_factory=dict)  # an empty header: the file has no such column
    dates: str = ""  # one of `times.ORDERS`
    crs: str = ""


def choose(kind: str, sample: Table, given: dict[str, str], ids: Container[str] = ()) -> dict[str, str]:
    """Field: header. `ids` are the region's."""
    if any(sum(time_texts.parts(header)[:2]) for header in sample.headers):
        # Its "headers" may be somebody's plate, and are not repeated.
        raise Refusal(
            _("The first row holds a date. The file needs a row of headers, and one time in each row below.")
        )
    found = {name: header and _spelt_as_in_file(header, sample) for name, header in given.items()}

    def guess(
        name: str, patterns: tuple[str, ...], fits: Callable[[str], object] | None, unless: str = "^$"
    ) -> None:
        free = [
            h for h in sample.headers if h not in found.values() and not re.search(unless, headers.spelt(h))
        ]
        fitting = (
            h
            for pattern in patterns
            for h in free
            if _says(h, pattern) and (not fits or share(sample, h, fits) >= 0.5)
        )
        if name not in found and (header := next(fitting, None)):
            found[name] = header

    start, end = STARTS[kind], ENDS.get(kind)
    if end:
        guess("minutes", _MINUTES, _is_a_length, rf"max|limit|{_START}|{_END}")
        guess(end, (_END,), _has_a_clock)
    guess(start, (_START,), _has_a_clock, "occup" if kind == "counts" else "^$")
    guess(start, _WHEN[:1], _has_a_clock, f"{_UPKEEP}|{_END}|limit")
    guess(start, _WHEN[1:], _is_a_moment, f"{_UPKEEP}|{_END}")
    if found.get(start) and share(sample, found[start], _has_a_day) < 0.5:
        guess("date", (_START, *_WHEN[1:]), _has_a_day, f"{_UPKEEP}|{_END}")
    if end and found.get(end) and share(sample, found[end], _has_a_day) < 0.5:
        guess("end_date", (_END,), _has_a_day)
    if not end:
        guess(
            "occupied",
            tuple(f"^({each})$" for each in _OCCUPIED),
            lambda text: cars(text) >= 0,
            "rate|perc|pct|share",
        )
        guess("occupied", ("^paid$",), re.compile(r"\d+([.,]0)?").fullmatch)
    for name in (start, *((end, "minutes") if end else ("occupied",))):  # even if no cell can be read
        guess(name, (f"^{name}$",), None)
    if not any(found.get(name) for name in POSITION):
        found = _position(sample) | found
    if "id" not in found:
        found["id"] = _id(kind, sample, found, ids)
    if given.get("minutes") and end and end not in given:
        found[end] = ""
    return {name: found[name] for name in FIELDS[kind] if found.get(name)}


def require(kind: str, chosen: dict[str, str], all_headers: list[str], *, drawn: bool) -> None:
    """`drawn`: the format has positions of its own."""
    needs = [("id", "position"), (STARTS[kind],), (ENDS[kind], "minutes") if kind in ENDS else ("occupied",)]
    for names in needs[drawn or {"lat", "lon"} <= set(chosen) :]:
        if chosen.keys().isdisjoint(names):
            message = _(
                "The file has no column %(field)s (%(meaning)s) under a known header. Its columns are: %(headers)s."
            )
            meaning = " / ".join(str(FIELDS[kind][name]) for name in names)
            raise Refusal(
                message
                % {"field": " / ".join(names), "meaning": meaning, "headers": ", ".join(all_headers)[:400]},
                "columns",
                flag=f'Name it with --column "{names[0]}=HEADER".',
            )


def alternatives(sample: Table, ids: Container[str]) -> list[str]:
    """The columns that staff might choose instead, and that say nothing of a person."""

    def could_be(text: str) -> bool:
        return (
            text in ids
            or _has_a_day(text)
            or _has_a_clock(text)
            or bool(re.fullmatch(r"\d{1,3}(\.0)?", text))
        )

    return [h for h in sample.headers if not _says(h, _PRIVATE) and share(sample, h, could_be) >= 0.9]


def share(sample: Table, header: str, fits: Callable[[str], object]) -> float:
    """Of the cells that say anything."""
    cells = [
        cell
        for cell in sample.column(header)[:: 1 + len(sample.rows) // 200]
        if not vocabulary.is_blank(cell)
    ]
    return sum(bool(fits(cell)) for cell in cells) / max(1, len(cells))


def cars(text: str) -> float:
    """NaN for what is no count."""
    return _CARS.get(text.lower(), positions.number(text))


def _id(kind: str, sample: Table, found: dict[str, str], ids: Container[str]) -> str:
    free = [header for header in sample.headers if header not in found.values()]
    *fitting, plain = ([h for h in free if _says(h, f"^({pattern})$")] for pattern in _IDS)
    placed = [all(sample.column(found[name])) for name in POSITION if found.get(name)]
    if sample.shapes is not None or (placed and all(placed)):
        # Where every row has a position, a plain "id" may be the row's own.
        plain = [h for h in plain if not _numbers_the_rows(kind, sample.column(h))]
    named = [header for each in (*fitting, plain) for header in each]
    return next((h for h in named if share(sample, h, ids.__contains__)), named[0] if named else "")


def _numbers_the_rows(kind: str, cells: list[str]) -> bool:
    if kind == "payments":
        return len(set(cells)) == len(cells) and all(map(str.isdigit, cells))
    return any(cells == [str(first + row) for row in range(len(cells))] for first in (0, 1))


def _position(sample: Table) -> dict[str, str]:
    lats, lons = (headers.fitting(name, sample.headers) for name in ("lat", "lon"))
    if lats and lons:
        return {"lat": lats[0], "lon": lons[0]}
    return next(
        ({"position": h} for h in sample.headers if share(sample, h, positions.is_position) > 0.5), {}
    )


def _says(header: str, pattern: str) -> bool:
    return any(re.search(pattern, each) for each in (headers.spelt(header), vocabulary.words(header.lower())))


def _has_a_day(text: str) -> bool:
    return any(time_texts.parts(text)[:2])


def _has_a_clock(text: str) -> bool:
    return time_texts.parts(text)[2] >= 0


def _is_a_moment(text: str) -> bool:
    """A date column may give midnight as the time of every day."""
    return _has_a_day(text) and time_texts.parts(text)[2] > 0 and not text.replace(".", "").isdigit()


def _is_a_length(text: str) -> bool:
    return abs(time_texts.minutes(text)) >= 0


def _spelt_as_in_file(header: str, sample: Table) -> str:
    alike = (h for h in sample.headers if vocabulary.words(h.lower()) == vocabulary.words(header.lower()))
    if found := header if header in sample.headers else next(alike, None):
        return found
    message = _("The file has no column %(header)r. Its columns are: %(headers)s.")
    raise Refusal(message % {"header": header, "headers": ", ".join(sample.headers)[:400]})
