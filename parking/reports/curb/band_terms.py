"""When an ordinary driver may park on some block faces in an ordinary week, and at what tariff."""

import math
from dataclasses import replace
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from allocator.arrays import Bools, Ints
from parking.curb.inventory import Inventory
from parking.models.block_price import Band
from parking.reports.curb.terms import mix_of
from parking.rules.clock import DAY_S, ORDINARY
from parking.rules.legality import Parker, periods
from parking.rules.rule import NO_FEE, Rules
from parking.rules.tariff import Tariff

FREE, SEVERAL = -1, -2
_HOUR_S, _HOURS = 3600, 7 * 24
_EPOCH = date(1970, 1, 1).toordinal()


class _Week(NamedTuple):
    allowed: Bools  # (7, 24) for the whole hour
    paid: Bools  # for any of it
    tariffs: dict[Tariff | None, Bools]  # the hours in which each is due; None is a fee with no tariff
    said: bool  # whether some source says if there is a fee


class Terms:
    """Of the faces at some indices, in the week of a day. Closures and holidays are left out."""

    def __init__(self, inventory: Inventory, faces: Ints, day: date) -> None:
        monday_s = (day.toordinal() - day.weekday() - _EPOCH) * DAY_S
        spaces = mix_of(inventory, slice(None))[faces]
        used = np.unique(spaces.indices)
        self._spaces = spaces[:, used]  # (faces, sets of rules)
        self._weeks = [_week(inventory.rules[each], monday_s) for each in used]
        self._allowed = np.array([week.allowed for week in self._weeks], dtype=bool).reshape(-1, 7, 24)
        self._paid = np.array([week.paid for week in self._weeks], dtype=bool).reshape(-1, 7, 24)
        # Those that are never open to an ordinary driver, such as loading bays, do not count.
        self.ever_open = self._spaces @ self._allowed.any(axis=(1, 2))

    def allowed(self, weekday: int, hours: slice = slice(None)) -> Bools:
        """(faces, hours) when at least half of the spaces are open."""
        spaces = self._spaces @ self._allowed[:, weekday, hours].astype(np.int32)
        return (spaces > 0) & (2 * spaces >= self.ever_open[:, None])

    def paid(self, weekday: int, hours: slice = slice(None)) -> Bools:
        """(faces, hours) when any open space has a fee."""
        return self._spaces @ (self._allowed & self._paid)[:, weekday, hours].astype(np.int32) > 0

    def tariffs(self, band: Band, fallback: Tariff | None, known: dict[Tariff | None, int]) -> Ints:
        """(faces,) FREE, SEVERAL, or the one tariff's number in `known`, which this adds to."""
        due = [
            (row, known.setdefault(tariff or fallback, len(known)))
            for row, week in enumerate(self._weeks)
            for tariff, hours in week.tariffs.items()
            if hours[band.cells].any()
        ]
        rows, numbers = np.array(due, dtype=np.int64).reshape(-1, 2).T
        met = self._spaces @ csr_array(
            (np.ones(len(due)), (rows, numbers)), (len(self._weeks), len(known) + 1)
        )
        count = np.diff(met.indptr)
        return np.select([count == 0, count > 1], [FREE, SEVERAL], np.append(met.indices, 0)[met.indptr[:-1]])

    @property
    def fee_unsaid(self) -> Bools:
        """(faces,) where no source says whether there is a fee."""
        return self._spaces @ np.array([week.said for week in self._weeks], dtype=bool) == 0


@lru_cache(maxsize=20_000)
def _week(rules: Rules, monday_s: int) -> _Week:
    lasting = replace(rules, rules=tuple(rule for rule in rules.rules if not rule.reason))
    allowed, paid, tariffs = np.ones(_HOURS, bool), np.zeros(_HOURS, bool), dict[Tariff | None, Bools]()
    for period in periods(lasting, ORDINARY, Parker(), monday_s):
        first, end = ((at_s - monday_s) / _HOUR_S for at_s in period[:2])
        hours = slice(max(math.floor(first), 0), math.ceil(end))
        allowed[hours] &= period.allowed and period.max_stay_s > 0
        if period.paid:
            paid[hours] = tariffs.setdefault(period.tariff, np.zeros(_HOURS, bool))[hours] = True
    by_day = {tariff: hours.reshape(7, 24) for tariff, hours in tariffs.items()}
    said = rules.known or rules.paid or NO_FEE in rules.rules
    return _Week(allowed.reshape(7, 24), paid.reshape(7, 24), by_day, said)
