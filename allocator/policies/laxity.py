"""How long a request's assignment can still wait."""

import numpy as np

from allocator.arrays import Floats, Ints
from allocator.policies.snapshot import Snapshot


def laxity_s(snapshot: Snapshot, requests: Ints, spaces: Ints) -> Floats:
    """Equation 4: the drive to the pre-allocated space or to the destination, whichever is shorter."""
    drive, cars = snapshot.curb.network.drive, snapshot.requests.spots[requests]
    doorsteps, _ = drive.doorsteps(snapshot.requests.destination_xy[requests])
    to_space_s = drive.paired_times_s(cars, snapshot.curb.spots[spaces])
    return np.round(np.minimum(to_space_s, drive.paired_times_s(cars, doorsteps).min(axis=1)))
