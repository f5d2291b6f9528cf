"""A region's wall clock: when an opening_hours expression holds, as real instants."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from itertools import pairwise
from zoneinfo import ZoneInfo

from opening_hours import OpeningHours, State, UnknownCountryError  # type: ignore[attr-defined]

DAY_S = 86_400
_EPOCH = datetime(1970, 1, 1)
_SUN = re.compile("sunrise|sunset|dawn|dusk", re.IGNORECASE)


@dataclass(frozen=True)
class Clock:
    time_zone: str
    country: str  # ISO 3166-1 alpha-2, for public holidays; may be empty
    lat: float
    lon: float

    @property
    def knows_holidays(self) -> bool:
        return _has_calendar(self.country)

    def spans(self, when: str, from_s: int, to_s: int) -> list[tuple[float, float]]:
        """The stretches of Unix time in which the wall clock reads a time that `when` covers.

        The hour that repeats in autumn can so be covered twice, and the one skipped in spring never is.
        """
        hours, zone = _parsed(self, when), ZoneInfo(self.time_zone)
        spans = []
        for start_s, end_s in pairwise([from_s, *_clock_changes(zone, from_s, to_s), to_s]):
            epoch = _EPOCH + _offset(zone, start_s)
            start, end = epoch + timedelta(seconds=start_s), epoch + timedelta(seconds=end_s)
            for opens, closes, state, _ in hours.intervals(start, end):
                if state != State.CLOSED:
                    opens_s, closes_s = (
                        (t.replace(tzinfo=None) - epoch).total_seconds() for t in (opens, closes)
                    )
                    spans.append((max(opens_s, start_s), min(closes_s, end_s)))
        return spans


@lru_cache
def _has_calendar(country: str) -> bool:
    try:
        OpeningHours("PH", country=country)
    except UnknownCountryError:
        return False
    return True


@lru_cache(maxsize=4096)
def _parsed(clock: Clock, when: str) -> OpeningHours:
    country = clock.country if "PH" in when and clock.knows_holidays else None
    if _SUN.search(when):
        zone = ZoneInfo(clock.time_zone)
        return OpeningHours(when, zone, country, (clock.lat, clock.lon), auto_country=False)
    return OpeningHours(when, country=country)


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
