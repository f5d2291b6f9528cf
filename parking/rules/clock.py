"""A region's wall clock and calendar: when a rule holds, as real instants."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from itertools import combinations, pairwise
from zoneinfo import ZoneInfo

from opening_hours import OpeningHours, State, validate

from parking.rules import holiday_selectors, public_holidays, uk_nations
from parking.rules.named_periods import PUBLIC_HOLIDAYS, KnownDates
from parking.rules.rule import SCHOOL_DAYS, Rule

DAY_S = 86_400
_EPOCH, _DAY = datetime(1970, 1, 1), timedelta(days=1)
_SUN = re.compile("sunrise|sunset|dawn|dusk", re.IGNORECASE)
# It adds nothing, but with it the library's `intervals` finds nothing open at all.
_OTHERWISE_OFF = re.compile(r"\|\| *(off|closed) *$", re.IGNORECASE)
_PERIOD_OF = {"PH": PUBLIC_HOLIDAYS, "SH": SCHOOL_DAYS}
_SATURDAY = 5

Spans = list[tuple[float, float]]
# The periods that are taken to hold on the days when that is not known. The others are taken not to.
Assumed = frozenset[str]


@dataclass(frozen=True)
class Clock:
    time_zone: str
    country: str  # ISO 3166-1 alpha-2, for public holidays; may be empty
    lat: float
    lon: float
    subdivision: str = ""  # as the `holidays` package writes it, such as SCT or BY
    dates: tuple[KnownDates, ...] = ()

    @property
    def knows_holidays(self) -> bool:
        return public_holidays.has_calendar(self.country)

    @property
    def holiday_subdivision(self) -> str:
        """The one that is set, or else the one that the position alone gives."""
        return self.subdivision or (uk_nations.nation_at(self.lat, self.lon) if self.country == "GB" else "")

    def holds(self, period: str, day: date) -> bool | None:
        """Whether the day lies in a named period; None if that is not known."""
        if period == PUBLIC_HOLIDAYS and self.knows_holidays:
            return public_holidays.is_holiday(day, self.country, self.holiday_subdivision)
        found = next((dates.holds(day) for dates in self.dates if dates.name == period), None)
        # A day off in term is no school day, yet no school holiday either.
        if (
            found
            and period == SCHOOL_DAYS
            and (day.weekday() >= _SATURDAY or self.holds(PUBLIC_HOLIDAYS, day))
        ):
            return None
        return found

    def in_force(self, rule: Rule, from_s: int, to_s: int, assumed: Assumed) -> Spans:
        """The stretches of Unix time in which the rule holds."""
        early_s = (
            from_s - DAY_S if rule.during or rule.except_during else from_s
        )  # to see where a night began
        spans: Spans = self._spans(rule.when, early_s, to_s, assumed) if rule.when else [(early_s, to_s)]
        if rule.during or rule.except_during:
            spans = [
                piece
                for piece, days in self._by_day(spans)
                if (not rule.during or self._taken_to_hold(rule.during, days, assumed))
                and not (rule.except_during and self._taken_to_hold(rule.except_during, days, assumed))
            ]
        first_s, last_s = max(from_s, rule.from_s or -math.inf), rule.until_s or math.inf
        cut = ((max(low, first_s), min(high, last_s)) for low, high in spans)
        return _joined([(low, high) for low, high in cut if low < high])

    def spans(self, when: str, from_s: int, to_s: int) -> Spans:
        """The stretches of Unix time in which the wall clock reads a time that `when` may cover.

        The hour that repeats in autumn can so be covered twice, and the one skipped in spring never is.
        """
        ways = assumptions(_holidays_in(when))
        return _joined([span for assumed in ways for span in self._spans(when, from_s, to_s, assumed)])

    def _spans(self, when: str, from_s: int, to_s: int, assumed: Assumed) -> Spans:
        zone, spans = ZoneInfo(self.time_zone), []
        for start_s, end_s in pairwise([from_s, *_clock_changes(zone, from_s, to_s), to_s]):
            epoch = _EPOCH + _offset(zone, start_s)
            whole = epoch + timedelta(seconds=start_s), epoch + timedelta(seconds=end_s)
            for text, start, end in self._without_holidays(when, *whole, assumed):
                for opens, closes, state, _ in _parsed(self, text).intervals(start, end):
                    low, high = max(opens.replace(tzinfo=None), start), min(closes.replace(tzinfo=None), end)
                    if state != State.CLOSED and low < high:
                        spans.append(((low - epoch).total_seconds(), (high - epoch).total_seconds()))
        return _joined(spans)

    def _without_holidays(
        self, when: str, start: datetime, end: datetime, assumed: Assumed
    ) -> Iterator[tuple[str, datetime, datetime]]:
        """The time in pieces, each with an expression that needs no calendar."""

        def falls_on(kind: str, day: date) -> bool:
            return self._taken_to_hold(_PERIOD_OF[kind], {day}, assumed) == (kind == "PH")

        if not holiday_selectors.kinds_in(when):
            yield when, start, end
            return
        while start < end:
            days = [start.date() + step * _DAY for step in range(-1, 5)]  # the night before runs on
            stop = min(end, datetime.combine(days[-1] + _DAY, time()))
            text = holiday_selectors.as_weekdays(when, days, falls_on, PUBLIC_HOLIDAYS in assumed)
            if not validate(text):  # a spelling that defeats the rewriting may hold at any time, or at none
                text = "24/7" if assumed & _holidays_in(when) else "off"
            yield text, start, stop
            start = stop

    def _taken_to_hold(self, period: str, days: set[date], assumed: Assumed) -> bool:
        answers = {self.holds(period, day) for day in days}
        return answers == {True} or (answers != {False} and period in assumed)

    def _by_day(self, spans: Spans) -> Iterator[tuple[tuple[float, float], set[date]]]:
        """Cut at each midnight, with the days that a piece may count to: two, for the end of a night."""
        zone = ZoneInfo(self.time_zone)
        for low, high in spans:
            first = day = datetime.fromtimestamp(low, zone).date()
            overnight, start_s = high - low < DAY_S, low
            while start_s < high:
                end_s = min(high, datetime.combine(day + _DAY, time(), zone).timestamp())
                yield (start_s, end_s), {first, day} if overnight else {day}
                start_s, day = end_s, day + _DAY


# For showing an ordinary week: it never changes, and has no public holiday.
ORDINARY = Clock("UTC", "", 0, 0, dates=(KnownDates(PUBLIC_HOLIDAYS, str(date.min), str(date.max)),))


def periods_named(rule: Rule) -> frozenset[str]:
    """The periods on which it depends whether the rule holds."""
    return (_holidays_in(rule.when) | {rule.during, rule.except_during}) - {""}


def assumptions(names: frozenset[str]) -> list[Assumed]:
    """Every way in which these periods may fall."""
    return [frozenset(some) for size in range(len(names) + 1) for some in combinations(sorted(names), size)]


def _holidays_in(when: str) -> frozenset[str]:
    return frozenset(_PERIOD_OF[kind] for kind in holiday_selectors.kinds_in(when))


@lru_cache(maxsize=4096)
def _parsed(clock: Clock, when: str) -> OpeningHours:
    when = _OTHERWISE_OFF.sub("", when).strip()
    if _SUN.search(when):
        zone = ZoneInfo(clock.time_zone)
        return OpeningHours(when, zone, None, (clock.lat, clock.lon), auto_country=False)
    return OpeningHours(when)


def _joined(spans: Spans) -> Spans:
    joined: Spans = []
    for low, high in sorted(spans):
        if joined and low <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], high)
        else:
            joined.append((low, high))
    return joined


def _offset(zone: ZoneInfo, at_s: int) -> timedelta:
    return datetime.fromtimestamp(at_s, UTC).astimezone(zone).utcoffset() or timedelta()


def _clock_changes(zone: ZoneInfo, from_s: int, to_s: int) -> list[int]:
    changes = []
    for low, high in pairwise([*range(from_s, to_s, DAY_S), to_s]):
        before = _offset(zone, low)
        if before != _offset(zone, high):
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if _offset(zone, middle) == before else (low, middle)
            changes.append(high)
    return [change for change in changes if change < to_s]
