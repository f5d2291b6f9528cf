"""Deletes what staff's work leaves behind. See docs/retention.md."""

from contextlib import suppress

from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.sessions.models import Session
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from parking.lib import pruning
from parking.models import Delivery, Job

PREVIEW_DAYS, JOB_DAYS, _MAIL_DAYS = 14, 90, 90
_OVER = Job.State.DONE, Job.State.FAILED, Job.State.DISCARDED
# As Django's file backend names them.
_MAIL_FILES = f"{'[0-9]' * 8}-{'[0-9]' * 6}-*.log"


def run() -> None:
    _prune_jobs()
    _prune_deliveries()
    pruning.delete(Session.objects.filter(expire_date__lt=timezone.now()))
    pruning.delete(AccessAttempt.objects.filter(attempt_time__lt=pruning.days_ago(1)))
    _prune_mail_files()


def _prune_jobs() -> None:
    """No undo needs a job: it reads `LastImport` or `ActivityImport`."""
    Job.objects.filter(ran_at__lt=pruning.days_ago(PREVIEW_DAYS)).discard()
    answer = Q(state=Job.State.DONE, kind__in=[Job.Kind.WHAT_IF, Job.Kind.SIMULATION])
    if days := settings.FPS_KEEP_SIMULATIONS_DAYS:
        pruning.delete(Job.objects.filter(answer, ran_at__lt=pruning.days_ago(days)))
    # The page on cruising shows the newest curve, and whether a later one has failed.
    curves = Job.objects.filter(kind=Job.Kind.CRUISING, region_slug=OuterRef("region_slug"))
    later = curves.filter(pk__gt=OuterRef("pk"))
    replaced = Exists(later.filter(state=Job.State.DONE)) | (Exists(later) & ~Q(state=Job.State.DONE))
    old = Job.objects.filter(~answer, state__in=_OVER, ran_at__lt=pruning.days_ago(JOB_DAYS))
    pruning.delete(old.filter(~Q(kind=Job.Kind.CRUISING) | replaced))


def _prune_deliveries() -> None:
    """A recipient's newest stays, since the schedule goes on from it. Without it, all would be sent again."""
    before = pruning.days_ago(_MAIL_DAYS)
    later = Delivery.objects.filter(
        recipient=OuterRef("recipient"),
        frequency=OuterRef("frequency"),
        by_hand=False,
        first_day__gt=OuterRef("first_day"),
    )
    old = Q(sent_at__lt=before) | Q(sent_at=None, first_day__lt=before.date())
    pruning.delete(Delivery.objects.filter(old, Q(by_hand=True) | Exists(later), next_try_at=None))


def _prune_mail_files() -> None:
    before_s = pruning.days_ago(_MAIL_DAYS).timestamp()
    for path in (settings.FPS_DATA_DIR / "mail").glob(_MAIL_FILES):
        with suppress(FileNotFoundError):  # another worker came first
            if path.stat().st_mtime < before_s:
                path.unlink()
