"""Cuts the curb into stretches that can each be expected to hold about one free space.

Where spaces are surely free, each is a stretch of its own. Where they are doubtful, a driver is sent to
a row of them.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from allocator.arrays import Bools, Floats, Ints
from allocator.network.curb import Curb
from allocator.network.turns import JUNCTION_S

# A space at least this likely to be free needs no neighbours.
GOOD_ALONE = 0.6
# Keeps the walks from a stretch's two ends alike.
LONGEST_M = 80.0


@dataclass(frozen=True)
class Stretches:
    of_space: Ints  # (spaces,) -1 for a space that is not on offer
    space: Ints  # (stretches,) the one to hold: the likeliest, or else the last that a car meets
    chance: Floats  # (stretches,) that at least one is free
    expected: Floats  # (stretches,) how many are
    search_s: Floats  # (stretches,) its share of the time that driving its street takes


def cut(curb: Curb, offered: Bools, chance: Floats) -> Stretches:
    spaces = curb.by_rules_in_driving_order[offered[curb.by_rules_in_driving_order]]
    places = curb.spots.edge, curb.spots.offset_m, curb.rule_set
    return Stretches(*_cut(spaces, *places, curb.network.streets.time_s, chance))


@njit(cache=True, nogil=True)
def _cut(
    spaces: Ints, edge: Ints, offset_m: Floats, rule_set: Ints, time_s: Floats, chance: Floats
) -> tuple[Ints, Ints, Floats, Floats, Floats]:
    of_space, to_hold = np.full(len(edge), -1), np.empty(len(spaces), np.int64)
    missed, expected, search_s = np.empty(len(spaces)), np.empty(len(spaces)), np.empty(len(spaces))
    on_edge = np.zeros(len(time_s), np.int32)
    for space in spaces:
        on_edge[edge[space]] += 1
    at, last, before, whole = -1, -1, 0.0, 0  # `before` is the free spaces expected so far in a row
    for space in spaces:
        if (
            last < 0
            or max(chance[space], chance[last]) >= GOOD_ALONE
            or edge[space] != edge[last]
            or rule_set[space] != rule_set[last]
            or offset_m[space] // LONGEST_M != offset_m[last] // LONGEST_M
        ):
            before, whole = 0.0, -1
        if int(before + 1e-9) != whole:
            at, whole = at + 1, int(before + 1e-9)
            to_hold[at], missed[at], expected[at], search_s[at] = space, 1.0, 0.0, 0.0
        if np.rint(10 * chance[space]) >= np.rint(10 * chance[to_hold[at]]):
            to_hold[at] = space
        missed[at] *= max(1 - chance[space], 1e-9)
        expected[at] += chance[space]
        search_s[at] += (time_s[edge[space]] + JUNCTION_S) / on_edge[edge[space]]
        of_space[space], last, before = at, space, before + chance[space]
    return of_space, to_hold[: at + 1], 1 - missed[: at + 1], expected[: at + 1], search_s[: at + 1]
