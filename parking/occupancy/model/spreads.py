"""How much occupancy varies, before any evidence says otherwise. docs/occupancy.md says whence each figure.

All are variances of a share of a face's spaces. A matrix is a covariance between the hours of a day.
"""

import numpy as np

from allocator.arrays import Floats, Ints
from parking.occupancy.model.shapes import Weeks

_APART_H = 12 - abs(12 - abs(np.subtract.outer(np.arange(24), np.arange(24))))
_SLOW, PASSING = 0.9**_APART_H, 0.7**_APART_H
NEIGHBOURING = np.exp(-(_APART_H**2) / 2)

# Monday to Friday speak for one another. Saturday and Sunday each stand alone.
KIND_OF_DAY = np.array([0, 0, 0, 0, 0, 1, 2])
SAME_KIND = np.equal.outer(KIND_OF_DAY, KIND_OF_DAY).astype(np.float32)

# The region's week about staff's guess, over its 7 * 24 hours.
REGION = np.kron(np.ones((7, 7)), 0.01 + 0.035 * _SLOW) + np.kron(np.diag([0.001] * 5 + [0.02] * 2), _SLOW)
# Faces of one kind, of one neighbourhood and of one street, about the region.
POOLS = 0.003, 0.006, 0.002
# A face about those like it, and (7, 24, 24) each of its weekdays about that.
FACE = 0.01 + 0.04 * _SLOW
WEEKDAY = np.multiply.outer([0.002] * 5 + [0.02] * 2, _SLOW)
# What is left of all these where payments are known, and the face's own cars for each car paid for.
LEFT_BY_PAYMENTS, PAID_SLOPE = 0.45, 0.03


def between_days(spaces: Floats | Ints) -> Floats:
    """Of an hour's mean about the usual. It fades over the hours as `PASSING` does."""
    return 0.005 + 0.1 / np.maximum(spaces, 1)


def within_hour(spaces: Floats | Ints) -> Floats:
    """Of a count about its hour's mean."""
    return 0.07 / np.maximum(spaces, 1)


def unseen(covered: Floats, spaces: Weeks) -> Floats:
    """Of a whole face about the part of it that a record covers."""
    return FACE[0, 0] * (1 - covered / np.maximum(spaces, 1)).clip(0) / np.maximum(covered, 1)
