"""Building graphs, and remembering what was found in them."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar

import numpy as np
from cachetools import LRUCache
from scipy.sparse import csr_array

from allocator.arrays import Floats, Ints, distinct_points

Value = TypeVar("Value")


def cheapest_arcs(source: Ints, target: Ints, weight: Floats, nodes: int) -> tuple[csr_array, Ints]:
    """A graph of the cheapest arc between each two nodes, and which input arc each stored entry is.

    SciPy would add parallel arcs together, and take a weight of zero for no arc at all.
    """
    order = np.lexsort((weight, target, source))
    kept = order[np.diff(source[order] * nodes + target[order], prepend=-1) != 0]
    starts = np.searchsorted(source[kept], np.arange(nodes + 1))
    arrays = np.maximum(weight[kept], 1e-6), target[kept].astype(np.int32), starts.astype(np.int32)
    return csr_array(arrays, shape=(nodes, nodes)), kept


class Memo(Generic[Value]):
    """A cache of bounded size that web threads can share."""

    def __init__(self, size: int, size_of: Callable[[Value], int] = lambda _: 1) -> None:
        self._cache: LRUCache[Any, Value] = LRUCache(size, size_of)
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Value | None:
        with self._lock:
            return self._cache.get(key)

    def put(self, key: Hashable, value: Value) -> Value:
        with self._lock:
            self._cache[key] = value
        return value


class PointMemo:
    """Remembers the row that a function of many points gives for each. Destinations recur every cycle."""

    def __init__(self, rows_of: Callable[[Floats], np.ndarray], size: int = 30_000) -> None:
        self._rows_of, self._size = rows_of, size
        self._rows: dict[complex, np.ndarray] = {}

    def __call__(self, xy: Floats) -> tuple[np.ndarray, Ints]:
        """The rows of the different points, and which of them each point has."""
        points, which = distinct_points(xy)
        keys, known = (points[:, 0] + 1j * points[:, 1]).tolist(), self._rows
        if len(known) > self._size + len(keys):
            known = self._rows = {key: known[key] for key in keys if key in known}
        if new := [at for at, key in enumerate(keys) if key not in known]:
            known.update(
                {keys[at]: row.copy() for at, row in zip(new, self._rows_of(points[new]), strict=True)}
            )
        return np.array([known[key] for key in keys]) if keys else self._rows_of(points), which
