"""From all the evidence to a `Fit`."""

from collections.abc import Iterable

import numpy as np

from parking.occupancy.evidence import Counts, Hours
from parking.occupancy.model.shapes import Faces, Fit


def fit(faces: Faces, counts: Counts, payments: Iterable[Hours], stays: Iterable[Hours]) -> Fit:
    total, weight = np.zeros((2, len(faces.ids), 24))
    known = np.isin(counts.face_id, faces.ids)
    at = faces.ids.searchsorted(counts.face_id[known]), counts.minute[known] // 60
    np.add.at(total, at, (counts.occupied / counts.spaces)[known].clip(0, 1))
    np.add.at(weight, at, 1)
    for days, share in ((payments, 0.7), (stays, 1.0)):
        for day in days:
            known = np.isin(day.face_id, faces.ids)
            taken = (day.cars / day.spaces[:, None] / share)[known].clip(0, 1)
            rows = faces.ids.searchsorted(day.face_id[known])
            total[rows] += np.nan_to_num(taken)
            weight[rows] += ~np.isnan(taken)
    return Fit(faces.ids, total / np.maximum(weight, 1), weight, np.full(7, weight.sum()))
