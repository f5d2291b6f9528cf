"""Exact minimum-cost matching by shortest augmenting paths, where a cost matrix would be nearly all holes.

A driver whose best space is not wanted by anybody else costs one look at their candidates, so the time goes
only where drivers compete.
"""

from typing import Any

import numpy as np
from numba import njit

from allocator.arrays import Floats, Ints


def match_sparse(counts: Ints, space: Ints, cost: Floats) -> Ints:
    """`space` and `cost` list each driver's `counts` candidates in turn. -1 for a driver who is left out."""
    matched, spaces = np.full(len(counts), -1), int(space.max()) + 1
    by_driver: tuple[Any, ...] = np.append(0, counts.cumsum()), space, cost, matched, np.zeros(len(counts))
    by_space: tuple[Any, ...] = (
        np.full(spaces, -1),
        np.zeros(spaces),
        np.full(spaces, np.inf),
        *np.zeros((3, spaces), dtype=int),
    )
    heap: tuple[Any, ...] = np.empty(len(space) + 1), np.empty(len(space) + 1, dtype=int)
    _augment(*(by_driver + by_space + heap))
    return matched


_OPEN, _SCANNED, _HOPELESS = range(3)


@njit(cache=True, nogil=True)
def _augment(
    starts: Ints,
    space: Ints,
    cost: Floats,
    matched: Ints,
    outlay: Floats,  # (drivers,) the cost plus the price of the space that each has
    holder: Ints,
    price: Floats,
    reach: Floats,
    via: Ints,
    touched: Ints,
    state: Ints,
    keys: Floats,
    items: Ints,
) -> None:
    for newcomer in range(len(matched)):
        driver, so_far, size, count, free, free_at = newcomer, 0.0, 0, 0, -1, np.inf
        while driver >= 0:
            for arc in range(starts[driver], starts[driver + 1]):
                option = space[arc]
                total = so_far + cost[arc] + price[option] - outlay[driver]
                if total < free_at and total < reach[option] and state[option] == _OPEN:
                    if reach[option] == np.inf:
                        touched[count] = option
                        count += 1
                    reach[option], via[option] = total, driver
                    if holder[option] < 0:
                        free, free_at = option, total
                    else:
                        size = _push(keys, items, size, total, option)
            driver = -1
            while size and keys[0] < free_at and driver < 0:
                so_far, option = keys[0], items[0]
                size = _pop(keys, items, size)
                if state[option] == _OPEN:
                    state[option], driver = _SCANNED, holder[option]
        for at in range(count):
            option = touched[at]
            if state[option] == _SCANNED and free < 0:
                state[option] = _HOPELESS  # its holders can go nowhere else, so later searches skip it
            elif state[option] == _SCANNED:
                price[option] += free_at - reach[option]
                outlay[holder[option]] += free_at - reach[option]
                state[option] = _OPEN
            reach[option] = np.inf
        outlay[newcomer] = free_at
        while free >= 0:
            driver = via[free]
            holder[free] = driver
            matched[driver], free = free, matched[driver]


@njit(cache=True, inline="always")
def _push(keys: Floats, items: Ints, size: int, key: float, item: int) -> int:
    """To a binary heap in two arrays, whose least key is at 0. Returns its new size."""
    at = size
    while at and keys[(at - 1) >> 1] > key:
        parent = (at - 1) >> 1
        keys[at], items[at] = keys[parent], items[parent]
        at = parent
    keys[at], items[at] = key, item
    return size + 1


@njit(cache=True, inline="always")
def _pop(keys: Floats, items: Ints, size: int) -> int:
    size -= 1
    key, item, at = keys[size], items[size], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += keys[child + 1] < keys[child]  # at worst, this looks at the item being placed
        if keys[child] >= key:
            break
        keys[at], items[at] = keys[child], items[child]
        at = child
    keys[at], items[at] = key, item
    return size
