"""Whether a space is in service just now, and if not, why not."""

from datetime import datetime

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from parking.curb import closed_spaces
from parking.models import Region, Space
from parking.models.space import SpaceQuerySet

SERVING = "serving"
# A space has the first of these that fits it.
LABELS = {
    "retired": _("Retired"),
    "replaced": _("Replaced by another source"),
    "closed": _("Closed"),
    "closure": _("Closed by a closure"),
    "unreachable": _("Cannot be reached"),
    "held_back": _("Held back"),
    SERVING: _("In service"),
}


def of(space: Space, now: datetime) -> str:
    fits = {
        "retired": space.retired,
        "replaced": space.replaced,
        "closed": space.closed,
        "closure": space.rule_set.rules.closed_at(now.timestamp(), space.region.clock),
        "unreachable": not space.reachable,
        "held_back": bool(space.rule_set.unreadable),
    }
    return next((status for status in LABELS if fits.get(status)), SERVING)


def having(spaces: SpaceQuerySet, status: str, now: datetime) -> SpaceQuerySet:
    shut = Q(pk__in=[])
    for region in Region.objects.all():
        shut |= Q(region=region, rule_set__in=closed_spaces.rule_set_ids(region, now))
    fits = {
        "retired": Q(retired_at__isnull=False),
        "replaced": Q(replaced=True),
        "closed": Q(closed=True),
        "closure": shut,
        "unreachable": Q(reachable=False),
        "held_back": ~Q(rule_set__unreadable=""),
    }
    for earlier in list(LABELS)[: list(LABELS).index(status)]:
        spaces = spaces.exclude(fits[earlier])
    return spaces.filter(fits.get(status, Q()))
