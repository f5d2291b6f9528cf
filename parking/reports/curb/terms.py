"""What the rules say of the curb in each hour of a day. An hour is judged by its middle."""

import math
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import IntEnum
from functools import cached_property, lru_cache
from itertools import count
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from scipy.sparse import csr_array

from allocator.arrays import Bools, Ints
from parking.curb.inventory import Inventory, inventory_of
from parking.models import Region
from parking.occupancy.estimate import Day
from parking.rules.clock import Clock
from parking.rules.legality import Parker, Period, periods
from parking.rules.named_periods import PUBLIC_HOLIDAYS
from parking.rules.prices import Pricing
from parking.rules.rule import BOTH, LOADING, NO_FEE, Rules


class Kind(IntEnum):
    """Some car may park under those before LOADING."""

    PAID = 0
    LIMITED = 1
    FREE = 2
    UNKNOWN = 3
    RESERVED = 4
    LOADING = 5
    BANNED = 6


KIND_WORDS = {
    Kind.PAID: _("Paid"),
    Kind.LIMITED: _("Time limit"),
    Kind.FREE: _("Free of charge"),
    Kind.UNKNOWN: _("No rule known"),
    Kind.RESERVED: _("Reserved"),
    Kind.LOADING: _("Loading only"),
    Kind.BANNED: _("No parking"),
}


class Rate(NamedTuple):
    """What the first paid hour costs."""

    amount: Decimal
    currency: str


@dataclass(frozen=True, eq=False)
class Terms:
    inventory: Inventory
    start_s: float  # of the day whose rules these are
    rules: list[Rules]  # by rule set
    kind: Ints  # (rule sets, 24) of `Kind`
    rates: list[Rate]  # ascending
    rate: Ints  # (rule sets, 24) into `rates`; -1 where there is no fee, or its price is not known

    @property
    def allows(self) -> Bools:
        """(rule sets, 24)"""
        return self.kind < Kind.LOADING

    @property
    def mix(self) -> csr_array:
        """(faces, rule sets) how many spaces."""
        return _mix(self.inventory)

    @cached_property
    def open(self) -> Ints:
        """(faces, 24) the spaces where some car may park. With none, occupancy is no parking figure."""
        return np.asarray(self.mix @ self.allows.astype(np.int32))


def of(region: Region, day: Day) -> Terms:
    """A usual weekday has the rules of the next one that is no holiday, less its closures."""
    inventory, clock = inventory_of(region), region.clock
    if isinstance(day, date):
        return _of(inventory, clock, Pricing.of(region), day, False)
    now = today(region)
    dates = (now + timedelta((day - now.weekday()) % 7 + 7 * week) for week in count())
    first = next(each for each in dates if not clock.holds(PUBLIC_HOLIDAYS, each))
    return _of(inventory, clock, Pricing.of(region), first, True)


def today(region: Region) -> date:
    return timezone.localdate(timezone=ZoneInfo(region.time_zone))


def mix_of(inventory: Inventory, spaces: Bools | slice) -> csr_array:
    """As `Terms.mix`, of some of the spaces."""
    face, rule_set = inventory.curb.face[spaces], inventory.curb.rule_set[spaces]
    shape = len(inventory.face_ids), len(inventory.rules)
    return csr_array((np.ones(len(face), np.int32), (face, rule_set)), shape=shape)


def commonest(mix: csr_array, values: Ints, weights: Bools | None = None) -> Ints:
    """(rows, hours) of `values` (rule sets, hours), that of most spaces. Those of `weights` come first."""
    best, most = np.zeros((2, mix.shape[0], values.shape[1]))
    weight = 1.0 if weights is None else weights + 1e-9
    for value in np.unique(values):
        spaces = mix @ ((values == value) * weight)
        best, most = np.where(spaces > most, value, best), np.maximum(spaces, most)
    return best.astype(np.int64)


@lru_cache(maxsize=4)
def _mix(inventory: Inventory) -> csr_array:
    return mix_of(inventory, slice(None))


@lru_cache(maxsize=4)
def _of(inventory: Inventory, clock: Clock, pricing: Pricing, day: date, usual: bool) -> Terms:
    zone = ZoneInfo(clock.time_zone)
    start_s = datetime.combine(day, time(), zone).timestamp()
    times_s = [datetime.combine(day, time(hour, 30), zone).timestamp() for hour in range(24)]
    rule_sets = [
        replace(each, rules=tuple(rule for rule in each.rules if not rule.reason)) if usual else each
        for each in inventory.rules
    ]
    hours = [hour for rules in rule_sets for hour in _hours(rules, clock, pricing, times_s)]
    rates = sorted({rate for _kind, rate in hours if rate})
    rank = {None: -1} | {rate: at for at, rate in enumerate(rates)}
    kind, rate = np.array([(kind, rank[rate]) for kind, rate in hours], np.int64).reshape(-1, 2).T
    return Terms(inventory, start_s, rule_sets, kind.reshape(-1, 24), rates, rate.reshape(-1, 24))


def _hours(
    rules: Rules, clock: Clock, pricing: Pricing, times_s: list[float]
) -> list[tuple[Kind, Rate | None]]:
    def met_by(*needs: str) -> list[Period]:
        timeline = periods(rules, clock, Parker(frozenset(needs)), times_s[0])
        return [next(period for period in timeline if period.end_s > at_s) for at_s in times_s]

    users = {user: met_by(*user.split(BOTH)) for user in set(rules.set_aside_for)}

    def meaning(hour: int, period: Period) -> tuple[Kind, Rate | None]:
        if not period.allowed:
            others = {user for user, theirs in users.items() if theirs[hour].allowed}
            return Kind.RESERVED if others - {LOADING} else Kind.LOADING if others else Kind.BANNED, None
        if period.paid:
            if not ((tariff := period.tariff or pricing.tariff) and tariff.sound):
                return Kind.PAID, None
            return Kind.PAID, Rate(round(tariff.cost(60), 4), tariff.currency or pricing.currency)
        if period.max_stay_s < math.inf:
            return Kind.LIMITED, None
        return Kind.FREE if rules.known or rules.paid or NO_FEE in rules.rules else Kind.UNKNOWN, None

    return [meaning(hour, period) for hour, period in enumerate(met_by())]
