"""Work that waits in a row: a push, a report, an alert or a job.

A worker claims the row with a conditional update, which leases it, and settles it only once the work is done.
So two workers never have it at once, and one that dies leaves it to the next.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, Self, TypeVar

from django.db import models
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

Row = TypeVar("Row", bound="Leased")


@dataclass(frozen=True)
class Lease:
    length: timedelta
    most_tries: int | None = None
    first_wait: timedelta | None = None  # after a failure, doubling each time. None: the rest of the lease


class LeasedQuerySet(models.QuerySet[Row]):
    def due(self) -> Self:
        return self.filter(next_try_at__lte=timezone.now())

    def start_afresh(self, **values: Any) -> int:
        return self.update(next_try_at=timezone.now(), tries=0, **values)

    def attempt(self, pk: int, lease: Lease, work: Callable[[Row], bool]) -> bool | None:
        """Gives what `work` says: whether it is settled. None if the row was not this worker's to claim."""
        row, now = self.filter(pk=pk), timezone.now()
        if not row.due().update(next_try_at=now + lease.length, tries=F("tries") + 1):
            return None
        if (claimed := row.first()) is None:
            return None
        settled = work(claimed)
        ours = row.filter(tries=claimed.tries)  # unless it was started afresh or claimed again meanwhile
        if settled or (lease.most_tries and claimed.tries >= lease.most_tries):
            ours.update(next_try_at=None)
        elif lease.first_wait:
            ours.update(next_try_at=now + lease.first_wait * 2 ** (claimed.tries - 1))
        return settled


class Leased(models.Model):
    tries = models.PositiveIntegerField(_("tries"), default=0)
    next_try_at = models.DateTimeField(
        _("next try at"),
        null=True,
        default=timezone.now,
        db_index=True,
        help_text=_("Empty once done or given up."),
    )

    objects = LeasedQuerySet.as_manager()

    class Meta:
        abstract = True
