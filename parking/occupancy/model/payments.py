"""What payments say of the cars, and in which hours they say anything."""

import numpy as np

from parking.occupancy.model import spreads
from parking.occupancy.model.shapes import Weeks
from parking.occupancy.model.tallying import Tally, mean_of

# Cars paid for, for each car that stands there, until counts say otherwise.
PAID_SHARE = 0.7
# The weights of `terms` before any count, and their variances.
WEIGHTS, WEIGHT_VARIANCES = np.array([1.0, 0, 0, 0]), np.array([0.3, 0.5, 0.25, 0.3]) ** 2
# Of the busiest hour's payments. An hour with fewer has only those that began early or ran on.
_CHARGED = 0.2
# A face is free or closed in an hour that is mostly silent, or has had next to no payment in so many days.
_MOSTLY, _NEXT_TO_NONE, _ENOUGH_DAYS = 0.75, 0.01, 8
_DAYTIME = slice(8, 18)
# The days of its kind count as so many days of a weekday itself.
_LIKE_DAYS = 2


def terms(paid: Weeks) -> Weeks:
    """(..., 24, terms) from the shares paid for. Zero where those are NaN.

    The cars that the usual paid share implies; then how the hours around and the whole day differ from that,
    since drivers pay for too long or too short; and the payments beyond what implies a full face.
    """
    paid = np.asarray(paid, np.float32)
    known, paid = (~np.isnan(paid)).astype(np.float32), np.fmax(paid, 0)
    cars, near = (paid / PAID_SHARE).clip(max=1), spreads.NEIGHBOURING.astype(np.float32)
    around = mean_of(cars @ near, known @ near)
    all_day = mean_of(cars.sum(axis=-1, keepdims=True), known.sum(axis=-1, keepdims=True))
    each = cars - 0.5, around - cars, all_day - cars, paid - PAID_SHARE * cars
    return np.moveaxis(np.stack(each) * known, 0, -1)


def usually_paid(tally: Tally) -> Weeks:
    """The share paid for. NaN in the hours when nobody need pay, where no payment does not mean no car."""
    days, total = spreads.SAME_KIND @ tally.paid_days, spreads.SAME_KIND @ tally.paid
    alike = mean_of(total, days)
    region = mean_of(alike.sum(axis=0), (days > 0).sum(axis=0))
    peak = alike.max(axis=2, keepdims=True)
    charged = (region > _CHARGED * region.max(axis=1, keepdims=True)) | (alike > _CHARGED * peak)
    # A quiet hour between two busy ones is no edge of the hours of fees.
    between = (
        np.logical_or.accumulate(charged, 2) & np.logical_or.accumulate(charged[..., ::-1], 2)[..., ::-1]
    )
    charged[..., _DAYTIME] = between[..., _DAYTIME]
    charged &= spreads.SAME_KIND @ tally.silent_days < _MOSTLY * days
    charged &= (days < _ENOUGH_DAYS) | (alike > _NEXT_TO_NONE * peak)
    return np.where(charged, (tally.paid + _LIKE_DAYS * alike) / (tally.paid_days + _LIKE_DAYS), np.nan)
