"""Works out which zones each space is in, and the rules in force there.

Those are the rules of its sources, changed by its kind, plus the rules of every zone and closure around it,
and the prices of its block face.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import shapely
from django.db.models import BigIntegerField, Q
from django.db.models.functions import Coalesce
from django.dispatch import Signal
from django.utils import timezone

from allocator.arrays import Bools, Ints
from parking.curb import block_prices, explanations
from parking.lib import bulk, locks
from parking.lib.geo import Box
from parking.models import Region, RuleProfile, RuleSet, Space, Zone
from parking.rules.rule import Rules
from parking.rules.stacking import of_kind

# Sent with the `region`, inside the transaction that changed its rules.
rules_applied = Signal()

_OWN = "layered_rule_set_id", "imported_rule_set_id", "rule_set_id"
_ROW = np.dtype(
    [
        ("id", "i8"),
        ("lon", "f8"),
        ("lat", "f8"),
        ("now", "i8"),
        ("own", "i8"),
        ("profile", "i8"),
        ("kind", "U10"),
        ("face", "i8"),
    ]
)


def apply(region: Region, box: Box | None = None) -> None:
    """`box` narrows the work to the spaces that a change can have touched."""
    with locks.importing(region.slug):
        region.closures.filter(ends_at__gt=timezone.now()).update(lifted=False)
        zones, closures = (
            list(region.zones.order_by("id")),
            region.closures.filter(ends_at__gt=timezone.now()).order_by("id"),
        )
        spaces = region.spaces.within(box) if box else region.spaces.all()
        prices = block_prices.in_force(region)
        if not (zones or closures or prices):
            spaces = spaces.filter(
                ~Q(kind="")
                | Q(profile__isnull=False)
                | ~Q(rule_set=Coalesce(*_OWN))
                | ~Q(rule_set__unreadable="")
            )
        own, profile = (
            Coalesce(*_OWN),
            Coalesce("profile_id", 0, output_field=BigIntegerField()),
        )
        columns = spaces.values_list("id", "lon", "lat", "rule_set_id", own, profile, "kind", "face_id")
        rows = np.fromiter(columns.iterator(20_000), dtype=_ROW)

        additions = []
        for zone in zones:
            inside = shapely.intersects_xy(zone.shape, rows["lon"], rows["lat"])
            _set_members(zone, rows["id"], inside)
            if zone.profile or zone.rules:
                additions.append((inside, zone.rules, bool(zone.profile)))
        additions += [
            (shapely.intersects_xy(c.shape, rows["lon"], rows["lat"]), c.rules, False) for c in closures
        ]

        faces, face = np.unique(rows["face"], return_inverse=True)
        price_sets = [(), *prices]
        number_of = {pk: number for number, ids in enumerate(prices.values(), 1) for pk in ids}
        priced = np.array([number_of.get(pk, 0) for pk in faces.tolist()], dtype=np.int64)[face]

        explained = explanations.explainer(region)
        for alike in _groups(
            rows["own"], rows["profile"], rows["kind"], priced, *(inside for inside, _, _ in additions)
        ):
            rules = _own_rules(explained, *rows[["own", "profile", "kind"]][alike[0]].tolist())
            for inside, added, signed in additions:
                if inside[alike[0]]:
                    rules = replace(
                        rules, rules=tuple(dict.fromkeys(rules.rules + added)), known=rules.known or signed
                    )
            in_force = RuleSet.objects.holding(block_prices.laid_over(rules, price_sets[priced[alike[0]]])).pk
            bulk.update_alike(
                Space, rows["id"][alike][rows["now"][alike] != in_force].tolist(), {"rule_set_id": in_force}
            )
        rules_applied.send(Region, region=region)
        Region.objects.filter(pk=region.pk).renew_inventory()


def apply_profile(profile: RuleProfile) -> None:
    used_in = {
        *profile.zones.values_list("region", flat=True),
        *profile.explanations.values_list("region", flat=True),
        *profile.spaces.values_list("region", flat=True).distinct(),
    }
    for region in Region.objects.filter(pk__in=used_in).order_by("id"):
        apply(region)


def lift_ended_closures(region: Region) -> None:
    """An ended closure has no effect. This only keeps it out of the rules that drivers read."""
    for closure in region.closures.filter(lifted=False, ends_at__lte=timezone.now()):
        apply(region, Box(*closure.shape.bounds))
        region.closures.filter(pk=closure.pk, ends_at=closure.ends_at).update(lifted=True)


def _own_rules(explained: Callable[[Rules], Rules], rule_set_id: int, profile_id: int, kind: str) -> Rules:
    rules = (
        Rules(RuleProfile.objects.get(pk=profile_id).rules)
        if profile_id
        else explained(RuleSet.objects.get(pk=rule_set_id).rules)
    )
    return of_kind(rules, None if kind == Space.Kind.GENERAL else kind) if kind else rules


def _set_members(zone: Zone, ids: Ints, inside: Bools) -> None:
    membership = Zone.spaces.through
    links = np.array(
        membership.objects.filter(zone=zone).values_list("id", "space_id"), dtype=np.int64
    ).reshape(-1, 2)
    stale = links[np.isin(links[:, 1], ids[~inside]), 0].tolist()
    for batch in bulk.batches(stale):
        membership.objects.filter(pk__in=batch).delete()
    bulk.insert(
        membership,
        ["space_id"],
        ([pk] for pk in np.setdiff1d(ids[inside], links[:, 1]).tolist()),
        zone_id=zone.pk,
    )


def _groups(*columns: np.ndarray) -> Iterator[Ints]:
    """The rows that agree in every column."""
    label = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        values, number = np.unique(column, return_inverse=True)
        label = np.unique(label * len(values) + number, return_inverse=True)[1]
    order = np.argsort(label, kind="stable")
    return filter(len, np.split(order, np.flatnonzero(np.diff(label[order])) + 1))
