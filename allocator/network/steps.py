"""The turns of a drive."""

from typing import Literal, NamedTuple

import numpy as np

from allocator.network.route import Route
from allocator.network.streets import Streets

Turn = Literal["left", "right", "slight_left", "slight_right", "straight", "u_turn"]

_SLIGHT_DEGREES, _TURN_DEGREES = 25, 50


class Step(NamedTuple):
    after_m: float  # from the start of the route
    turn: Turn
    street: str


def steps(streets: Streets, route: Route) -> list[Step]:
    """A bend with no other way to go is no turn, and going straight on is told only if the name changes."""
    if len(route.edges) < 2:
        return []
    edge, onward = np.array(route.edges[:-1]), np.array(route.edges[1:])
    degrees = (streets.leaving[onward] - streets.leaving[edge ^ 1]) % 360 - 180
    forks = streets.ways_out[streets.head[edge]] - streets.open[edge ^ 1] > 1
    after_m, names = streets.length_m[edge].cumsum() - route.start_m, streets.name[onward >> 1]
    renamed, back = (streets.name[edge >> 1] != names) & (names != ""), edge ^ 1 == onward
    told = back | renamed | (forks & (np.abs(degrees) >= _SLIGHT_DEGREES))
    return [
        Step(at_m, "u_turn" if turns_back else _turn(angle), name)
        for at_m, turns_back, angle, name in zip(
            *(each[told].tolist() for each in (after_m, back, degrees, names)), strict=True
        )
    ]


def _turn(degrees: float) -> Turn:
    if abs(degrees) < _SLIGHT_DEGREES:
        return "straight"
    if abs(degrees) < _TURN_DEGREES:
        return "slight_right" if degrees > 0 else "slight_left"
    return "right" if degrees > 0 else "left"
