"""Whole columns of times. Whether the day or the month comes first is decided once for a file."""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta, tzinfo
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from allocator.arrays import Bools, Floats, Ints
from parking.importers.activity import time_texts
from parking.importers.activity.time_texts import DAY_S, UNIX_DAY
from parking.lib.errors import Refusal

DAY_FIRST, MONTH_FIRST = ORDERS = ("day-first", "month-first")
# Fewer dates than this share could be slips of the hand, and do not decide for the rest.
_TELLING = 0.02
_QUARTER_S = 900
_LAST_S = 4e9


class Cells(NamedTuple):
    """A column, with each text once."""

    texts: list[str]
    which: Ints  # (rows,) into the texts

    @classmethod
    def of(cls, column: Sequence[str]) -> "Cells":
        numbers: dict[str, int] = {}
        which = np.fromiter(
            (numbers.setdefault(text, len(numbers)) for text in column), np.int64, len(column)
        )
        return cls(list(numbers), which)

    @property
    def blank(self) -> Bools:
        return np.array([not text for text in self.texts], dtype=bool)[self.which]


class Written(NamedTuple):
    """Each of shape (rows,), as `time_texts.Parts` has them."""

    day_first: Floats
    month_first: Floats
    clock_s: Floats
    ahead_s: Floats
    blank: Bools
    in_doubt: str  # a date that could be read either way
    dotted: bool  # all such dates are like 1.2.2024, which nobody writes with the month first

    @property
    def dated(self) -> Bools:
        return self.day_first + self.month_first > 0

    def day(self, order: str) -> Floats:
        return self.month_first if order == MONTH_FIRST else self.day_first


def written(column: Sequence[str]) -> Written:
    cells = Cells.of(column)
    parts = np.fromiter(map(time_texts.parts, cells.texts), np.dtype((float, 4)), len(cells.texts))
    either = np.flatnonzero((parts[:, 0] != parts[:, 1]) & parts[:, :2].all(axis=1))
    doubtful = [cells.texts[at] for at in either[:: 1 + len(either) // 1000]]
    dotted = all(re.search(r"\d\. ?\d\d?\. ?\d", text) for text in doubtful)
    day_first, month_first, clock_s, ahead_s = parts[cells.which].T
    return Written(day_first, month_first, clock_s, ahead_s, cells.blank, "".join(doubtful[:1]), dotted)


def order_of(columns: Sequence[Written]) -> str:
    """Empty where it makes no difference."""
    differing = sum(int((each.day_first != each.month_first).sum()) for each in columns)
    if not differing:
        return ""
    by_day = sum(int(((each.day_first > 0) & (each.month_first == 0)).sum()) for each in columns)
    by_month = sum(int(((each.day_first == 0) & (each.month_first > 0)).sum()) for each in columns)
    if max(by_day, by_month) >= max(_TELLING * differing, 5 * min(by_day, by_month)):
        return DAY_FIRST if by_day > by_month else MONTH_FIRST
    if all(each.dotted for each in columns) and not by_month:
        return DAY_FIRST
    message = _("Some dates have the day first, and others the month.")
    if not (by_day and by_month):
        example = next(each.in_doubt for each in columns if each.in_doubt)
        one, other = (date.fromordinal(day) for day in time_texts.parts(example)[:2])
        message = _("Day and month are ambiguous: %(text)s could be %(one)s or %(other)s.")
        message %= {"text": example, "one": one, "other": other}
    raise Refusal(message, "dates", flag=f"Give --dates {DAY_FIRST} or --dates {MONTH_FIRST}.")


def instants_s(day: Floats, clock_s: Floats, ahead_s: Floats, zone: tzinfo, *, later: bool = False) -> Floats:
    """Unix time, or NaN. Of an hour that the clocks repeat, the first unless `later`."""
    wall_s = np.where(day > 0, (day - UNIX_DAY) * DAY_S + clock_s, np.nan)
    quarters, which = np.unique(np.nan_to_num(wall_s).clip(0, _LAST_S) // _QUARTER_S, return_inverse=True)
    walls = (datetime(1970, 1, 1) + timedelta(seconds=each * _QUARTER_S) for each in quarters.tolist())
    local_s = [(zone.utcoffset(wall.replace(fold=later)) or timedelta()).total_seconds() for wall in walls]
    return wall_s - np.where(np.isnan(ahead_s), np.array(local_s)[which], ahead_s)
