"""Statistics as CSV."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product

from parking.reports.statistics.figures import ESTIMATES, FIGURES, Statistics, plain

Row = Sequence[object]


def as_csv(rows: Iterable[Row]) -> bytes:
    """With the mark that makes spreadsheets read UTF-8. No text in it can be taken for a formula."""
    text = io.StringIO()
    csv.writer(text).writerows([inert(cell) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def over_time(*scopes: Statistics) -> Iterator[Row]:
    yield "area", "hour" if scopes[0].period.days == 1 else "day", *FIGURES, *ESTIMATES, "finished"
    for scope in scopes:
        steps, values = scope.over_time
        columns = (values | scope.curb.over_time).values()
        for at, step in enumerate(steps):
            yield scope.name, step, *(plain(each[at]) for each in columns), int(at < scope.steps_over)


def by_hour_of_week(scope: Statistics) -> Iterator[Row]:
    yield "area", "weekday", "hour", *FIGURES, *ESTIMATES
    days = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"
    columns = (scope.by_hour_of_week | scope.curb.by_hour_of_week).values()
    for day, hour in product(range(7), range(24)):
        yield scope.name, days[day], hour, *(plain(each[day, hour]) for each in columns)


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
