"""Forgets old trips and tokens, and old observations if the operator wants that. See docs/retention.md."""

from datetime import datetime

from django.conf import settings
from django.db import transaction
from django.db.models import Case, Exists, F, JSONField, OuterRef, Q, Value, When
from django.utils import timezone

from parking.lib import pruning
from parking.models import Driver, LearningMark, Observation, PushMessage, Request, RollupMark
from parking.models.request import UNDO_WINDOW

# The app gets a new token by itself.
_IDLE_TOKEN_DAYS = 90


def run() -> None:
    too_late = timezone.now() - UNDO_WINDOW
    Request.objects.filter(undo_car__isnull=False, undo_since__lt=too_late).update(undo_car=None)
    _unlink_trips()
    old = Request.objects.filter(ended_at__lte=pruning.days_ago(settings.FPS_KEEP_TRIPS_DAYS))
    pruning.delete(old.filter(driver=None, all_counted=True).order_by("ended_at"))
    idle = Driver.objects.filter(active_on__lt=pruning.days_ago(_IDLE_TOKEN_DAYS))
    pruning.delete(idle.filter(~Exists(Request.objects.filter(driver=OuterRef("pk")))))
    if horizon := observations_horizon():
        _delete_observations(horizon)


def observations_horizon() -> datetime | None:
    """Observations before this are not kept."""
    days = settings.FPS_KEEP_OBSERVATIONS_DAYS
    return pruning.days_ago(days) if days else None


def _unlink_trips() -> None:
    ended_by = pruning.days_ago(settings.FPS_UNLINK_HOURS / 24)
    linked = Request.objects.filter(ended_at__lte=ended_by, driver__isnull=False)
    # With no token there is no undo, so nothing that was counted will be taken back. This is half of a row.
    counted = Case(When(all_counted=True, then=Value({}, JSONField())), default=F("counted"))
    for trips in pruning.batches(linked.order_by("ended_at")):
        with transaction.atomic():
            Driver.objects.filter(requests__in=trips).update(active_on=timezone.now().date())
            PushMessage.objects.filter(request__in=trips).delete()
            linked.filter(pk__in=trips).update(
                driver=None, needs=[], extensions=[], avoided=[], undo={}, undo_car=None, counted=counted
            )


def _delete_observations(horizon: datetime) -> None:
    """Only those that the tallies and the totals count. A false one goes with the row that takes it back."""
    learnt = dict(LearningMark.objects.values_list("region", "observation"))
    for region, counted in RollupMark.objects.values_list("region", "observation"):
        last = min(counted, learnt.get(region, 0))
        taken_back_since = Observation.objects.filter(undoes=OuterRef("pk"), id__gt=last)
        old = Observation.objects.filter(
            ~Exists(taken_back_since), region=region, at__lt=horizon, id__lte=last, undoes=None
        )
        for keys in pruning.batches(old.order_by("at")):
            Observation.objects.filter(Q(pk__in=keys) | Q(undoes__in=keys)).delete()
