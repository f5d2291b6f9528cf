"""The drive and the walk that an answer carries."""

import threading
from typing import Literal

import numpy as np
from cachetools import LRUCache, cached

from allocator.network.drive import Spots
from allocator.network.network import Network
from allocator.network.route import Route
from parking.geo import Point
from parking.inventory import network_of
from parking.models import Region, Request, Space
from parking.models.request import DRIVING, HOLDING
from parking.snapshots import on_the_road


def drive(request: Request) -> Route | None:
    """To the held space, else to the target, else to the destination."""
    if request.state not in DRIVING:
        return None
    return drive_to(network_of(request.region), request, request.space or request.target)


def drive_to(network: Network, request: Request, space: Space | None) -> Route | None:
    _, destination_xy, car = on_the_road(network, [request])
    goal = spot_of(network, space) if space else None
    if goal is None:
        both_ways, _ = network.drive.doorsteps(destination_xy)
        quicker = int(network.drive.paired_times_s(car, both_ways).argmin())
        goal = Spots(both_ways.edge[:, quicker], both_ways.offset_m[:, quicker])
    return network.drive.route(int(car.edge[0]), car.offset_m[0], int(goal.edge[0]), goal.offset_m[0])


def side(network: Network, space: Space) -> Literal["left", "right"] | None:
    """As the driver will meet it."""
    if (spot := spot_of(network, space)) is None:
        return None
    return "left" if space.face.on_left != bool(spot.edge[0] % 2) else "right"


def walk(request: Request) -> Route | None:
    """From the held space, or from the parked car, to the destination."""
    start = request.space.point if request.space else request.position
    if request.state not in HOLDING or start is None:
        return None
    return walk_between(request.region, start, request.destination)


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
