"""FPA, the paper's algorithm 1."""

import numpy as np

from allocator.arrays import Bools, Ints
from allocator.policies import area, availability
from allocator.policies.laxity import laxity_s
from allocator.policies.matching import match
from allocator.policies.snapshot import NO_SPACE, Plan, Snapshot


def plan(snapshot: Snapshot) -> Plan:
    return plan_among(snapshot, availability.not_observed_occupied(snapshot))


def plan_among(snapshot: Snapshot, available: Bools) -> Plan:
    requests = snapshot.requests
    radius_m = area.adaptive_radius_m(snapshot, available)
    ready = area.ready(requests, radius_m)
    queue = availability.queue(snapshot, ready)
    allocated = np.full(len(requests), NO_SPACE)
    allocated[queue] = _preallocate(snapshot, queue, available)

    due = requests.priority | requests.urgent
    served = np.flatnonzero(allocated != NO_SPACE)
    if len(served):
        # The paper finalises one request a cycle, which starves a queue that grows faster than that.
        laxity = laxity_s(snapshot, served, allocated[served])
        due[served] |= (laxity == laxity.min()) | (laxity < snapshot.tuning.notice_s)
    return Plan(radius_m, ready, np.where(due, allocated, NO_SPACE), unserved=ready & (allocated == NO_SPACE))


def _preallocate(snapshot: Snapshot, queue: Ints, available: Bools) -> Ints:
    """Lines 3 to 11: the nearest space for each, adjusted to the least total walk if any is shared."""
    options = [availability.acceptable(snapshot, request, available) for request in queue]
    nearest = np.array(
        [walks.space[0] if len(walks.space) else NO_SPACE for walks in options], dtype=np.int64
    )
    wanted = nearest[nearest != NO_SPACE]
    if len(np.unique(wanted)) == len(wanted):
        return nearest
    # The others can take only n - 1 of a driver's n nearest spaces, so no optimum needs a farther one.
    n = len(queue)
    return match([walks.space[:n] for walks in options], [walks.walk_m[:n] for walks in options])
