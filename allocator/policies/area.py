"""The allocation area: the circle around a destination inside which a request is READY."""

import numpy as np

from allocator.arrays import Bools, Floats
from allocator.network.curb import NEIGHBOURS
from allocator.network.network import Network
from allocator.network.plane import norm
from allocator.policies.snapshot import Requests, Snapshot, Tuning

_RADIUS_STEP_M = 10


def initial_radius_m(network: Network, tuning: Tuning, destination_xy: Floats) -> Floats:
    """The mean street length, counted from the nearest street so that a car can enter the circle."""
    _, gap_m = network.drive.doorsteps(destination_xy)
    return _stepped((tuning.initial_radius_m or network.drive.mean_street_m) + gap_m)


def adaptive_radius_m(snapshot: Snapshot, available: Bools) -> Floats:
    initial_m = initial_radius_m(snapshot.curb.network, snapshot.tuning, snapshot.requests.destination_xy)
    return grown_m(snapshot, initial_m, supply(snapshot, available))


def supply(snapshot: Snapshot, available: Bools | Floats) -> Floats:
    """How many of the spaces nearest to each destination are available."""
    if not len(snapshot.curb):
        return np.zeros(len(snapshot.requests))
    doors, door = snapshot.requests.doors
    near, row = snapshot.curb.neighbours(doors)
    return available[near].sum(axis=1, dtype=float)[row][door]


def grown_m(snapshot: Snapshot, initial_m: Floats, supply: Floats) -> Floats:
    """The initial radius, grown in proportion to the occupancy near each destination."""
    if not (near := min(NEIGHBOURS, len(snapshot.curb))):
        return initial_m.copy()
    return _stepped(initial_m * (1 + snapshot.tuning.radius_growth * (1 - supply / near)))


def ready(requests: Requests, radius_m: Floats) -> Bools:
    return requests.ready | requests.urgent | (norm(requests.xy - requests.destination_xy) <= radius_m)


def _stepped(radius_m: Floats) -> Floats:
    """Steps keep the circle on the driver's map, and its row in the database, from changing each cycle."""
    return np.ceil(radius_m / _RADIUS_STEP_M - 1e-9) * _RADIUS_STEP_M
