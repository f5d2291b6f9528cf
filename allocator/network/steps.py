"""The turns of a drive."""

from typing import Literal, NamedTuple

import numpy as np

from allocator.network.plane import heading
from allocator.network.route import Route
from allocator.network.streets import Streets

Turn = Literal["left", "right", "slight_left", "slight_right", "straight", "u_turn"]

# A street's direction is taken over this length, since its last metre may bend any way.
_NEAR_JUNCTION_M = 12.0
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
    length_m = streets.length_m[edge]
    arriving = streets.at(edge, length_m)[0] - streets.at(edge, length_m - _NEAR_JUNCTION_M)[0]
    leaving = (
        streets.at(onward, np.full(len(edge), _NEAR_JUNCTION_M))[0]
        - streets.at(onward, np.zeros(len(edge)))[0]
    )
    degrees = (heading(leaving) - heading(arriving) + 180) % 360 - 180
    forks = streets.ways_out[streets.head[edge]] - streets.open[edge ^ 1] > 1
    after_m, names = length_m.cumsum() - route.start_m, streets.name[onward // 2].tolist()
    renamed = (streets.name[edge // 2] != names) & (streets.name[onward // 2] != "")
    found = []
    for at, name in enumerate(names):
        turn: Turn = "u_turn" if edge[at] ^ 1 == onward[at] else _turn(degrees[at])
        if turn == "u_turn" or renamed[at] or (forks[at] and turn != "straight"):
            found.append(Step(float(after_m[at]), turn, name))
    return found


def _turn(degrees: float) -> Turn:
    if abs(degrees) < _SLIGHT_DEGREES:
        return "straight"
    if abs(degrees) < _TURN_DEGREES:
        return "slight_right" if degrees > 0 else "slight_left"
    return "right" if degrees > 0 else "left"
