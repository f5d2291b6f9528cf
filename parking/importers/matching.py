"""Tells which spaces of a new import are ones that the region already has."""

import numpy as np
from scipy.spatial import KDTree

from allocator.arrays import Floats, Ints

# Under half of the narrowest space, so that a space is never taken for its neighbour.
SAME_PLACE_M = 1.2


def same_places(old_xy: Floats, new_xy: Floats) -> tuple[Ints, Ints]:
    """Pairs of (old, new) indexes, one to one, nearest first."""
    old_left, new_left = np.arange(len(old_xy)), np.arange(len(new_xy))
    olds, news = [old_left[:0]], [new_left[:0]]
    while len(old_left) and len(new_left):
        tree = KDTree(old_xy[old_left], balanced_tree=False)
        distance_m, nearest = tree.query(new_xy[new_left], distance_upper_bound=SAME_PLACE_M)
        claims = np.argsort(distance_m, kind="stable")[: np.isfinite(distance_m).sum()]
        taken, first = np.unique(nearest[claims], return_index=True)
        olds.append(old_left[taken])
        news.append(new_left[claims[first]])
        old_left, new_left = np.delete(old_left, taken), new_left[np.delete(claims, first)]
    return np.concatenate(olds), np.concatenate(news)
