"""A region's drivers who are on their way, as arrays. A city has too many to make a model of each."""

import json
from dataclasses import dataclass
from datetime import datetime
from typing import Self

import numpy as np
from django.db.models import TextField
from django.db.models.functions import Cast

from allocator.arrays import Bools, Floats, Ints
from parking.curb.inventory import Inventory
from parking.lib import bulk
from parking.models import Region
from parking.rules.legality import Parker
from parking.trips import hand_offs

_COLUMNS = {
    **dict.fromkeys(["id", "state", "notice"], "object"),
    **dict.fromkeys(["created_at", "position_at"], "time"),
    **dict.fromkeys(["lat", "lon", "heading", "destination_lat", "destination_lon", "max_walk_m"], "float"),
    **dict.fromkeys(["radius_m", "space_id", "target_id", "target_chance", "space_chance"], "float"),
    **dict.fromkeys(["look_within_m", "progress_m", "counted_m", "poll_after_s", "credit"], "float"),
    **dict.fromkeys(["allow_paid", "handed_off", "priority", "urgent", "off_course"], "bool"),
    **dict.fromkeys(["stay_minutes", "course_key"], "int"),
}
# Read as text, so that each different list is decoded once.
_LISTS = {f"{name}_text": Cast(name, TextField()) for name in ("needs", "avoided")}

Wish = tuple[Parker, int]  # and the stay in seconds


@dataclass(frozen=True)
class OnTheWay:
    """In order of arrival."""

    rows: dict[str, np.ndarray]  # by the request's columns
    xy: Floats  # (drivers, 2)
    destination_xy: Floats  # (drivers, 2)
    wish: Ints  # of `wishes`
    wishes: list[Wish]

    def __len__(self) -> int:
        return len(self.xy)

    def only(self, kept: Bools) -> Self:
        rows = {name: column[kept] for name, column in self.rows.items()}
        others = self.xy[kept], self.destination_xy[kept], self.wish[kept]
        return type(self)(rows, *others, self.wishes)

    def ids(self, column: str) -> Ints:
        """A column of spaces' ids, with 0 for none."""
        return np.nan_to_num(self.rows[column]).astype(np.int64)


def read(region: Region, inventory: Inventory, now: datetime) -> OnTheWay:
    kinds = _COLUMNS | dict.fromkeys(_LISTS, "object")
    rows = bulk.read_columns(region.requests.driving().annotate(**_LISTS), kinds)
    order = np.lexsort(([pk.int >> 65 for pk in rows["id"]], rows["created_at"]))
    rows = {name: column[order] for name, column in rows.items()}
    network = inventory.curb.network
    xy = network.plane.to_xy(rows["lat"], rows["lon"])
    destination_xy = network.plane.to_xy(rows["destination_lat"], rows["destination_lon"])
    for at in np.flatnonzero(rows["handed_off"]).tolist():
        facing = None if np.isnan(rows["heading"][at]) else rows["heading"].item(at)
        way = hand_offs.way(network, tuple(xy[at].tolist()), facing, tuple(destination_xy[at].tolist()))
        xy[at], rows["heading"][at], arriving = way.after(now.timestamp() - rows["position_at"].item(at))
        rows["urgent"][at] |= arriving

    numbers: dict[tuple[str, bool, int], int] = {}
    asked = zip(*(rows[name].tolist() for name in ("needs_text", "allow_paid", "stay_minutes")), strict=True)
    wish = np.array([numbers.setdefault(each, len(numbers)) for each in asked], dtype=np.int64)
    wishes = [(Parker(frozenset(json.loads(needs)), paid), 60 * minutes) for needs, paid, minutes in numbers]
    return OnTheWay(rows, xy, destination_xy, wish, wishes)
