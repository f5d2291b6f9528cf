"""What a set of rules means over a week, for an ordinary driver."""

import math
from datetime import UTC, datetime
from typing import NamedTuple

from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from parking.rules.clock import DAY_S, ORDINARY
from parking.rules.legality import Parker, Period, periods
from parking.rules.rule import Rules

# Any week will do, on a clock that never changes.
ANY_MONDAY_S = int(datetime(2024, 1, 1, tzinfo=UTC).timestamp())


class Band(NamedTuple):
    from_minute: int
    minutes: int
    style: str
    text: str

    @property
    def hours(self) -> str:
        return "–".join(
            f"{minute // 60:02}:{minute % 60:02}"
            for minute in (self.from_minute, self.from_minute + self.minutes)
        )


def bands(rules: Rules) -> dict[str, list[Band]]:
    timeline, week = periods(rules, ORDINARY, Parker(allow_paid=True), ANY_MONDAY_S), {}
    for number, day in WEEKDAYS.items():
        start_s, row = ANY_MONDAY_S + number * DAY_S, list[Band]()
        for period in timeline:
            first, last = (int(min(max(at_s - start_s, 0), DAY_S) // 60) for at_s in period[:2])
            if row and row[-1][2:] == _meaning(period):
                first = row.pop().from_minute
            if first < last:
                row.append(Band(first, last - first, *_meaning(period)))
        week[str(day)] = row
    return week


def _meaning(period: Period) -> tuple[str, str]:
    if not period.allowed:
        return "banned", _("No parking")
    limit = f", {period.max_stay_s / 60:g} min" if period.max_stay_s < math.inf else ""
    return (
        ("paid", _("Paid") + limit)
        if period.paid
        else ("limited" if limit else "free", pgettext("of charge", "Free") + limit)
    )
