"""The limit on new tokens for each client address."""

from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import F
from django.utils import timezone
from django.utils.crypto import salted_hmac

from parking.models import SignupCount


def admit(address: str) -> bool:
    """Counts one sign-up, unless the address has used up this hour's."""
    hour = _this_hour()
    address_hash = salted_hmac(hour.isoformat(), address, algorithm="sha256").hexdigest()
    row, _ = SignupCount.objects.get_or_create(hour=hour, address_hash=address_hash)
    below_limit = SignupCount.objects.filter(pk=row.pk, count__lt=settings.FPS_SIGNUPS_PER_HOUR)
    return bool(below_limit.update(count=F("count") + 1))


def next_hour_in_s() -> float:
    return (_this_hour() + timedelta(hours=1) - timezone.now()).total_seconds()


def forget_past_hours() -> None:
    past = SignupCount.objects.filter(hour__lt=_this_hour())
    if past.exists():
        past.delete()


def _this_hour() -> datetime:
    return timezone.now().replace(minute=0, second=0, microsecond=0)
