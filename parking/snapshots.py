"""Reads a region's state into the arrays that a policy takes."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from allocator.arrays import Floats
from allocator.network.drive import Spots
from allocator.network.network import Network
from allocator.network.plane import direction, norm
from allocator.policies.chances import Knowledge
from allocator.policies.snapshot import NO_SPACE, Guidance, Requests, Snapshot, Spaces
from parking.inventory import Inventory
from parking.models import Region, Request, State

# With no heading, a car is taken to face its destination, but only to choose between a street's two ways.
_GUESSED_FACING = 0.05


def take(
    region: Region, inventory: Inventory, knowledge: Knowledge, queue: Sequence[Request], now: datetime
) -> Snapshot:
    now_s = now.timestamp()
    requests = _requests(region, inventory, queue, now_s)
    return Snapshot(
        now_s, inventory.curb, requests, _spaces(region, inventory, knowledge, now_s), region.tuning
    )


def on_the_road(network: Network, requests: Sequence[Request]) -> tuple[Floats, Floats, Spots]:
    """The cars' positions, their destinations, and where on the network the cars are."""
    columns = [(r.lat, r.lon, r.destination_lat, r.destination_lon, r.heading) for r in requests]
    lat, lon, destination_lat, destination_lon, heading = np.array(columns, dtype=float).T
    xy, destination_xy = network.plane.to_xy(lat, lon), network.plane.to_xy(destination_lat, destination_lon)
    toward = destination_xy - xy
    guess = _GUESSED_FACING * toward / np.maximum(norm(toward), 1)[:, None]
    facing = np.where(np.isnan(heading)[:, None], guess, direction(heading))
    return xy, destination_xy, network.drive.locate(xy, facing)[0]


def _requests(region: Region, inventory: Inventory, queue: Sequence[Request], now_s: float) -> Requests:
    xy, destination_xy, spots = on_the_road(inventory.curb.network, queue)
    clock = region.clock
    return Requests(
        xy=xy,
        spots=spots,
        destination_xy=destination_xy,
        max_walk_m=np.array([r.max_walk_m for r in queue]),
        legal=np.array([inventory.legal(clock, r.parker, 60 * r.stay_minutes, now_s) for r in queue]),
        ready=np.array([r.state == State.READY for r in queue]),
        priority=np.array([r.priority for r in queue]),
        urgent=np.array([r.urgent for r in queue]),
        elapsed_s=np.array([now_s - r.created_at.timestamp() for r in queue]).clip(min=0),
        advice=Guidance(
            target=inventory.index_of([r.target_id or 0 for r in queue]),
            chance=np.array([r.target_chance or 0.0 for r in queue]),
            space_chance=np.array([r.space_chance or 0.0 for r in queue]),
            look_within_m=np.array([r.look_within_m for r in queue]),
        ),
    )


def _spaces(region: Region, inventory: Inventory, knowledge: Knowledge, now_s: float) -> Spaces:
    held = np.zeros(len(inventory.curb), dtype=bool)
    at = inventory.index_of(list(region.requests.holding().values_list("space_id", flat=True)))
    held[at[at != NO_SPACE]] = True

    reclaim_s = np.full(len(inventory.curb), np.nan)
    observed = list(region.spaces.filter(reclaim_at__isnull=False).values_list("id", "reclaim_at"))
    at = inventory.index_of([pk for pk, _ in observed])
    reclaim_s[at[at != NO_SPACE]] = np.array([when.timestamp() for _, when in observed if when])[
        at != NO_SPACE
    ]
    return Spaces(held, reclaim_s, knowledge.chances(now_s), knowledge.usual)
