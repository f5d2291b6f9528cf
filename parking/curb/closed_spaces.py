"""The spaces that a closure takes out of service just now.

`Space.objects.in_service()` knows no clock, so it includes them: they are offered for a later stay.
"""

from datetime import datetime

from parking.models import Region, RuleSet
from parking.models.space import SpaceQuerySet


def rule_set_ids(region: Region, now: datetime) -> set[int]:
    """Those of the region's rule sets under which a closure is in force."""
    if not region.closures.filter(starts_at__lte=now, ends_at__gt=now).exists():
        return set()
    at_s, clock = now.timestamp(), region.clock
    used = RuleSet.objects.filter(pk__in=region.spaces.values("rule_set"))
    return {each.pk for each in used if each.rules.closed_at(at_s, clock)}


def serving(region: Region, now: datetime) -> SpaceQuerySet:
    """In service, and under no closure that is in force."""
    return region.spaces.in_service().exclude(rule_set__in=rule_set_ids(region, now))
