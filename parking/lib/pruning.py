"""Deletes old rows a few at a time, so that no call and no cycle waits for it."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

_BATCH = 1000
# Ten times the trips that end between two runs while 5,000 drivers are on their way. The rest waits.
_MOST_BATCHES = 50
_CENTURY_DAYS = 36_500


def days_ago(days: float) -> datetime:
    """A setting may name more days than the calendar has."""
    return timezone.now() - timedelta(days=min(days, _CENTURY_DAYS))


def batches(rows: QuerySet[Any]) -> Iterator[list[Any]]:
    """Their keys. The caller changes or deletes each batch, so that it is no longer among the rows."""
    for _ in range(_MOST_BATCHES):
        if keys := list(rows.values_list("pk", flat=True)[:_BATCH]):
            yield keys
        if len(keys) < _BATCH:
            return


def delete(rows: QuerySet[Any]) -> None:
    for keys in batches(rows):
        rows.filter(pk__in=keys).only("pk").delete()
