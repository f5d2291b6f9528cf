"""FPA-2: match drivers to stretches of curb on expected drive plus walk; steer early and commit late."""

import numpy as np

from allocator.arrays import Bools, Floats, Ints
from allocator.network.plane import norm
from allocator.network.walk import WALK_MPS
from allocator.policies import area, availability, prospects, stretches
from allocator.policies.matching import match
from allocator.policies.prospects import Prospects
from allocator.policies.snapshot import NO_SPACE, Guidance, Plan, Snapshot

# Drivers farther than this from their destination are not planned for yet.
_NEAR_M = 2000.0
# A space seen taken is offered again once its chance is back to this share of the usual.
_RECOVERED = 0.3
# A driver whose target is at least this likely is not asked to look on the way.
_SURE = 0.9
# Nobody's plan is worse than their turn under first come, first served by more than these two together.
_LOSS_S, _LOSS_SHARE = 10.0, 0.25
# Covers the wait for the next position and the next cycle, so that the notice is never short.
_LAG_S = 4.0
# Bounds the time to a target from below for a car that is off the region's streets.
_FASTEST_MPS = 20.0


def plan(snapshot: Snapshot) -> Plan:
    requests, spaces, curb = snapshot.requests, snapshot.spaces, snapshot.curb
    offered = ~spaces.held & (spaces.chance >= _RECOVERED * spaces.usual)
    radius_m = area.adaptive_radius_m(snapshot, offered * spaces.chance)
    ready, from_door_m = area.ready(requests, radius_m), norm(requests.xy - requests.destination_xy)
    queue = np.concatenate(
        [availability.queue(snapshot, ready), np.flatnonzero(~ready & (from_door_m <= _NEAR_M))]
    )

    rows = stretches.cut(curb, offered, spaces.chance)
    options = prospects.of_drivers(snapshot, rows, queue)
    chosen = _choose(snapshot, queue, options, len(rows.space))
    guidance = Guidance(np.full(len(requests), NO_SPACE), np.zeros(len(requests)), np.zeros(len(requests)))
    for row, stretch, option in zip(queue.tolist(), chosen.tolist(), options, strict=True):
        if stretch != NO_SPACE:
            guidance.target[row], guidance.chance[row] = rows.space[stretch], rows.chance[stretch]
            if rows.chance[stretch] < _SURE:
                on_arrival_s = option.on_arrival_s[option.stretch == stretch][0]
                guidance.look_within_m[row] = on_arrival_s * WALK_MPS
    _serve_the_rest(snapshot, queue[(chosen == NO_SPACE)], offered, guidance)
    np.minimum(guidance.look_within_m, requests.max_walk_m, out=guidance.look_within_m)

    due = _due(snapshot, ready, guidance.target, from_door_m)
    unserved = ready & (guidance.target == NO_SPACE)
    return Plan(radius_m, ready | due, np.where(due, guidance.target, NO_SPACE), unserved, guidance)


def _choose(snapshot: Snapshot, queue: Ints, options: list[Prospects], count: int) -> Ints:
    """The least total cost that leaves nobody much worse off than first come, first served would."""
    requests, drive = snapshot.requests, snapshot.curb.network.drive
    if not len(queue):
        return queue
    to_door_s = drive.paired_times_s(
        requests.spots[queue], drive.doorsteps(requests.destination_xy[queue])[0]
    )
    own_s = _first_come_s(options, np.lexsort((to_door_s.min(axis=1), ~requests.priority[queue])), count)
    if any(np.isinf(cost_s) and len(option.stretch) for cost_s, option in zip(own_s, options, strict=True)):
        own_s = _first_come_s(options, np.arange(len(queue)), count)  # too few to go round: the queue decides
    limit_s = own_s + _LOSS_S + _LOSS_SHARE * (np.abs(own_s) + requests.elapsed_s[queue])
    bearable = [
        (option.cost_s <= most_s) & (most_s < np.inf) for option, most_s in zip(options, limit_s, strict=True)
    ]
    return match(
        [option.stretch[kept] for option, kept in zip(options, bearable, strict=True)],
        [option.cost_s[kept] for option, kept in zip(options, bearable, strict=True)],
    )


def _first_come_s(options: list[Prospects], order: Ints, count: int) -> Floats:
    """Each driver's cost if they pick in this order, each the best that is left."""
    own_s, gone = np.full(len(options), np.inf), np.zeros(count)
    for place in order.tolist():
        option = options[place]
        if len(option.stretch):
            cost_s = option.cost_s + gone[option.stretch]
            best = cost_s.argmin()
            own_s[place], gone[option.stretch[best]] = cost_s[best], np.inf
    return own_s


def _serve_the_rest(snapshot: Snapshot, rest: Ints, offered: Bools, guidance: Guidance) -> None:
    """When stretches run out, single spaces are given: nobody goes without while one is on offer."""
    requests, curb = snapshot.requests, snapshot.curb
    left = offered.copy()
    left[guidance.target[guidance.target != NO_SPACE]] = False
    for row in rest.tolist():
        guidance.look_within_m[row] = np.inf
        walks = availability.acceptable(snapshot, row, left)
        if len(walks.space):
            drive_s = curb.network.drive.times_s(requests.spots[[row]], curb.spots[walks.space])[0]
            chance = snapshot.spaces.chance[walks.space]
            space = walks.space[(drive_s + chance * (walks.walk_m - walks.walk_m[-1]) / WALK_MPS).argmin()]
            guidance.target[row], guidance.chance[row], left[space] = (
                space,
                snapshot.spaces.chance[space],
                False,
            )


def _due(snapshot: Snapshot, ready: Bools, target: Ints, from_door_m: Floats) -> Bools:
    """Whose space is to be held now."""
    requests, curb = snapshot.requests, snapshot.curb
    steered, laxity_s = np.flatnonzero(target != NO_SPACE), np.full(len(requests), np.inf)
    laxity_s[steered] = np.maximum(
        curb.network.drive.paired_times_s(requests.spots[steered], curb.spots[target[steered]]),
        norm(requests.xy[steered] - curb.xy[target[steered]]) / _FASTEST_MPS,
    ).round()
    at_the_door = from_door_m <= area.initial_radius_m(curb.network, snapshot.tuning, requests.destination_xy)
    least = ready & (laxity_s == laxity_s[ready].min(initial=np.inf))
    pressing = requests.priority | requests.urgent | at_the_door | least
    return (target != NO_SPACE) & (pressing | (laxity_s <= snapshot.tuning.notice_s + _LAG_S))
