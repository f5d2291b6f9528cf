"""The admin's first page."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.text import get_text_list

from parking.console.pages import push_trouble
from parking.curb import calendars, review
from parking.models import Closure, Delivery, Job, Region, Space, Subscription
from parking.reports.statistics import suspects
from parking.reports.statistics.figures import FIGURES, Statistics
from parking.reports.statistics.periods import Period, today
from parking.trips.health import stalled_regions

_TODAY = ("requests", "parked", "unmet", "time_to_park_min", "walk_m", "first_try_percent")


def context(request: HttpRequest) -> dict[str, Any]:
    if not request.user.has_perm("parking.view_region"):
        return {"no_role": True}
    stalled = set(stalled_regions())
    cards = [_card(region, region in stalled) for region in Region.objects.select_related("health")]
    items = [
        (text, url)
        for permission, text, url in _attention(stalled)
        if request.user.has_perm(f"parking.{permission}")
    ]
    return {"cards": cards, "attention": items, "failing_pushes": push_trouble.cards()}


def _card(region: Region, stalled: bool) -> dict[str, Any]:
    day = today(timezone.now(), region.time_zone)
    totals, driving = Statistics(region, None, Period(day, day)).totals, region.requests.driving().count()
    return {
        "region": region,
        "status": "Stalled" if stalled else "Running" if driving else "Idle",
        "driving": driving,
        "queue": region.requests.queued().count(),
        "figures": [(FIGURES[key].label, FIGURES[key].shown(totals[key])) for key in _TODAY],
    }


def _attention(stalled: set[Region]) -> Iterator[tuple[str, str, str]]:
    """The permission that it takes, the text, and where it leads."""
    now, spaces = timezone.now(), reverse("admin:parking_space_changelist")
    for region in stalled:
        yield (
            "view_region",
            f"{region}: drivers are waiting, but no cycle runs. Tell whoever runs the server.",
            "",
        )
    jobs = Job.objects.defer("file", "report", "result", "skipped_rows")
    for job in jobs.filter(state=Job.State.PREVIEW) | jobs.filter(
        state=Job.State.FAILED, created_at__gt=now - timedelta(days=2)
    ):
        yield "view_job", f"{job}: {job.get_state_display().lower()}", reverse("admin:job", args=[job.pk])
    if count := Delivery.objects.filter(sent_at=None).exclude(error="").count():
        yield (
            "view_delivery",
            f"Reports that could not be sent: {count:,}",
            reverse("admin:parking_delivery_changelist") + "?status=failed",
        )
    if count := suspects.among(Space.objects.all()).count():
        yield (
            "view_space",
            f"Spaces reported taken so often that they may not exist: {count:,}",
            f"{spaces}?trouble=suspect",
        )
    for region in Region.objects.all():
        yield from _of_the_data(region)
    soon = now + timedelta(days=1)
    for closure in Closure.objects.filter(starts_at__lte=soon, ends_at__gt=now).select_related("region"):
        if not (period := closure.next_period(now)) or period[0] > soon:
            continue
        when = "is in force" if period[0] <= now else "begins within a day"
        yield (
            "view_closure",
            f"The closure “{closure}” {when}",
            reverse("admin:parking_closure_change", args=[closure.pk]),
        )
    if warning := push_trouble.foreseen():
        yield "view_region", warning, ""
    if "filebased" in settings.EMAIL_BACKEND and Subscription.objects.filter(active=True).exists():
        yield (
            "view_subscription",
            "No mail server is set (EMAIL_URL), so reports are written to files and not sent.",
            "",
        )


def _of_the_data(region: Region) -> Iterator[tuple[str, str, str]]:
    if count := review.held_back(region).count():
        yield (
            "view_explanation",
            f"{region}: spaces held back until you explain a text that cannot be read: {count:,}",
            f"{reverse('admin:review')}?region={region.slug}",
        )
    for name, count in calendars.lacking_dates(region, today(timezone.now(), region.time_zone)).items():
        yield (
            "view_namedperiod",
            f"{region}: “{name}” has no dates for today, so its restrictions count as in force. "
            f"Spaces: {count:,}",
            reverse("admin:parking_namedperiod_changelist"),
        )
    lists = region.sources.filter(read_again=True, removed=False).order_by("name")
    if old := ["the map"] * region.read_again + [f"“{source}”" for source in lists]:
        yield (
            "view_job",
            f"{region}: an earlier release, which could drop rules, imported {get_text_list(old, 'and')}. "
            f"Import {'them' if len(old) > 1 else 'it'} again.",
            f"{reverse('admin:sources')}?region={region.slug}",
        )
