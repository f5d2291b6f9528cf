"""Tells staff, once for each stall, that a region's cycle has stopped."""

import logging
from datetime import timedelta

from django.contrib.auth.backends import ModelBackend
from django.core.mail import send_mail
from django.db.models import Q

from parking.models import Region, StallAlert
from parking.models.leased import Lease
from parking.reports.content import link, one_line
from parking.trips.health import STALE, stalled_regions

logger = logging.getLogger(__name__)

_LEASE = Lease(timedelta(minutes=2))


def send_due() -> None:
    stalled = list(stalled_regions())
    if (over := StallAlert.objects.exclude(region__in=stalled)).exists():
        over.delete()
    for region in stalled:
        StallAlert.objects.get_or_create(region=region)
        StallAlert.objects.attempt(region.pk, _LEASE, _mail)


def _mail(alert: StallAlert) -> bool:
    body = (
        f"Drivers are waiting in {alert.region.name}, and no spaces have been assigned there for over "
        f"{STALE.total_seconds():.0f} seconds.\n\nAsk whoever runs the server to check "
        "the workers and their log.\n\n"
        f"{link('/admin/')}\n"
    )
    try:
        send_mail(
            one_line(f"Parking has stalled in {alert.region.name}"), body, None, addresses(alert.region)
        )
    except OSError as error:
        logger.warning("An alert was not sent: %s", error)
        return False
    return True


def addresses(region: Region) -> list[str]:
    """Of the staff who can change the region's settings."""
    staff = ModelBackend().with_perm("parking.change_region").filter(is_staff=True).exclude(email="")
    staff = staff.filter(Q(is_superuser=True) | Q(scope=None) | Q(scope__regions=region))
    return sorted(set(staff.values_list("email", flat=True)))
