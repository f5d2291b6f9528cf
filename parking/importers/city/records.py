"""What the readers of a city's files give."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import shapely
from django.contrib.humanize.templatetags.humanize import intcomma
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from parking.lib.errors import Refusal
from parking.rules.rule import Rules

MOST_MB, MOST_UNPACKED_MB = 200, 1000
MOST_ROWS, MOST_CELLS, MOST_VERTICES, MOST_SPACES, MOST_CAPACITY = (
    2_000_000,
    60_000_000,
    20_000_000,
    3_000_000,
    2000,
)

NO_POSITION, AT_ZERO, OFF_EARTH = (
    gettext_noop("no position"),
    gettext_noop("at 0,0"),
    gettext_noop("position not on Earth"),
)
REMOVED, OUT_OF_SERVICE, NO_STATUS, NO_PARKING = (
    gettext_noop("removed"),
    gettext_noop("out of service"),
    gettext_noop("no status"),
    gettext_noop("no parking"),
)
OFF_STREET = gettext_noop("off the street")
NO_CAPACITY, BAD_CAPACITY, TOO_SHORT = (
    gettext_noop("capacity is 0"),
    gettext_noop("capacity cannot be read"),
    gettext_noop("too short for a car"),
)
TOO_FAR = gettext_noop("too far from a street")
# Where the city says that no car may stand, OpenStreetMap's spaces give way too.
FORBIDDING = (REMOVED, OUT_OF_SERVICE, NO_PARKING)

Shapes = NDArray[Any]  # of shapely geometries, or None


def within_limit(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise Refusal(
            _("The file has more than %(limit)s %(what)s, which is the limit. Split it into several files.")
            % {"limit": intcomma(limit), "what": what}
        )


@dataclass
class Table:
    headers: list[str]
    rows: list[list[str]]  # each as long as the headers, with no space around a cell
    numbers: list[int]  # by which a person finds each row in the file
    shapes: Shapes | None = None  # where the format has geometry of its own
    crs: str | None = None
    name: str = ""  # of the file, without its ending
    typed: bool = False  # its cells were a workbook's numbers and dates

    def column(self, header: str) -> list[str]:
        at = self.headers.index(header)
        return [row[at] for row in self.rows]


# Given a table's first rows, the headers of the only columns to keep.
Pick = Callable[[Table], list[str]]


class Piece(NamedTuple):
    """A point, curb line or bay, in degrees, with one set of rules."""

    rows: tuple[int, ...]  # of the table
    shape: BaseGeometry
    rules: Rules
    capacity: int | None = None
    orientation: str = "parallel"
    external_id: str = ""
    street: str = ""
    side: str = ""  # a compass letter, or left or right of the line


@dataclass
class Reading:
    table: Table
    pieces: list[Piece] = field(default_factory=list)
    skipped: dict[int, str] = field(default_factory=dict)  # row: reason
    forbidden: list[BaseGeometry] = field(default_factory=list)
    banned: list[BaseGeometry] = field(default_factory=list)  # of those, where it says "no parking"
    dated_bans: list[tuple[BaseGeometry, Rules]] = field(default_factory=list)  # for others' spaces there
    dropped: set[str] = field(default_factory=set)  # ids that it says are spaces no longer
    unread: dict[str, list[str]] = field(default_factory=dict)  # header: sample values
    partial: bool = False  # only some pages of a feed, so a space that it lacks may still exist
    columns: dict[str, list[str]] = field(default_factory=dict)  # field: headers, whether guessed or given
    values: dict[str, str] = field(default_factory=dict)  # value: meaning, likewise
    standard: str = ""  # CurbLR or CDS, which have no columns to choose
    drawn: bool = True  # False where pieces are what is left between overlapping regulations
    notes: list[str] = field(default_factory=list)

    def skip(self, row: int, reason: str, shape: BaseGeometry | None = None) -> None:
        self.skipped[row] = reason
        if reason in FORBIDDING and shape is not None:
            self.forbidden.append(shape)
            if reason == NO_PARKING:
                self.banned.append(shape)

    @property
    def reasons(self) -> dict[str, int]:
        return dict(Counter(self.skipped.values()).most_common())

    @property
    def bbox(self) -> list[float] | None:
        shapes = np.array([piece.shape for piece in self.pieces], dtype=object)
        return shapely.total_bounds(shapes).round(7).tolist() if len(shapes) else None


@dataclass(frozen=True)
class Choices:
    """What a person has said of a file. All else is guessed."""

    columns: dict[str, list[str]] = field(default_factory=dict)  # an empty list: the file has no such column
    values: dict[str, str] = field(default_factory=dict)
    crs: str = ""
    kind: str = ""  # of every row in the file; "general" says that the rows speak for themselves

    def __or__(self, newer: "Choices") -> "Choices":
        columns, values = self.columns | newer.columns, self.values | newer.values
        return Choices(columns, values, newer.crs or self.crs, newer.kind or self.kind)
