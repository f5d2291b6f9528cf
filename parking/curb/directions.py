"""Drives and walks between places on a region's streets."""

import threading
from typing import Literal

import numpy as np
from cachetools import LRUCache, cached

from allocator.network.diversion import Diversion
from allocator.network.drive import Spots
from allocator.network.network import Network
from allocator.network.route import Route
from allocator.policies.position_estimate import on_the_road
from parking.curb.inventory import network_of
from parking.lib.geo import Point
from parking.models import Region, Space


def drive_from(
    network: Network,
    position: Point,
    heading: float | None,
    destination: Point,
    space: Space | None = None,
    u_turns: bool = True,
) -> Route | None:
    """To the space, or to the destination if there is none or a closed street is in the way."""
    if isinstance(network, Diversion):
        if not network.passable:
            return None
        if space and cut_off(network, space):
            space = None
    xy, destination_xy = network.plane.to_xy(*zip(position, destination, strict=True))[:, None]
    car = on_the_road(network, xy, np.array([heading], dtype=float), destination_xy)
    goals = (space and spot_of(network, space)) or network.drive.doorsteps(destination_xy)[0]
    ends = dict.fromkeys(zip(goals.edge.ravel().tolist(), goals.offset_m.ravel().tolist(), strict=True))
    drive = network.drive if u_turns else network.onward
    return drive.quickest_route(int(car.edge[0]), float(car.offset_m[0]), ends, following=True)


def cut_off(network: Diversion, space: Space) -> bool:
    spot = spot_of(network, space)
    return spot is not None and not network.drive.core[spot.edge[0]]


def side(network: Network, space: Space) -> Literal["left", "right"] | None:
    """As the driver will meet it."""
    if (spot := spot_of(network, space)) is None:
        return None
    return "left" if space.face.on_left != bool(spot.edge[0] % 2) else "right"


def walk_between(region: Region, start: Point, destination: Point) -> Route | None:
    return _walk(network_of(region), start, destination)


def spot_of(network: Network, space: Space) -> Spots | None:
    """None for a space whose street has gone."""
    if space.face.segment is None or space.retired_at:
        return None
    edge = network.streets.approach(np.array([space.face.segment]), np.array([space.face.on_left]))
    return Spots(edge, network.streets.flip(edge, np.array([space.offset_m])))


@cached(LRUCache(20_000), lock=threading.Lock())
def _walk(network: Network, start: Point, destination: Point) -> Route | None:
    return network.walk.route(network.plane.to_xy(*start), network.plane.to_xy(*destination))
