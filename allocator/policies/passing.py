"""What a driver's movement says: one who is looking, and drives past a space, found it taken."""

import numpy as np

from allocator.arrays import Bools, Floats, Ints
from allocator.network.curb import Curb

# Two positions farther apart than this do not tell which way the car went between them.
LONGEST_STEP_M, _LONGEST_STEP_S = 120.0, 300.0

Spot = tuple[int, float]  # an edge, and the offset along it


def passed(
    curb: Curb,
    before: Spot,
    after: Spot,
    destination_xy: Floats,
    within_m: float,
    limit_m: float,
    legal: Bools,
) -> Ints:
    """The spaces between two spots that the driver was told to take if free.

    `within_m` is the advice, and `limit_m` the driver's own walking limit.
    """
    beside = _beside(curb, before, after)
    if not len(beside):
        return beside
    wanted = curb.walks(destination_xy, min(within_m, limit_m)).space
    return beside[legal[curb.rule_set[beside]] & (beside[:, None] == wanted).any(axis=1)]


def _beside(curb: Curb, before: Spot, after: Spot) -> Ints:
    nothing, length_m = np.empty(0, dtype=np.int64), curb.network.streets.length_m
    if before[0] == after[0] and (after[1] <= before[1] or not len(curb.along(before[0]))):
        return nothing
    path = curb.network.drive.path(*before, *after, _LONGEST_STEP_S)
    if not path or sum(length_m[edge] for edge in path[:-1]) - before[1] + after[1] > LONGEST_STEP_M:
        return nothing
    parts = [nothing]
    for step, edge in enumerate(path):
        if not len(spaces := curb.along(edge)):
            continue
        from_m, to_m = before[1] if step == 0 else -1, after[1] if step == len(path) - 1 else np.inf
        first, last = curb.spots.offset_m[spaces].searchsorted([from_m, to_m])
        parts.append(spaces[first:last])
    return np.concatenate(parts)
