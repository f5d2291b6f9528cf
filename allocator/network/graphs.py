"""Small helpers over scipy.sparse.csgraph."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar

import numpy as np
from cachetools import LRUCache
from scipy.sparse import csr_array

from allocator.arrays import Floats, Ints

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


def trace(predecessors: Ints, node: int) -> list[int]:
    """The nodes from a search's source to `node`."""
    path = [node]
    while predecessors[path[-1]] >= 0:
        path.append(int(predecessors[path[-1]]))
    return path[::-1]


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
