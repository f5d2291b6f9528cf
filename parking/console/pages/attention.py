"""What on the first page needs a member of staff's attention, in their own regions."""

import threading
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from cachetools import LRUCache, cached
from django.conf import settings
from django.contrib.humanize.templatetags.humanize import intcomma
from django.urls import reverse
from django.utils import timezone
from django.utils.text import get_text_list
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from parking.console import access
from parking.console.pages import push_trouble
from parking.curb import calendars, review
from parking.models import Closure, Delivery, Job, Region, Space, Subscription
from parking.reports.statistics import suspects
from parking.reports.statistics.periods import today

# The permission that it takes, the text, and where it leads.
Item = tuple[str, str, str]


def items(user: Any, regions: list[Region], stalled: set[Region]) -> list[tuple[str, str]]:
    found = [
        *_stalls(stalled),
        *_of_the_work(user),
        *(item for each in regions for item in _of_the_data(each)),
    ]
    return [
        (text, url)
        for permission, text, url in [*found, *_closures(user), *_of_the_server(user)]
        if user.has_perm(f"parking.{permission}")
    ]


def _stalls(stalled: set[Region]) -> Iterator[Item]:
    text = _("%(region)s: drivers are waiting, but no cycle runs. Tell whoever runs the server.")
    return (("view_region", text % {"region": region}, "") for region in stalled)


def _of_the_work(user: Any) -> Iterator[Item]:
    jobs = access.visible(user, Job.objects.defer("file", "report", "result", "skipped_rows"))
    failed = jobs.filter(state=Job.State.FAILED, created_at__gt=timezone.now() - timedelta(days=2))
    for job in jobs.filter(state=Job.State.PREVIEW) | failed:
        waits = job.state == Job.State.PREVIEW
        text = _("%(job)s: waiting for your decision") if waits else _("%(job)s: failed")
        yield "view_job", text % {"job": job}, reverse("admin:job", args=[job.pk])
    if count := access.visible(user, Delivery.objects.filter(sent_at=None).exclude(error="")).count():
        yield (
            "view_delivery",
            _("Reports that could not be sent: %(count)s") % {"count": intcomma(count)},
            reverse("admin:parking_delivery_changelist") + "?status=failed",
        )
    if count := suspects.among(access.visible(user, Space.objects.all())).count():
        yield (
            "view_space",
            _("Spaces reported taken so often that they may not exist: %(count)s")
            % {"count": intcomma(count)},
            reverse("admin:parking_space_changelist") + "?trouble=suspect",
        )


def _of_the_data(region: Region) -> Iterator[Item]:
    held_back, undated = unsettled(region, today(timezone.now(), region.time_zone))
    if held_back:
        text = _("%(region)s: spaces held back until you explain a text that cannot be read: %(count)s")
        yield (
            "view_explanation",
            text % {"region": region, "count": intcomma(held_back)},
            f"{reverse('admin:review')}?region={region.slug}",
        )
    for name, count in undated.items():
        text = _(
            "%(region)s: “%(name)s” has no dates for today, so its restrictions count as in force. "
            "Spaces: %(count)s"
        )
        yield (
            "view_namedperiod",
            text % {"region": region, "name": name, "count": intcomma(count)},
            reverse("admin:parking_namedperiod_changelist"),
        )
    lists = region.sources.filter(read_again=True, removed=False).order_by("name")
    if old := [_("the map")] * region.read_again + [f"“{source}”" for source in lists]:
        text = ngettext(
            "%(region)s: an earlier release, which could drop rules, imported %(sources)s. Import it again.",
            "%(region)s: an earlier release, which could drop rules, imported %(sources)s. "
            "Import them again.",
            len(old),
        )
        yield (
            "view_job",
            text % {"region": region, "sources": get_text_list(old, _("and"))},
            f"{reverse('admin:sources')}?region={region.slug}",
        )


@cached(LRUCache(256), lambda region, day: (region.inventory_version, day), threading.Lock())
def unsettled(region: Region, day: date) -> tuple[int, dict[str, int]]:
    """The spaces held back, and those under each period that lacks dates. Both take a look at every space."""
    return review.held_back(region).count(), calendars.lacking_dates(region, day)


def _closures(user: Any) -> Iterator[Item]:
    soon = (now := timezone.now()) + timedelta(days=1)
    closures = access.visible(user, Closure.objects.filter(starts_at__lte=soon, ends_at__gt=now))
    for closure in closures.select_related("region"):
        if (period := closure.next_period(now)) and period[0] <= soon:
            text = (
                _("The closure “%(name)s” is in force")
                if period[0] <= now
                else _("The closure “%(name)s” begins within a day")
            )
            url = reverse("admin:parking_closure_change", args=[closure.pk])
            yield "view_closure", text % {"name": closure}, url


def _of_the_server(user: Any) -> Iterator[Item]:
    if warning := push_trouble.foreseen():
        yield "view_region", warning, ""
    reports = access.visible(user, Subscription.objects.filter(active=True))
    if "filebased" in settings.EMAIL_BACKEND and reports.exists():
        text = _("No mail server is set (EMAIL_URL), so reports are written to files and not sent.")
        yield "view_subscription", text, ""
