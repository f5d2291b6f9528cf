"""Reads a region's state into the arrays that a policy takes."""

import numpy as np

from allocator.policies.chances import Knowledge
from allocator.policies.snapshot import NO_SPACE, Following, Guidance, Requests, Spaces
from parking.curb.inventory import Inventory
from parking.models import Region, State
from parking.trips import courses
from parking.trips.avoided import Avoided
from parking.trips.on_the_way import OnTheWay


def requests(region: Region, inventory: Inventory, drivers: OnTheWay, now_s: float) -> Requests:
    rows, clock = drivers.rows, region.clock
    keys = (rows["course_key"] * region.guides).tolist()
    following = Following(
        course=courses.for_the_cycle(region, inventory, rows["id"].tolist(), keys),
        progress_m=rows["progress_m"],
        counted_m=rows["counted_m"],
        off_course=rows["off_course"],
        handed_off=rows["handed_off"],
        held=inventory.index_of(drivers.ids("space_id")),
        position_s=rows["position_at"],
        poll_after_s=rows["poll_after_s"],
        credit=rows["credit"],
    )
    return Requests(
        xy=drivers.xy,
        spots=following.spots(inventory.curb.network, drivers.xy, rows["heading"], drivers.destination_xy),
        destination_xy=drivers.destination_xy,
        max_walk_m=rows["max_walk_m"],
        legal=np.array([inventory.legal(clock, *wish, now_s) for wish in drivers.wishes])[drivers.wish],
        ready=rows["state"] != State.WAIT.value,
        priority=rows["priority"],
        urgent=rows["urgent"],
        elapsed_s=(now_s - rows["created_at"]).clip(min=0),
        advice=Guidance(
            target=inventory.index_of(drivers.ids("target_id")),
            chance=np.nan_to_num(rows["target_chance"]),
            space_chance=np.nan_to_num(rows["space_chance"]),
            look_within_m=rows["look_within_m"],
        ),
        following=following,
        avoided=Avoided(inventory, rows["avoided_text"]),
    )


def spaces(region: Region, inventory: Inventory, knowledge: Knowledge, now_s: float) -> Spaces:
    held = np.zeros(len(inventory.curb), dtype=bool)
    at = inventory.index_of(list(region.requests.holding().values_list("space_id", flat=True)))
    held[at[at != NO_SPACE]] = True

    reclaim_s = np.full(len(inventory.curb), np.nan)
    observed = list(region.spaces.filter(reclaim_at__isnull=False).values_list("id", "reclaim_at"))
    at = inventory.index_of([pk for pk, _ in observed])
    reclaim_s[at[at != NO_SPACE]] = np.array([when.timestamp() for _, when in observed if when])[
        at != NO_SPACE
    ]
    return Spaces(held, reclaim_s, knowledge.chances(now_s), knowledge.usual, knowledge.stay_s)
