"""Which periods a region's rules name, and putting their dates into effect."""

from collections import Counter
from datetime import date

from django.db.models import Count

from parking.curb import zoning
from parking.lib import locks
from parking.models import Region, RuleSet
from parking.rules.clock import periods_named
from parking.rules.named_periods import PUBLIC_HOLIDAYS


def named(region: Region) -> Counter[str]:
    """The periods that only staff can date, each with the number of spaces whose rules name it."""
    used = dict(region.spaces.current().values_list("rule_set").annotate(Count("id")).order_by())
    spaces: Counter[str] = Counter()
    for pk, rule_set in RuleSet.objects.in_bulk(used).items():
        spaces.update({name: used[pk] for rule in rule_set.rules.rules for name in periods_named(rule)})
    if region.clock.knows_holidays:
        del spaces[PUBLIC_HOLIDAYS]
    return spaces


def lacking_dates(region: Region, today: date) -> dict[str, int]:
    """Those of them of which staff have not said whether they hold today."""
    dated = {dates.name for dates in region.clock.dates if dates.holds(today) is not None}
    return {name: count for name, count in sorted(named(region).items()) if name not in dated}


def apply(region: Region) -> None:
    """After a change to its periods, subdivision or time zone.

    The dates are copied to the region's own row, which every call reads anyway.
    """
    with locks.importing(region.slug):
        known = (period.known for period in region.periods.prefetch_related("dates"))
        row = Region.objects.filter(pk=region.pk)
        row.update(period_dates=list(filter(None, known)))
        row.renew_inventory()
        region.refresh_from_db()
        zoning.rules_applied.send(Region, region=region)
