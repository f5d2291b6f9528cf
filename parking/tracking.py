"""Follows the drivers who are looking for a space, to learn which spaces they passed."""

from collections.abc import Sequence
from datetime import datetime
from uuid import UUID

import numpy as np

from allocator.arrays import Ints
from allocator.policies.passing import Spot, passed
from parking.inventory import Inventory
from parking.models import Region, Request
from parking.snapshots import on_the_road


def follow(
    region: Region, inventory: Inventory, requests: Sequence[Request], now: datetime
) -> tuple[Ints, dict[UUID, Spot]]:
    """The ids of the spaces passed since the last cycle, and where each driver who has moved is now."""
    lookers = [r for r in requests if r.look_within_m and r.heading is not None and not r.handed_off]
    spaces, moved = [inventory.ids[:0]], {}
    if lookers:
        _, doors, spots = on_the_road(inventory.curb.network, lookers)
        for request, door, edge, offset_m in zip(
            lookers, doors, spots.edge.tolist(), spots.offset_m.round(1).tolist(), strict=True
        ):
            before = request.tracked_spot
            if before == (edge, offset_m):
                continue
            moved[request.pk] = edge, offset_m
            if before and before[0] < len(inventory.curb.edge_starts) - 1:
                legal = inventory.legal(
                    region.clock, request.parker, 60 * request.stay_minutes, now.timestamp()
                )
                limits_m = request.look_within_m, request.max_walk_m
                spaces.append(
                    inventory.ids[passed(inventory.curb, before, (edge, offset_m), door, *limits_m, legal)]
                )
    return np.unique(np.concatenate(spaces)), moved
