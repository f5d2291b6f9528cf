"""The paper's strawman (section 3): on entering the initial area, take the space nearest the door."""

import numpy as np

from allocator.policies import area, availability
from allocator.policies.snapshot import NO_SPACE, Plan, Snapshot


def plan(snapshot: Snapshot) -> Plan:
    requests = snapshot.requests
    radius_m = area.initial_radius_m(snapshot.curb.network, snapshot.tuning, requests.destination_xy)
    ready = area.ready(requests, radius_m)
    available = availability.not_observed_occupied(snapshot)
    space = np.full(len(requests), NO_SPACE)
    for request in availability.queue(snapshot, ready):
        options = availability.acceptable(snapshot, request, available).space
        if len(options):
            space[request] = options[0]
            available[options[0]] = False
    return Plan(radius_m, ready, space, unserved=ready & (space == NO_SPACE))
