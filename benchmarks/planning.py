"""`fpa2`'s matching of 2,000 new drivers, beside the optimum from a full cost matrix. All spaces are free."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment

from allocator.arrays import Floats, Ints
from allocator.network.curb import Curb
from allocator.network.walk import WALK_MPS
from allocator.policies import targets
from allocator.policies.snapshot import NO_SPACE, Requests, Snapshot, Spaces
from benchmarks import porto
from benchmarks.figures import Figure
from benchmarks.traffic import Demand
from parking.curb.inventory import inventory_of
from parking.models import Region

_DRIVERS, _SPACES, _VENUES, _MAX_WALK_M = 2000, 10_000, 8, 800.0


def run(data: Path) -> Iterator[Figure]:
    with porto.with_spaces(data, _SPACES, central=True):
        snapshot = _snapshot(inventory_of(Region.objects.get()).curb, _DRIVERS, seed=1)
    cost_s, chosen = _matrix(snapshot), _plan(snapshot)
    assert (chosen != NO_SPACE).all() and len(set(chosen)) == _DRIVERS
    ours_s, best_s = cost_s[np.arange(_DRIVERS), chosen].sum(), cost_s[linear_sum_assignment(cost_s)].sum()
    baseline = {"the optimum, s a driver": best_s / _DRIVERS}
    yield Figure("total cost over the optimum", 100 * (ours_s / best_s - 1), 0.5, "%", baseline=baseline)


def _plan(snapshot: Snapshot) -> Ints:
    requests, offered = snapshot.requests, ~snapshot.spaces.held
    target, queue = np.full(len(requests), NO_SPACE), np.arange(len(requests))
    targets.match(snapshot, queue, requests.spots, requests.ready, offered, target)
    return target


def _matrix(snapshot: Snapshot) -> Floats:
    curb, requests = snapshot.curb, snapshot.requests
    cost_s = np.full((len(requests), len(curb)), np.inf)
    for row, door in enumerate(requests.destination_xy):
        walks = curb.walks(door, _MAX_WALK_M)
        cost_s[row, walks.space] = walks.walk_m / WALK_MPS
    return cost_s + curb.network.onward.times_s(requests.spots, curb.spots)


def _snapshot(curb: Curb, count: int, seed: int) -> Snapshot:
    spots, doors = Demand(curb, _VENUES, seed).trips(count, 100, 1800)
    xy = curb.network.streets.at(spots.edge, spots.offset_m)[0]
    requests = replace(
        Requests.of_newcomers(curb, xy, spots, doors, _MAX_WALK_M), ready=np.ones(count, dtype=bool)
    )
    sure = np.full(len(curb), 0.999)
    return Snapshot(0, curb, requests, Spaces(sure < 0, sure * np.nan, sure, sure))
