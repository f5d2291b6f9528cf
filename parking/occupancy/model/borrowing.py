"""What faces have in common: the region's week, and the level of those that are alike."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.spatial import KDTree

from allocator.arrays import Floats, Ints
from parking.occupancy.model import spreads
from parking.occupancy.model.shapes import Faces, Weeks

_NEIGHBOURHOOD_M, _NEIGHBOURS = 200.0, 16
# The spread of a pool is learnt, with its usual value counting as so many pairs of faces.
_USUAL_PAIRS = 100

# Sums figures of the faces with evidence, for each face, over the others in its pool.
_Pool = Callable[[Floats], Floats]


class Shared(NamedTuple):
    week: Floats  # (7, 24)
    weights: Floats  # (terms,)
    covariance: Floats  # of the week's hours, then the weights

    def variance(self, terms: Weeks) -> Weeks:
        """Of `week + terms @ weights`."""
        covariance = self.covariance.astype(np.float32)
        cross = covariance[:168, 168:].reshape(7, 24, -1)
        of_terms = ((terms @ covariance[168:, 168:] + 2 * cross) * terms).sum(axis=-1)
        return covariance.diagonal()[:168].reshape(7, 24) + of_terms


def of_region(
    gap: Weeks, weight: Weeks, terms: Weeks, term_variances: Floats, scale: float, level_variance: float
) -> Shared:
    """Least squares under the prior, where all of a face's gaps share one level of that variance."""
    gap, weight = gap.reshape(-1, 168), weight.reshape(-1, 168)
    terms = terms.reshape(len(gap), 168, len(term_variances))
    weighted = weight[..., None] * terms
    cross = weighted.sum(axis=0, dtype=float)
    among_terms = (weighted.transpose(0, 2, 1) @ terms).sum(axis=0, dtype=float)
    normal = np.block([[np.diag(weight.sum(axis=0, dtype=float)), cross], [cross.T, among_terms]])
    pulls = (weight * gap).astype(float)
    right = np.append(pulls.sum(axis=0), np.einsum("fht,fh->t", terms, pulls))
    sums = np.hstack([weight, weighted.sum(axis=1, dtype=float)])
    shared = sums.T / (1 / level_variance + weight.sum(axis=1, dtype=float))
    prior = linalg.block_diag(scale * spreads.REGION, np.diag(term_variances))
    covariance = np.linalg.inv(np.linalg.inv(prior) + normal - shared @ sums)
    found = covariance @ (right - shared @ pulls.sum(axis=1))
    return Shared(found[:168].reshape(7, 24), found[168:], covariance)


def of_similar(faces: Faces, own: Ints, level: Floats, weight: Floats, scale: float) -> tuple[Floats, Floats]:
    """(faces,) the shift that the levels of other faces suggest, and its variance."""
    shift, variance = np.zeros((2, len(faces.ids)))
    own, level, weight = own[weight > 0], level[weight > 0], weight[weight > 0]
    if not len(own):
        return shift, variance + scale * sum(spreads.POOLS)
    for pool, usual in zip(_pools(faces, own), spreads.POOLS, strict=True):
        pull = weight * (level - shift[own])
        pulls, weights = pool(pull), pool(weight)
        pairs = _USUAL_PAIRS * weight.mean() ** 2
        spread = (pull @ pulls[own] + pairs * scale * usual) / (weight @ weights[own] + pairs)
        left = 1 / (weights + 1 / np.clip(spread, scale * usual / 10, spreads.FACE[0, 0]))
        shift, variance = shift + pulls * left, variance + left
    return shift, variance


def _pools(faces: Faces, own: Ints) -> Iterator[_Pool]:
    yield _same(faces.kind, own)
    yield _near(faces.xy, own)
    yield _same(faces.street, own)


def _same(labels: Ints, own: Ints) -> _Pool:
    distinct, label = np.unique(labels, return_inverse=True)

    def pool(figures: Floats) -> Floats:
        sums = np.bincount(label[own], figures, len(distinct)).astype(float)[label]
        sums[own] -= figures
        return sums

    return pool


def _near(xy: Floats, own: Ints) -> _Pool:
    ranks = list(range(1, min(_NEIGHBOURS, len(own)) + 1))
    distance_m, nearest = KDTree(xy[own]).query(xy, ranks)
    nearness = np.exp(-((distance_m / _NEIGHBOURHOOD_M) ** 2) / 2) * (own[nearest] != np.c_[: len(xy)])
    starts = np.arange(len(xy) + 1) * len(ranks)
    return sparse.csr_array((nearness.ravel(), nearest.ravel(), starts), (len(xy), len(own))).dot
