"""From a `Fit` to the figures of a usual weekday, or of a date."""

from datetime import date

import numpy as np

from allocator.arrays import Floats, Ints
from parking.occupancy.evidence import Basis, Counts, Hours
from parking.occupancy.model.shapes import Faces, Figures, Fit


def usual(fit: Fit, faces: Faces, weekday: int) -> Figures:
    mean, weight = np.zeros((2, len(faces.ids), 24))
    _, here, there = np.intersect1d(faces.ids, fit.ids, return_indices=True)
    mean[here], weight[here] = fit.mean[there], fit.weight[there]
    taken, doubt = np.where(weight > 0, mean, faces.guess[:, None]), 0.25 / np.sqrt(1 + 4 * weight)
    half = 1.28 * np.hypot(doubt, 0.15)
    basis = np.where(weight > 0, Basis.COUNTS, Basis.GUESS)
    return Figures(taken, (taken - half).clip(0, 1), (taken + half).clip(0, 1), doubt, basis, weight > 0)


def on_day(
    fit: Fit, faces: Faces, day: date, counts: Counts, payments: Hours | None, stays: Hours | None
) -> Figures:
    return usual(fit, faces, day.weekday())


def narrowing(doubt: Floats, spaces: Ints) -> Floats:
    """(faces, 24) by how much one more count at that face and hour would lower its `doubt`."""
    noise = 0.02 + 0.1 / np.maximum(spaces, 1)[:, None]
    return doubt * (1 - np.sqrt(noise / (noise + doubt**2)))
