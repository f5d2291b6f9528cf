"""Minimum-cost matching of drivers to spaces."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from allocator.arrays import Floats, Ints, renumbered
from allocator.policies.snapshot import NO_SPACE
from allocator.policies.sparse_matching import match_sparse

# A problem with more pairs than this is a city's, in which few drivers have a candidate in common.
MOST_CELLS = 1_000_000


def match(spaces: Sequence[Ints], costs: Sequence[Floats]) -> Ints:
    """Give each driver one of their own candidate spaces, and no space twice, at least total cost.

    Drivers come in queue order. When not all can be served, nobody is left out for the sake of
    somebody behind them, however cheap that would be. Those left out get NO_SPACE.
    """
    matched = np.full(len(spaces), NO_SPACE)
    if not any(map(len, spaces)):
        return matched
    counts = np.array([len(candidates) for candidates in spaces])
    options, column = renumbered(np.concatenate(spaces))
    if len(spaces) * len(options) > MOST_CELLS:
        chosen = match_sparse(counts, column, np.concatenate(costs))
        return np.where(chosen == NO_SPACE, NO_SPACE, options[chosen])
    for drivers in _independent_groups(counts, column):
        options, column = renumbered(np.concatenate([spaces[driver] for driver in drivers]))
        matrix = np.full((len(drivers), len(options)), np.inf)
        row = np.repeat(np.arange(len(drivers)), counts[drivers])
        matrix[row, column] = np.concatenate([costs[driver] for driver in drivers])
        chosen = match_matrix(matrix)
        matched[drivers] = np.where(chosen == NO_SPACE, NO_SPACE, options[chosen])
    return matched


def match_matrix(cost: Floats) -> Ints:
    """As `match`, on a (drivers, spaces) matrix in which a pair that is ruled out costs infinity."""
    drivers, spaces = cost.shape
    if drivers <= spaces:
        try:
            return linear_sum_assignment(cost)[1]
        except ValueError:
            pass  # not everybody can be served
    # Each driver gains a way to go unserved. One place in the queue outweighs any difference in cost.
    place = drivers * float(np.abs(cost[np.isfinite(cost)]).max(initial=0)) * 2 + 1
    unserved = np.full((drivers, drivers), np.inf)
    np.fill_diagonal(unserved, place * np.arange(drivers, 0, -1))
    column = linear_sum_assignment(np.hstack([cost, unserved]))[1]
    return np.where(column < spaces, column, NO_SPACE)


def _independent_groups(counts: Ints, space: Ints) -> list[list[int]]:
    """Split the drivers who have candidates into groups that share none, as each can be solved alone."""
    spaces, drivers = int(space.max()) + 1, len(counts)
    starts = np.concatenate([[0], counts.cumsum(), np.full(spaces, len(space))])
    graph = csr_array((np.ones(len(space)), drivers + space, starts), shape=(drivers + spaces,) * 2)
    groups: dict[int, list[int]] = {}
    for driver, group in enumerate(connected_components(graph, directed=False)[1][:drivers].tolist()):
        if counts[driver]:
            groups.setdefault(group, []).append(driver)
    return list(groups.values())
