"""Minimum-cost matching of drivers to spaces."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from allocator.arrays import Floats, Ints
from allocator.policies.snapshot import NO_SPACE


def match(spaces: Sequence[Ints], costs: Sequence[Floats]) -> Ints:
    """Give each driver one of their own candidate spaces, and no space twice, at least total cost.

    Drivers come in queue order. When not all can be served, nobody is left out for the sake of
    somebody behind them, however cheap that would be. Those left out get NO_SPACE.
    """
    matched = np.full(len(spaces), NO_SPACE)
    if not any(map(len, spaces)):
        return matched
    driver = np.repeat(np.arange(len(spaces)), [len(candidates) for candidates in spaces])
    space, cost = np.concatenate(spaces), np.concatenate(costs)
    for pairs in _independent_groups(driver, space):
        drivers, row = np.unique(driver[pairs], return_inverse=True)
        options, column = np.unique(space[pairs], return_inverse=True)
        matrix = np.full((len(drivers), len(options)), np.inf)
        matrix[row, column] = cost[pairs]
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


def _independent_groups(driver: Ints, space: Ints) -> list[Ints]:
    """Split (driver, space) pairs into groups that share neither, as each can be solved alone."""
    column = driver[-1] + 1 + np.unique(space, return_inverse=True)[1]
    size = column.max() + 1
    graph = coo_array((np.ones(len(driver), dtype=bool), (driver, column)), shape=(size, size))
    group = connected_components(graph, directed=False)[1][driver]
    order = np.argsort(group, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(group[order])) + 1)
