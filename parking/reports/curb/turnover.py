"""How long cars stay, and so how many arrive for each one that is parked."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocator.arrays import Floats, Ints
from parking.curb.inventory import inventory_of
from parking.models import Region
from parking.occupancy import activity
from parking.occupancy.estimate import Day

_LATEST_DAYS = 14
# A face's own record is weighed against this many car-hours at the typical stay.
_PRIOR_CAR_HOURS = 0.5
_LEAST_ARRIVALS = 20
_SHORTEST_S, _LONGEST_S = 600.0, 86_400.0


class Turnover(NamedTuple):
    mean_stay_s: float
    source: str  # of that: "stays", "payments", or empty for the region's default stay
    per_car: Floats  # (faces, 24) arrivals in the hour for each parked car


def of(region: Region, day: Day) -> Turnover:
    """From that date's record if there is one, and else from the latest days'. Stays go before payments."""
    face_ids = inventory_of(region).face_ids
    mean_stay_s, source = 60.0 * region.default_stay_minutes, ""
    cars, arrivals = np.zeros((2, len(face_ids), 24), dtype=np.float32)
    for kind in ("payments", "stays"):
        if len(face_ids) and (span := _days_read(region, kind, day)):
            present, begun = sums = _sums(region, kind, span, face_ids)
            if begun.sum() >= _LEAST_ARRIVALS:
                mean_stay_s, source = float(3600 * present.sum() / begun.sum()), kind
                cars, arrivals = np.where(present > 0, sums, [cars, arrivals])
    mean_stay_s = min(max(mean_stay_s, _SHORTEST_S), _LONGEST_S)
    per_car = (arrivals + _PRIOR_CAR_HOURS * 3600 / mean_stay_s) / (cars + _PRIOR_CAR_HOURS)
    return Turnover(mean_stay_s, source, per_car)


def _days_read(region: Region, kind: str, day: Day) -> tuple[date, date] | None:
    recorded = (
        region.activity_days.filter(kind=kind, source=None).order_by("day").values_list("day", flat=True)
    )
    if isinstance(day, date) and recorded.filter(day=day).exists():
        return day, day
    last = recorded.last()
    return (last - timedelta(_LATEST_DAYS - 1), last) if last else None


def _sums(region: Region, kind: str, span: tuple[date, date], face_ids: Ints) -> NDArray[np.float32]:
    """(cars present and cars arriving, faces, 24), where the record tells both."""
    sums = np.zeros((2, len(face_ids), 24), dtype=np.float32)
    for new in activity.arrivals(region, kind, *span):
        for hours in activity.hours(region, kind, new.day, new.day):
            shared, ours, theirs = np.intersect1d(hours.face_id, new.face_id, True, return_indices=True)
            both = np.array([hours.cars[ours], new.cars[theirs]], dtype=np.float32)
            sums[:, face_ids.searchsorted(shared)] += np.where(np.isfinite(both).all(axis=0), both, 0)
    return sums
