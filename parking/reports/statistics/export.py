"""Statistics as CSV."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product

from parking.reports.statistics.figures import FIGURES, Statistics, plain

Row = Sequence[object]


def as_csv(rows: Iterable[Row]) -> bytes:
    """With the mark that makes spreadsheets read UTF-8. No text in it can be taken for a formula."""
    text = io.StringIO()
    csv.writer(text).writerows([inert(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def over_time(*scopes: Statistics) -> Iterator[Row]:
    yield "area", "hour" if scopes[0].period.days == 1 else "day", *FIGURES
    for scope in scopes:
        steps, values = scope.over_time
        yield from (
            (scope.name, step, *(plain(values[key][at]) for key in FIGURES)) for at, step in enumerate(steps)
        )


def by_hour_of_week(scope: Statistics) -> Iterator[Row]:
    yield "area", "weekday", "hour", *FIGURES
    days = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"
    for day, hour in product(range(7), range(24)):
        yield scope.name, days[day], hour, *(plain(scope.by_hour_of_week[key][day, hour]) for key in FIGURES)


def unmet_demand(scope: Statistics) -> Iterator[Row]:
    yield "lat", "lon", "count"
    yield from (list(square.values()) for square in scope.unmet_demand)


TABLES: dict[str, Callable[[Statistics], Iterator[Row]]] = {
    "over-time": over_time,
    "hour-of-week": by_hour_of_week,
    "unmet-demand": unmet_demand,
}


def inert(cell: object) -> object:
    """A spreadsheet that splits on semicolons or tabs starts a cell after those too."""
    return re.sub(r"(^|[;\t\r\n])(?=\s*[=+\-@＝＋－＠])", r"\1'", cell) if isinstance(cell, str) else cell
