"""FPA-2: match drivers to stretches of curb on expected drive plus walk; steer early and commit late."""

import numpy as np

from allocator.arrays import Bools, Floats, Ints
from allocator.network.plane import norm
from allocator.network.walk import WALK_MPS
from allocator.policies import area, availability, prospects, stretches
from allocator.policies.fair_matching import choose
from allocator.policies.snapshot import CYCLE_S, NO_SPACE, Guidance, Plan, Snapshot

# Drivers farther than this from their destination are not planned for yet.
_NEAR_M = 2000.0
# A space seen taken is offered again once its chance is back to this share of the usual.
_RECOVERED = 0.3
# A driver whose target is at least this likely is not asked to look on the way.
_SURE = 0.9
# Covers the wait for the next position and the next cycle, so that the notice is never short.
_LAG_S = 4.0
# Bounds the time to a target from below for a car that is off the region's streets.
_FASTEST_MPS = 20.0
# With more drivers than this, each square of the map takes its turn to have its targets reconsidered.
_DRIVERS_A_TURN, _USUAL_TURNS, _SQUARE_M = 150, 5, 2000.0
# Only a whole city's drivers wait longer than the usual turns, to keep the cycle short.
_MOST_DRIVERS_A_TURN, _MOST_TURNS = 600, 10


def plan(snapshot: Snapshot) -> Plan:
    requests, spaces = snapshot.requests, snapshot.spaces
    offered = ~spaces.held & (spaces.chance >= _RECOVERED * spaces.usual)
    radius_m = area.adaptive_radius_m(snapshot, offered * spaces.chance)
    ready, from_door_m = area.ready(requests, radius_m), norm(requests.xy - requests.destination_xy)

    near = ready | (from_door_m <= _NEAR_M)
    settled = _settled(snapshot, near, ready, offered)
    guidance = requests.advice.only(settled)
    queue = np.concatenate(
        [availability.queue(snapshot, ready & ~settled), np.flatnonzero(near & ~ready & ~settled)]
    )
    # Whoever needs a space soon and has no target yet may take that of a driver who is waiting their turn.
    newcomers = ready & (requests.advice.target == NO_SPACE)
    displaced = _advise(snapshot, queue, newcomers, offered, guidance)
    _advise(snapshot, displaced, np.zeros_like(newcomers), offered, guidance)

    due = _due(snapshot, ready, guidance.target, from_door_m)
    unserved = ready & (guidance.target == NO_SPACE)
    return Plan(radius_m, ready | due, np.where(due, guidance.target, NO_SPACE), unserved, guidance)


def turns_for(drivers: int) -> int:
    usual = min(_USUAL_TURNS, 1 + drivers // _DRIVERS_A_TURN)
    return max(usual, min(_MOST_TURNS, drivers // _MOST_DRIVERS_A_TURN))


def _settled(snapshot: Snapshot, near: Bools, ready: Bools, offered: Bools) -> Bools:
    """Who keeps their advice in this cycle."""
    requests, curb = snapshot.requests, snapshot.curb
    turns = turns_for(int(near.sum()))
    east, north = np.round(requests.destination_xy / _SQUARE_M).T
    waits_its_turn = (east + 2 * north + snapshot.now_s // CYCLE_S) % turns != 0
    rows = np.flatnonzero(near & waits_its_turn & (requests.advice.target != NO_SPACE))
    target = requests.advice.target[rows]
    rows = rows[offered[target] & requests.legal[rows, curb.rule_set[target]]]
    # So does a driver for whom there was nothing last time, until they are READY.
    settled = (
        waits_its_turn
        & near
        & ~ready
        & (requests.advice.target == NO_SPACE)
        & (requests.advice.look_within_m > 0)
    )
    settled[rows[np.unique(requests.advice.target[rows], return_index=True)[1]]] = True
    return settled


def _advise(snapshot: Snapshot, queue: Ints, pushy: Bools, offered: Bools, guidance: Guidance) -> Ints:
    """Fills in the guidance of the drivers in the queue. Returns those whose stretch a pushy one took."""
    if not len(queue):
        return queue
    rows = stretches.cut(snapshot.curb, offered, snapshot.spaces.chance)
    spoken_for = np.zeros(len(rows.space), dtype=bool)
    others = np.flatnonzero(guidance.target != NO_SPACE)
    spoken_for[rows.of_space[guidance.target[others]]] = True
    options = prospects.of_drivers(snapshot, rows, queue, spoken_for, pushy)
    chosen = choose(snapshot, queue, options, len(rows.space))
    displaced = others[np.isin(rows.of_space[guidance.target[others]], chosen)]
    guidance.target[displaced], guidance.look_within_m[displaced] = NO_SPACE, 0
    for row, stretch, option in zip(queue.tolist(), chosen.tolist(), options, strict=True):
        if stretch != NO_SPACE:
            space, looking = rows.space[stretch], rows.chance[stretch] < _SURE
            unclaimed = option.unclaimed if looking else 1.0
            guidance.target[row], guidance.chance[row] = space, unclaimed * rows.chance[stretch]
            guidance.space_chance[row] = unclaimed * snapshot.spaces.chance[space]
            if looking:
                guidance.look_within_m[row] = option.on_arrival_s[option.stretch == stretch][0] * WALK_MPS
    _serve_the_rest(snapshot, queue[chosen == NO_SPACE], offered, guidance)
    np.minimum(guidance.look_within_m, snapshot.requests.max_walk_m, out=guidance.look_within_m)
    return displaced


def _serve_the_rest(snapshot: Snapshot, rest: Ints, offered: Bools, guidance: Guidance) -> None:
    """When stretches run out, single spaces are given: nobody goes without while one is on offer."""
    requests, curb = snapshot.requests, snapshot.curb
    left = offered.copy()
    left[guidance.target[guidance.target != NO_SPACE]] = False
    guidance.look_within_m[rest], hopeless = np.inf, set()
    for row in rest.tolist():
        if (wishes := requests.wishes(row)) in hopeless:
            continue
        walks = availability.acceptable(snapshot, row, left)
        if not len(walks.space):
            hopeless.add(wishes)
        else:
            drive_s = curb.network.drive.times_s(requests.spots[[row]], curb.spots[walks.space])[0]
            chance = snapshot.spaces.chance[walks.space]
            best = (drive_s + chance * (walks.walk_m - walks.walk_m[-1]) / WALK_MPS).argmin()
            guidance.target[row], left[walks.space[best]] = walks.space[best], False
            guidance.chance[row] = guidance.space_chance[row] = chance[best]


def _due(snapshot: Snapshot, ready: Bools, target: Ints, from_door_m: Floats) -> Bools:
    """Whose space is to be held now."""
    requests, curb = snapshot.requests, snapshot.curb
    steered, laxity_s = np.flatnonzero(target != NO_SPACE), np.full(len(requests), np.inf)
    at_least_s = norm(requests.xy[steered] - curb.xy[target[steered]]) / _FASTEST_MPS
    notice_s = snapshot.tuning.notice_s + _LAG_S
    close = at_least_s.round() <= notice_s
    for timed in (close, ~close & ready[steered]):  # the far ones matter only if none is due
        rows = steered[timed]
        drive_s = curb.network.drive.paired_times_s(requests.spots[rows], curb.spots[target[rows]])
        laxity_s[rows] = np.maximum(drive_s, at_least_s[timed]).round()
        if (laxity_s[ready] <= notice_s).any():
            break
    at_the_door = from_door_m <= area.initial_radius_m(curb.network, snapshot.tuning, requests.destination_xy)
    least = ready & (laxity_s == laxity_s[ready].min(initial=np.inf))
    pressing = requests.priority | requests.urgent | at_the_door | least
    return (target != NO_SPACE) & (pressing | (laxity_s <= notice_s))
