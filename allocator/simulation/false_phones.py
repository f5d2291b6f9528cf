"""Phones that have no car. Each is a liar's second phone, and makes the same calls as any other.

The liar's own car parks as it would have, so the curb is just as full with these phones as without them.
"""

import math

import numpy as np

from allocator.network.plane import heading
from allocator.policies.trip import DRIVING, Fix
from allocator.policies.trust import SIGHT_M
from allocator.simulation.day import Day
from allocator.simulation.district import District
from allocator.simulation.server import Server, Told

_RACING_MPS = 60.0
# It begins a new request this often, in the hope of a clean slate.
_RENEWAL_S = 240.0


class FalsePhone:
    """Claims to drive its route at the speed limit, past every stretch, and never parks."""

    _starts_at_the_door = False

    def __init__(self, district: District, day: Day, owner: int, server: Server) -> None:
        self.number, self.start_s = len(day) + owner, float(day.start_s[owner])
        self._district, self._server, self._streets = district, server, district.drive.streets
        x, y = district.destination_xy[day.destination[owner]].tolist()
        self._door_xy, self._asked_s = (x, y), self.start_s
        origin = int(day.origin.edge[owner]), float(day.origin.offset_m[owner])
        door = district.quicker_doorstep(int(day.destination[owner]), *origin)
        self._edge, self._offset_m = door if self._starts_at_the_door else origin
        self._told: Told | None = None

    def call(self, elapsed_s: float, now_s: float) -> None:
        self._advance(elapsed_s)
        xy, facing = self._streets.at(np.array([self._edge]), np.array([self._offset_m]))
        fix = Fix((xy.item(0), xy.item(1)), heading(facing).item())
        if self._told and now_s - self._asked_s >= _RENEWAL_S:
            self._server.cancel(self.number, now_s)
            self._told = None
        if self._told is None:
            self._server.ask(self.number, fix.xy, self._door_xy, now_s)
            self._asked_s = now_s
        told = self._server.position(self.number, fix, now_s)
        self._told = told if told.state in DRIVING else None
        if told.space is not None:
            self._given(told.space, now_s)

    def _advance(self, elapsed_s: float) -> None:
        if self._told and (course := self._told.course):
            at_m = self._told.progress_m + elapsed_s * self._speed_mps()
            at_m = min(at_m, float(course.legs["end_m"][-1]))
            leg = course.leg_at(at_m)
            self._edge, self._offset_m = int(course.legs["edge"][leg]), at_m - course.start_m(leg)

    def _speed_mps(self) -> float:
        return float(self._streets.speed_mps[self._edge])

    def _given(self, space: int, now_s: float) -> None:
        """Called with each answer that names a held space."""


class Lurking(FalsePhone):
    """Is there minutes before any honest driver who could contradict it."""

    _starts_at_the_door = True


class Racing(FalsePhone):
    def _speed_mps(self) -> float:
        return _RACING_MPS


class Tapping(FalsePhone):
    """Also calls the block of each space that it is given full, from near enough to pass for honest."""

    def _given(self, space: int, now_s: float) -> None:
        xy = self._streets.point(self._edge, self._offset_m)
        if math.dist(xy, self._district.curb.xy[space]) <= SIGHT_M:
            self._server.taken(self.number, space, True, now_s)


class Leaving(FalsePhone):
    """Claims to park in each space that it is given and to leave at once, so that the space seems free."""

    def _given(self, space: int, now_s: float) -> None:
        self._server.parked(self.number, space, now_s)
        self._server.left(self.number, now_s)
        self._told = None


KINDS = {"passing": FalsePhone, "lurking": Lurking, "racing": Racing, "tapping": Tapping, "leaving": Leaving}
