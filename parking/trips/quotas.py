"""Hourly allowances. They are in the database, so that all web processes agree."""

from datetime import datetime, timedelta

from django.conf import settings
from django.db import connection
from django.db.models import F
from django.utils import timezone

from parking.lib import prepared_sql
from parking.lib.addresses import scrambled
from parking.models import Quota

# An address gets this share of a driver's allowance for each phone that may be behind it.
_SHARE_A_PHONE = 0.25
_ADD = """
    INSERT INTO parking_quota (hour, key, spent) VALUES (%s, %s, %s)
    ON CONFLICT (hour, key) DO UPDATE SET spent = parking_quota.spent + excluded.spent
    WHERE parking_quota.spent + excluded.spent <= %s RETURNING 1
"""
_NO_LIMIT = 2**31 - 1


def spend(whose: str, limit: int, amount: int = 1) -> bool:
    """Spends nothing, and says so, if that would exceed this hour's limit."""
    hour = _this_hour()
    row = connection.ops.adapt_datetimefield_value(hour), scrambled(f"{hour} {whose}"), amount
    return amount <= limit and bool(prepared_sql.execute(_ADD, [*row, limit]))


def charge(whose: str, amount: int) -> None:
    """For what is spent already, whatever the limit."""
    spend(whose, _NO_LIMIT, amount)


def spent(*whose: str) -> list[int]:
    hour = _this_hour()
    keys = [scrambled(f"{hour} {each}") for each in whose]
    found = dict(Quota.objects.filter(hour=hour, key__in=keys).values_list("key", "spent"))
    return [found.get(key, 0) for key in keys]


def for_an_address(limit: float) -> int:
    """Given a driver's allowance."""
    return round(limit * max(1, _SHARE_A_PHONE * settings.FPS_PHONES_PER_ADDRESS))


def refund(whose: str) -> None:
    hour = _this_hour()
    Quota.objects.filter(hour=hour, key=scrambled(f"{hour} {whose}"), spent__gt=0).update(
        spent=F("spent") - 1
    )


def next_hour_in_s() -> float:
    return (_this_hour() + timedelta(hours=1) - timezone.now()).total_seconds()


def forget_past_hours() -> None:
    past = Quota.objects.filter(hour__lt=_this_hour())
    if past.exists():
        past.delete()


def _this_hour() -> datetime:
    return timezone.now().replace(minute=0, second=0, microsecond=0)
