"""How full the demo's curb truly is. Its history and the cars that its drivers meet are drawn from it."""

import numpy as np
from scipy.special import expit

from allocator.arrays import Floats
from allocator.network.curb import Curb
from allocator.network.plane import norm
from parking.curb.inventory import Inventory

_CENTRE_M = 480
_WEEKDAYS = (0.9, 0.95, 0.95, 1, 1.05, 1.1, 0.55)


def centre_xy(curb: Curb) -> Floats:
    """Of a space, since the very middle may lie in a river."""
    return curb.xy[norm(curb.xy - np.median(curb.xy, axis=0)).argmin()]


def from_centre_m(inventory: Inventory) -> Floats:
    """(faces,)"""
    curb = inventory.curb
    return norm(curb.xy[curb.face_sample] - centre_xy(curb))


def usual(inventory: Inventory, weekday: int) -> Floats:
    """(faces, 24) the share of spaces taken: by visitors in the centre, and residents around it."""
    hour = np.arange(24) + 0.5
    visitors = _WEEKDAYS[weekday] * (
        np.exp(-(((hour - 12) / 3.6) ** 2)) + 0.7 * np.exp(-(((hour - 19) / 2.2) ** 2))
    )
    central = np.exp(-((from_centre_m(inventory) / _CENTRE_M) ** 2))[:, None]
    # By id, so that a face keeps its character when others come and go.
    character = np.random.default_rng(1).normal(0, 1, inventory.face_ids.max() + 1)[inventory.face_ids]
    return expit(
        character[:, None] + central * (3.1 * visitors - 0.9) + (1 - central) * (0.6 - 0.7 * visitors)
    )
