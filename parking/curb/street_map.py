"""A region's own streets, for maps with no tiles."""

import math
from typing import TypedDict

import numpy as np

from allocator.network.network import Network
from parking.curb.inventory import network_of
from parking.lib.errors import Refusal
from parking.lib.geo import Box
from parking.models import Region

_MOST_REGIONS, _MOST_STREETS = 4, 4000


class Street(TypedDict):
    name: str
    main: bool
    line: list[list[float]]


def parse_box(text: str) -> Box:
    try:
        box = Box(*map(float, text.split(",")))
    except (TypeError, ValueError):
        box = None
    if box is None or not all(map(math.isfinite, box)) or box.west > box.east or box.south > box.north:
        raise Refusal("bbox must be four numbers: west,south,east,north.")
    return box


def streets_in(box: Box) -> list[Street]:
    regions = Region.objects.touching(box)[:_MOST_REGIONS]
    return [street for region in regions for street in of_network(network_of(region), box)]


def of_network(network: Network, box: Box) -> list[Street]:
    """The fastest and longest, where the box holds too many."""
    streets, lines = network.streets, network.streets.lines
    lon_lat = network.plane.to_lon_lat(lines.xy).round(6)
    low, high = (
        np.minimum.reduceat(lon_lat, lines.starts[:-1]),
        np.maximum.reduceat(lon_lat, lines.starts[:-1]),
    )
    seen = np.flatnonzero((high >= box[:2]).all(axis=1) & (low <= box[2:]).all(axis=1))
    speed_mps = streets.speed_mps.reshape(-1, 2).max(axis=1)
    chosen = seen[np.lexsort((-lines.length_m[seen], -speed_mps[seen]))[:_MOST_STREETS]]
    return [
        {
            "name": str(streets.name[segment]),
            "main": bool(speed_mps[segment] > 12),
            "line": lon_lat[lines.starts[segment] : lines.starts[segment + 1]].tolist(),
        }
        for segment in chosen
    ]
