"""Which spaces of different sources are the same curb."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from allocator.arrays import Bools, Floats, Ints
from allocator.network.plane import norm

# Gaps between two spaces' middles, as shares of their mean length. Under the first, they are one space.
# Under the second, both cannot hold a car.
SAME, TOUCHING = 0.6, 0.9
# Whatever their block faces.
_SAME_SPOT_M = 2.4
# Puts each block face far from every other on one axis.
_FACE_APART_M = 1e6


@dataclass(frozen=True)
class Footprints:
    """One entry a space in each array."""

    xy: Floats  # (spaces, 2)
    along_m: Floats  # see `along`
    length_m: Floats

    def __getitem__(self, which: Ints | Bools) -> Self:
        return type(self)(*(getattr(self, column.name)[which] for column in fields(self)))

    def nearest(self, others: "Footprints") -> tuple[Ints, Floats]:
        """For each of these, the nearest of the others and the gap to it, as a share."""
        if not len(others.xy):
            return np.zeros(len(self.xy), dtype=np.int64), np.full(len(self.xy), np.inf)
        gap_m, beside = KDTree(others.along_m[:, None]).query(self.along_m[:, None])
        apart_m, close = KDTree(others.xy).query(self.xy, distance_upper_bound=_SAME_SPOT_M)
        share = 2 * gap_m / (self.length_m + others.length_m[beside])
        nearer = apart_m < np.where(share < SAME, norm(self.xy - others.xy[beside]), np.inf)
        return np.where(nearer, close, beside), np.where(nearer, 0, share)


def along(face_id: Ints, offset_m: Floats) -> Floats:
    return face_id * _FACE_APART_M + offset_m


def stack(spots: Footprints, source: Ints, layers: list[tuple[Ints, float]]) -> tuple[Bools, Ints]:
    """Takes layers from the top down. Each has spaces of one source, and the gap under which they give way.

    Gives the covered spaces, and the (pairs, 2) of a space on top and one beneath that is the same curb.
    """
    covered, tops = np.zeros(len(spots.xy), dtype=bool), np.empty(0, dtype=np.int64)
    pairs = [np.empty((0, 2), dtype=np.int64)]
    for layer, share in layers:
        if len(others := tops[source[tops] != source[layer[0]]]):
            above, gap = spots[layer].nearest(spots[others])
            covered[layer] = gap < share
            pairs.append(np.column_stack([others[above], layer])[gap < SAME])
            below, gap = spots[others].nearest(spots[layer])
            pairs.append(np.column_stack([others, layer[below]])[(gap < share) & covered[layer[below]]])
        tops = np.append(tops, layer[~covered[layer]])
    return covered, np.concatenate(pairs)
