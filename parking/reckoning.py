"""Estimates where a car is while another app navigates it. The estimate is never stored."""

from datetime import datetime, timedelta

import numpy as np

from allocator.arrays import Floats
from allocator.network.lines import Lines
from allocator.network.plane import heading, norm
from parking import directions
from parking.inventory import network_of
from parking.models import Region, Request

# For the part of a drive that lies outside the region's streets, as the crow flies.
OFF_MAP_MPS = 8.0
# Traffic and lights make a drive take this much longer than at the speed limits.
_TRAFFIC = 1.3
# The estimate is rough and a push takes time, so the space is held this long before the estimated arrival.
_NOTICE_S = 120


def advance(request: Request, region: Region, now: datetime) -> None:
    """Moves a handed-off request, in memory, along the way to its destination."""
    if not request.handed_off:
        return
    way, seconds = _way(request, region)
    elapsed_s = max(0.0, (now - request.position_at).total_seconds())
    line = Lines.of([way])
    travelled_m = np.interp(elapsed_s, seconds, line.vertex_offsets_m(0)[[0, 1, -1]])
    xy, tangent = line.at(np.array([0]), np.array([travelled_m]))
    request.lon, request.lat = network_of(region).plane.to_lon_lat(xy[0]).tolist()
    request.heading, request.position_at = float(heading(tangent[0])), now
    request.urgent |= seconds[-1] - elapsed_s <= _NOTICE_S


def drive_left(request: Request) -> timedelta:
    return timedelta(seconds=_way(request, request.region)[1][-1])


def _way(request: Request, region: Region) -> tuple[Floats, list[float]]:
    """The line to follow, and when the car is at its start, on the region's streets, and at its end."""
    assert request.position
    network = network_of(region)
    here, route = network.plane.to_xy(*request.position), directions.drive_to(network, request, None)
    rest, duration_s = (
        (route.xy, route.duration_s) if route else (network.plane.to_xy(*request.destination), 0.0)
    )
    way = np.vstack([here, rest])
    joins_s = float(norm(way[1] - here)) / OFF_MAP_MPS
    return way, [0.0, joins_s, joins_s + _TRAFFIC * duration_s]
