"""The compiled heart of the search route: what going on costs, which way to go, and where to stop.

Whether to take a free space is optimal stopping: take it if its walk is less than the expected cost of going
on. `survey` finds that cost for each street near the door, by value iteration. `beam` chooses a route by it,
minding that a street just driven is nearly full. `stops_along` then solves the stopping problem exactly for
that route. Explicit loops keep the first compilation short.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from allocator.arrays import Bools, Floats, Ints, Records
from allocator.network.arcs import Arcs
from allocator.network.walk import WALK_MPS
from allocator.policies.claims import Claims, chance_for
from allocator.policies.course import LEG, STOP

# A route ends once no more than this much of the chance is left. No one space counts as surer than _SUREST.
ALMOST_SURE, _SUREST = 0.03, 0.85
MOST_STOPS = 240
_WIDTH, _MOST_LEGS, _LONGEST_S = 16, 60, 900.0
_FINALISTS = 2
# A listed space stays so unless its walk is this much longer than going on.
_STICKY_S = 10.0
_SWEEPS, _SETTLED_S, _HOPELESS_S = 16, 2.0, 3000.0
# What stands for a space's walk if the driver may not take it: seen to be taken, or not to be pointed at.
OCCUPIED_S, BARRED_S = 1e9, np.inf
# Columns of a survey's rows.
_ONWARD_S, _EXPECTED, _WALK_S, _MEMORY_S = range(4)


class Ground(NamedTuple):
    """A `Curb`, and what a snapshot says of it."""

    edge_starts: Ints
    in_driving_order: Ints
    offset_m: Floats
    face: Ints
    face_on_left: Bools
    rule_set: Ints
    xy: Floats
    chance: Floats
    usual: Floats
    stay_s: float


class Wish(NamedTuple):
    """One driver. The arrays are shared scratch, with an entry for each space or turn state."""

    walk_s: Floats  # BARRED_S beyond the walk that is considered
    listed_m: Floats  # where their present course first stops at the space; infinite for none
    local: Ints  # a state's row in the survey, or -1
    car_m: float
    car_s: float
    via: int  # a space that the route passes and always lists, or NO_SPACE
    least_s: float  # a walk that is always accepted
    hope: float
    clumping: float
    doubt: float
    behind: float
    lap_s: float


@njit(cache=True, nogil=True)
def legs_along(arcs: Arcs, state: int, edges: Ints, legs: Records) -> int:
    """Fills in the legs from a state through further edges.

    Returns their count: fewer if a turn is illegal.
    """
    end_m, end_s, count = 0.0, 0.0, 0
    while state >= 0:
        edge = arcs.edge[state]
        end_m, end_s = end_m + arcs.length_m[edge], end_s + arcs.time_s[edge]
        leg = legs[count]
        leg["state"], leg["edge"], leg["end_m"], leg["end_s"] = state, edge, end_m, end_s
        before, state = state, -1
        for arc in range(arcs.starts[before], arcs.starts[before + 1] if count < len(edges) else 0):
            if arcs.edge[arcs.target[arc]] == edges[count]:
                state, end_s = arcs.target[arc], end_s + arcs.delay_s[arc]
        count += 1
    return count


@njit(cache=True, nogil=True)
def survey(
    arcs: Arcs,
    ground: Ground,
    claims: Claims,
    wish: Wish,
    start: int,
    due_s: float,
    x: float,
    y: float,
    radius_m: float,
) -> tuple[Ints, Floats]:
    """The states in a circle that can be reached from the end of `start`, and a row of figures for each."""
    local, states, count, spaces = wish.local, np.empty(len(wish.local), np.int64), 1, 0
    states[0], local[start], at, room = start, 0, 0, 0
    while at < count:
        edge = arcs.edge[states[at]]
        spaces += ground.edge_starts[edge + 1] - ground.edge_starts[edge]
        room += arcs.starts[states[at] + 1] - arcs.starts[states[at]]
        inside = at == 0 or math.hypot(arcs.end_xy[edge, 0] - x, arcs.end_xy[edge, 1] - y) <= radius_m
        for arc in range(arcs.starts[states[at]], arcs.starts[states[at] + 1] if inside else 0):
            if arcs.advised[arc] and local[arcs.target[arc]] < 0:
                states[count], local[arcs.target[arc]] = arcs.target[arc], count
                count += 1
        at += 1
    # The turns among these states, close together in memory, as each is read many times.
    turns, onward, delay_s = np.zeros(count + 1, np.int64), np.empty(room, np.int64), np.empty(room)
    drive_s, due = np.empty(count), np.full(count, _HOPELESS_S + due_s)
    for at in range(count):
        drive_s[at], turn = arcs.time_s[arcs.edge[states[at]]], turns[at]
        for arc in range(arcs.starts[states[at]], arcs.starts[states[at] + 1]):
            if arcs.advised[arc] and local[arcs.target[arc]] >= 0:
                onward[turn], delay_s[turn], turn = local[arcs.target[arc]], arcs.delay_s[arc], turn + 1
        turns[at + 1] = turn
    due[0] = due_s
    for _ in range(2):  # the states are in order of their count of turns, so this is nearly exact
        for at in range(count):
            for turn in range(turns[at], turns[at + 1]):
                if onward[turn] > 0:
                    due[onward[turn]] = min(
                        due[onward[turn]], due[at] + delay_s[turn] + drive_s[onward[turn]]
                    )

    # Each state's spaces, from its end backwards: the drive to its end, the walk, the chance and the memory.
    found, firsts, filled = np.empty((spaces, 4)), np.zeros(count + 1, np.int64), 0
    for at in range(count):
        edge = arcs.edge[states[at]]
        for rank in range(ground.edge_starts[edge + 1] - 1, ground.edge_starts[edge] - 1, -1):
            space = ground.in_driving_order[rank]
            if wish.walk_s[space] < OCCUPIED_S:
                left_s = arcs.time_s[edge] * (1 - ground.offset_m[space] / arcs.length_m[edge])
                found[filled, 0], found[filled, 1] = left_s, wish.walk_s[space]
                found[filled, 2] = chance_for(
                    claims,
                    space,
                    due[at] - left_s,
                    ground.chance[space],
                    ground.usual[space],
                    ground.stay_s,
                    wish.behind,
                )
                found[filled, 3] = max(ground.stay_s * ground.usual[space], wish.lap_s)
                filled += 1
        firsts[at + 1] = filled

    onward_s = _costs_of_going_on(turns, onward, delay_s, drive_s, firsts, found, wish.hope)
    rows = np.empty((count, 4))
    for at in range(count):
        cost_s, left_s, missed, walked_s, memory_s = onward_s[at], 0.0, 1.0, 0.0, 1.0
        for rank in range(firsts[at], firsts[at + 1]):
            cost_s, left_s = cost_s + found[rank, 0] - left_s, found[rank, 0]
            chance, walk_s = found[rank, 2], found[rank, 1]
            if walk_s < cost_s:
                cost_s += _hoped(chance, wish.hope) * (walk_s - cost_s)
                missed, memory_s = missed * (1 - min(chance, _SUREST)), found[rank, 3]
                walked_s += min(chance, _SUREST) * (walk_s - left_s - walked_s)
        rows[at, _ONWARD_S], rows[at, _MEMORY_S] = onward_s[at], memory_s
        rows[at, _EXPECTED] = -math.log(max(missed, 1e-9)) if missed < 1 else 0.0
        rows[at, _WALK_S] = walked_s / max(1 - missed, 1e-9)  # less the drive that parking spares
    return states[:count], rows


@njit(cache=True, nogil=True)
def _costs_of_going_on(
    turns: Ints, onward: Ints, delay_s: Floats, drive_s: Floats, firsts: Ints, found: Floats, hope: float
) -> Floats:
    """From the end of each state, by value iteration."""
    count = len(drive_s)
    onward_s, entering_s = np.full(count, _HOPELESS_S), np.full(count, _HOPELESS_S)
    for sweep in range(_SWEEPS):
        change_s = 0.0
        for step in range(count):
            at, cost_s, left_s = step if sweep % 2 else count - 1 - step, _HOPELESS_S, 0.0
            for turn in range(turns[at], turns[at + 1]):
                cost_s = min(cost_s, delay_s[turn] + entering_s[onward[turn]])
            if sweep and abs(onward_s[at] - cost_s) < _SETTLED_S / 5:
                continue
            onward_s[at] = cost_s
            for rank in range(firsts[at], firsts[at + 1]):
                cost_s, left_s = cost_s + found[rank, 0] - left_s, found[rank, 0]
                cost_s += _hoped(found[rank, 2], hope) * min(found[rank, 1] - cost_s, 0.0)
            cost_s += drive_s[at] - left_s
            change_s, entering_s[at] = max(change_s, abs(entering_s[at] - cost_s)), cost_s
        if change_s < _SETTLED_S:
            break
    return onward_s


@njit(cache=True, nogil=True, inline="always")
def _hoped(chance: float, hope: float) -> float:
    return chance * (chance + (1 - chance) * hope)


@njit(cache=True, nogil=True)
def beam(arcs: Arcs, wish: Wish, rows: Floats, legs: Records, left: float) -> Ints:
    """(routes, edges) the best few ways on from some legs, which leave this much of the chance. -1 pads."""
    room = len(legs) + _WIDTH * _MOST_LEGS + 1
    # A node is a route, by its last state: its parent, its state, the last node before it with spaces;
    # its time, cost, chance left and spaces expected.
    links, sums = np.empty((room, 3), np.int32), np.zeros((room, 4))
    driven = np.zeros(len(rows) + 1, np.bool_)  # by any route
    for at in range(len(legs)):
        driven[wish.local[legs[at]["state"]]] = True
        links[at, 0], links[at, 1], links[at, 2] = at - 1, legs[at]["state"], at - 1
        sums[at, 0] = legs[at]["end_s"] - legs[-1]["end_s"]
    first, last = len(legs) - 1, len(legs)
    sums[first, 2] = left
    scores, finalists, final_scores = np.empty(_WIDTH), np.full(_FINALISTS, -1), np.full(_FINALISTS, np.inf)
    for depth in range(_MOST_LEGS if left else 0):
        count, slot = 0, 0  # once the beam is full, the slot of its worst route
        for node in range(first, last):
            own = wish.local[links[node, 1]]
            with_spaces = node if own >= 0 and rows[own, _EXPECTED] > 0 else links[node, 2]
            for arc in range(arcs.starts[links[node, 1]], arcs.starts[links[node, 1] + 1]):
                state = arcs.target[arc]
                if not arcs.advised[arc] or wish.local[state] < 0:
                    continue
                row, drive_s = wish.local[state], arcs.delay_s[arc] + arcs.time_s[arcs.edge[state]]
                time_s, expected, missed = sums[node, 0] + drive_s, rows[row, _EXPECTED], 1.0
                if expected > 0:
                    earlier = with_spaces if driven[row] else -1
                    while earlier >= 0 and links[earlier, 1] != state:
                        earlier = links[earlier, 2]
                    if earlier >= 0:
                        expected *= 1 - math.exp((sums[earlier, 0] - time_s) / rows[row, _MEMORY_S])
                    missed = 1 / (1 + wish.clumping * expected / (1 + wish.doubt * sums[node, 3]))
                    missed = missed if wish.clumping == 1 else missed ** (1 / wish.clumping)
                cost_s = sums[node, 1] + sums[node, 2] * (drive_s + (1 - missed) * rows[row, _WALK_S])
                missed *= sums[node, 2]
                score = cost_s + missed * rows[row, _ONWARD_S]
                if count < _WIDTH or score < scores[slot]:
                    slot = count if count < _WIDTH else slot
                    scores[slot], count, new = score, min(count + 1, _WIDTH), last + slot
                    links[new, 0], links[new, 1], sums[new, 0], sums[new, 1] = node, state, time_s, cost_s
                    links[new, 2], sums[new, 2], sums[new, 3] = with_spaces, missed, sums[node, 3] + expected
                    driven[row], slot = True, 0
                    for other in range(_WIDTH if count == _WIDTH else 0):
                        slot = other if scores[other] > scores[slot] else slot
        first, last, least, worst = last, last + count, np.inf, 0
        for node in range(first, last):
            least = min(least, scores[node - first])
            # A route goes one leg beyond that on which a space became almost sure.
            sure = sums[links[node, 0], 2] < ALMOST_SURE / 2
            if sure or sums[node, 0] > _LONGEST_S or depth == _MOST_LEGS - 1:
                for other in range(_FINALISTS):
                    worst = other if final_scores[other] > final_scores[worst] else worst
                if scores[node - first] < final_scores[worst]:
                    finalists[worst], final_scores[worst] = node, scores[node - first]
                sums[node, 1] = np.inf
        for other in range(_FINALISTS):
            worst = other if final_scores[other] > final_scores[worst] else worst
        if least >= final_scores[worst]:
            break
    routes = np.full((_FINALISTS, _MOST_LEGS), -1)
    for at in range(_FINALISTS):
        node, depth = finalists[at], 0
        while node >= len(legs):
            node, depth = links[node, 0], depth + 1
        node = finalists[at]
        for step in range(depth - 1, -1, -1):
            routes[at, step], node = arcs.edge[links[node, 1]], links[node, 0]
    return routes


@njit(cache=True, nogil=True)
def stops_along(
    arcs: Arcs,
    ground: Ground,
    claims: Claims,
    wish: Wish,
    rows: Floats,
    legs: Records,
    stops: Records,
    onward_s: Floats,
) -> tuple[int, float, float]:
    """Fills in the stops, and the cost of going on from each. Gives their count, cost and chance left.

    Behind the car, the spaces that are listed already are kept as they are.
    """
    room, car_m, car_s, via, least_s = 0, wish.car_m, wish.car_s, wish.via, wish.least_s
    for leg in legs:
        room += ground.edge_starts[leg["edge"] + 1] - ground.edge_starts[leg["edge"]]
    # Every space on the way: itself, its leg and its last meeting; its distance, time, chance, and so on.
    met, figures, wanted = np.empty((room, 3), np.int64), np.zeros((room, 5)), np.zeros(room, np.bool_)
    count, firsts = 0, np.empty(len(legs), np.int64)
    for at in range(len(legs)):
        leg, edge, before = legs[at], legs[at]["edge"], at - 1
        firsts[at] = count
        while before >= 0 and legs[before]["edge"] != edge:
            before -= 1
        for rank in range(ground.edge_starts[edge], ground.edge_starts[edge + 1]):
            space = ground.in_driving_order[rank]
            left = 1 - ground.offset_m[space] / arcs.length_m[edge]
            at_m, at_s = leg["end_m"] - left * arcs.length_m[edge], leg["end_s"] - left * arcs.time_s[edge]
            met[count, 0], met[count, 1] = space, at
            met[count, 2] = firsts[before] + count - firsts[at] if before >= 0 else -1
            figures[count, 0], figures[count, 1] = at_m, at_s
            if wish.walk_s[space] < OCCUPIED_S and (at_m >= car_m or abs(wish.listed_m[space] - at_m) < 1):
                figures[count, 2] = figures[count, 3] = (
                    chance_for(
                        claims,
                        space,
                        at_s - car_s,
                        ground.chance[space],
                        ground.usual[space],
                        ground.stay_s,
                        wish.behind,
                    )
                    + 1e-6
                )
            count += 1

    end = wish.local[legs[-1]["state"]]
    end_s = 1.25 * (rows[end, _ONWARD_S] if end >= 0 else _HOPELESS_S)
    total_s = 0.0
    for _ in range(2):
        total_s, next_s = end_s, float(legs[-1]["end_s"])
        for at in range(count - 1, -1, -1):
            space, walk_s = met[at, 0], wish.walk_s[met[at, 0]]
            wanted[at] = figures[at, 2] > 0
            if wanted[at] and figures[at, 0] >= car_m:
                total_s, next_s = total_s + next_s - figures[at, 1], figures[at, 1]
                figures[at, 4] = max(total_s, least_s)
                slack_s = _STICKY_S if abs(wish.listed_m[space] - figures[at, 0]) < 1 else 0.0
                wanted[at] = space == via or walk_s < figures[at, 4] + slack_s
                total_s += wanted[at] * figures[at, 3] * (walk_s - total_s)
        total_s += next_s - car_s
        # Free spaces come in clumps, and the usual level is itself in doubt: each miss lowers the next
        # chance.
        on_leg, in_all = 0.0, 0.0
        for at in range(count):
            chance, earlier = figures[at, 2], met[at, 2]
            on_leg *= at > 0 and met[at, 1] == met[at - 1, 1]
            while earlier >= 0 and not wanted[earlier]:
                earlier = met[earlier, 2]
            if earlier >= 0:
                usual = ground.usual[met[at, 0]]
                forgotten = 1 - math.exp(
                    (figures[earlier, 1] - figures[at, 1]) / max(ground.stay_s * usual, wish.lap_s)
                )
                chance = min(chance, usual) * forgotten
            discount = (1 + wish.clumping * on_leg) * (1 + wish.doubt * in_all)
            figures[at, 3] = min(chance * (chance + (1 - chance) / discount), 0.999)
            if wanted[at] and figures[at, 0] >= car_m:
                on_leg, in_all = on_leg + chance * (1 - chance), in_all + chance * (1 - chance)

    listed, left, stretches, last_leg = 0, 1.0, 0, -1
    # For each side of the street: its open stretch, the last space on it and the least gap between two.
    open_stretch, last, pitch_m = np.full(2, -1), np.full(2, -1), np.full(2, np.inf)
    for at in range(count):
        space, side = met[at, 0], int(ground.face_on_left[ground.face[met[at, 0]]])
        if met[at, 1] != last_leg:
            if left < ALMOST_SURE and via < 0:
                break
            last_leg, ahead = met[at, 1], at
            last[0], last[1], pitch_m[0], pitch_m[1] = -1, -1, np.inf, np.inf
            while ahead < count and met[ahead, 1] == last_leg:
                other = int(ground.face_on_left[ground.face[met[ahead, 0]]])
                if last[other] >= 0:
                    pitch_m[other] = min(pitch_m[other], figures[ahead, 0] - figures[last[other], 0])
                last[other], ahead = ahead, ahead + 1
            open_stretch[0], open_stretch[1] = -1, -1
        # A stretch covers no curb that is not known to suit the driver.
        gap_m, before = figures[at, 0] - figures[last[side], 0], met[last[side], 0]
        unbroken = (
            gap_m <= min(max(1.7 * pitch_m[side], 9.0), 30.0)
            and ground.rule_set[before] == ground.rule_set[space]
        )
        if not unbroken or not (wanted[at] or wish.walk_s[space] == OCCUPIED_S):
            open_stretch[side] = -1
        last[side] = at
        if wanted[at] and (listed < MOST_STOPS or (space == via and listed < len(stops))):
            if open_stretch[side] < 0:
                open_stretch[side], stretches = stretches, stretches + 1
            stop = stops[listed]
            stop["space"], stop["at_m"], stop["at_s"] = space, figures[at, 0], figures[at, 1]
            stop["walk_m"], stop["chance"] = wish.walk_s[space] * WALK_MPS, figures[at, 3]
            stop["x"], stop["y"] = ground.xy[space, 0], ground.xy[space, 1]
            stop["stretch"], stop["on_left"], stop["alone"] = open_stretch[side], side == 1, figures[at, 2]
            onward_s[listed], listed = figures[at, 4], listed + 1
            if figures[at, 0] >= car_m:
                left, via = left * (1 - min(figures[at, 3], _SUREST)), -1 if space == via else via
    return listed, total_s, left


@njit(cache=True, nogil=True)
def extended(
    arcs: Arcs, ground: Ground, claims: Claims, wish: Wish, rows: Floats, legs: Records, left: float
) -> tuple[float, float, Records, Records, Floats]:
    """The best route that begins with some legs: its cost, chance left, legs, stops and costs of going on.

    With no chance `left`, or no way on, it is those legs alone.
    """
    routes, best = beam(arcs, wish, rows, legs, left), (np.inf, 1.0, legs, np.empty(0, STOP), np.empty(0))
    edges = np.empty(len(legs) + _MOST_LEGS, np.int64)
    for at in range(1, len(legs)):
        edges[at - 1] = legs[at]["edge"]
    for route in range(_FINALISTS):
        count = len(legs) - 1
        for edge in routes[route]:
            edges[count], count = edge, count + (edge >= 0)
        if count >= len(legs) or (route == _FINALISTS - 1 and best[0] == np.inf):
            whole, stops, onward_s = (
                np.empty(count + 1, LEG),
                np.empty(MOST_STOPS + 1, STOP),
                np.empty(MOST_STOPS + 1),
            )
            legs_along(arcs, int(legs[0]["state"]), edges[:count], whole)
            listed, cost_s, rest = stops_along(arcs, ground, claims, wish, rows, whole, stops, onward_s)
            if cost_s < best[0]:
                best = cost_s, rest, whole, stops[:listed], onward_s
    return best
