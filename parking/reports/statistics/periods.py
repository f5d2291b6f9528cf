"""Days and hours by a region's clock."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.utils.formats import date_format
from django.utils.translation import gettext as _

HOUR, DAY = timedelta(hours=1), timedelta(days=1)


class Period(NamedTuple):
    first_day: date
    last_day: date

    def __str__(self) -> str:
        first, last = (date_format(day, _("j M Y")) for day in self)
        return first if first == last else _("%(first)s to %(last)s") % {"first": first, "last": last}

    @property
    def days(self) -> int:
        return (self.last_day - self.first_day).days + 1

    def steps_over(self, now: datetime, time_zone: str) -> int:
        """How many of its days have ended, or of its hours if it is a single day."""
        local = now.astimezone(ZoneInfo(time_zone))
        days = (local.date() - self.first_day).days
        return min(max(24 * days + local.hour, 0), 24) if self.days == 1 else min(max(days, 0), self.days)

    def instants(self, time_zone: str) -> tuple[datetime, datetime]:
        return at(self.first_day, 0, time_zone), at(self.last_day + DAY, 0, time_zone)


def at(day: date, hour: int, time_zone: str) -> datetime:
    """An hour that the clocks skip falls on the one after it, and one that they repeat on its first run."""
    return datetime.combine(day, time(hour), ZoneInfo(time_zone)).astimezone(UTC)


def today(now: datetime, time_zone: str) -> date:
    return now.astimezone(ZoneInfo(time_zone)).date()


def hour_of(instant: datetime, time_zone: str) -> datetime:
    """Where clocks are half an hour off UTC, so are the hours."""
    return instant.astimezone(ZoneInfo(time_zone)).replace(minute=0, second=0, microsecond=0).astimezone(UTC)


def by_hour(start: datetime, end: datetime, time_zone: str) -> Iterator[tuple[datetime, float]]:
    """Each hour that a stretch of time touches, with the seconds that fall in it."""
    while start < end:
        hour = hour_of(start, time_zone)
        until = min(end, max(hour + HOUR, start + timedelta(seconds=1)))
        yield hour, (until - start).total_seconds()
        start = until


def containing(day: date, frequency: str) -> Period:
    """The day, the week from Monday, or the month."""
    if frequency == "daily":
        return Period(day, day)
    if frequency == "weekly":
        return Period(day - day.weekday() * DAY, day + (6 - day.weekday()) * DAY)
    return Period(day.replace(day=1), (day.replace(day=1) + 31 * DAY).replace(day=1) - DAY)
