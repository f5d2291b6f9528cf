"""FPA-1: FPA, offering an observed-occupied space again once the mean parking time has passed."""

from allocator.policies import availability, fpa
from allocator.policies.snapshot import Plan, Snapshot


def plan(snapshot: Snapshot) -> Plan:
    return fpa.plan_among(snapshot, availability.after_reclaiming(snapshot))
