"""Which spaces a policy may offer, and to whom."""

from collections.abc import Hashable

import numpy as np

from allocator.arrays import Bools, Floats, Ints
from allocator.network.curb import Walks
from allocator.policies.snapshot import Snapshot

# A mean over fewer stays than this is too noisy to use.
ENOUGH_STAYS = 20


def not_observed_occupied(snapshot: Snapshot) -> Bools:
    return ~snapshot.spaces.held & np.isnan(snapshot.spaces.reclaim_s)


def after_reclaiming(snapshot: Snapshot) -> Bools:
    return ~snapshot.spaces.held & ~(snapshot.spaces.reclaim_s > snapshot.now_s)


def mean_stay_s(stays: Ints, total_s: Floats, street: int | None, default_s: float) -> float:
    """FPA-1's timer: the street's mean parking time, else the region's, else the default.

    `stays` and `total_s` are (streets,): how many stays ended there, and their summed length.
    """
    if street is not None and stays[street] >= ENOUGH_STAYS:
        return float(total_s[street] / stays[street])
    return float(total_s.sum() / stays.sum()) if stays.sum() >= ENOUGH_STAYS else default_s


def acceptable(snapshot: Snapshot, request: int, available: Bools) -> Walks:
    """The available spaces that are legal for a driver and within their walk, nearest first."""
    requests, curb = snapshot.requests, snapshot.curb
    walks = curb.walks(requests.destination_xy[request], float(requests.max_walk_m[request]))
    kept = available[walks.space] & requests.legal[request][curb.rule_set[walks.space]]
    if request in requests.avoided:
        kept &= ~np.isin(walks.space, requests.avoided[request])
    return Walks(walks.space[kept], walks.walk_m[kept])


def can_be_served(snapshot: Snapshot, among: Bools, available: Bools) -> Bools:
    """For which of some requests there is an acceptable space. A crowd's question is answered once."""
    found, known = np.zeros_like(among), dict[Hashable, bool]()
    for row in np.flatnonzero(among).tolist():
        if (wishes := snapshot.requests.wishes(row)) not in known:
            known[wishes] = len(acceptable(snapshot, row, available).space) > 0
        found[row] = known[wishes]
    return found


def queue(snapshot: Snapshot, among: Bools) -> Ints:
    """Requests in the order they are served: those who lost a space, then first come first served."""
    chosen = np.flatnonzero(among)
    return chosen[np.argsort(~snapshot.requests.priority[chosen], kind="stable")]
