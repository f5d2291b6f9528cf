"""Days of sensors' stays on the two faces of the `region` fixture."""

import numpy as np

from parking.curb.inventory import inventory_of
from parking.occupancy import activity, estimate
from parking.occupancy.evidence import Hours


def sensed(region, *days, name="sensors.csv", faces=2):
    """From 08:00 to 13:00. The first face is full from 10:00, and the second has one car."""
    cars = np.full((2, 24), np.nan)
    cars[:, 8:13] = [[2, 2, 4, 4, 4], [1] * 5]
    ids = inventory_of(region).face_ids[:faces]
    activity.add_hours(
        region, "stays", [Hours(day, ids, cars[:faces], np.full(faces, 4)) for day in days], name
    )
    estimate.refit(region)
