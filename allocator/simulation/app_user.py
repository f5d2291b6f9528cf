"""Drivers with the app. The simulator and the demo both use these."""

from collections.abc import Callable
from functools import partial

import numpy as np

from allocator.arrays import XY
from allocator.network.walk import WALK_MPS
from allocator.policies.course import Course
from allocator.policies.snapshot import CYCLE_S
from allocator.policies.trip import DRIVING
from allocator.simulation.day import Day
from allocator.simulation.district import District
from allocator.simulation.driver import Driver
from allocator.simulation.phone import Gps, Phones
from allocator.simulation.searchers import Cruiser, Habits
from allocator.simulation.server import Told
from allocator.simulation.street import Street

# A driver calls a block full only if they can see to its last space.
_SIGHT_M = 30.0
# A turn that is announced later than this before it is missed.
_REACTION_S = 2.0


class PhoneOwner(Driver):
    """Sends positions when the server asks for them, and reports parking and leaving."""

    told: Told | None = None

    def connect(self, phones: Phones, day: Day, guided: bool) -> None:
        scenario = phones.scenario
        self.phones, self.guided, self.next_call_s = phones, guided, 0.0
        self._rng = np.random.default_rng([day.seed, self.number, 1])
        self.gps = Gps(scenario.gps_noise_m if guided else scenario.paper_gps_noise_m, self._rng)
        # As in the paper, its drivers are heard in every cycle and hear of its result at once.
        self.eager = scenario.eager or not guided

    def call(self, xy: XY, heading: float, now_s: float) -> None:
        server, fix = self.phones.server, self.gps.fix(xy, heading, now_s)
        if self.told is None or self.told.state not in DRIVING:
            door_x, door_y = self.district.destination_xy[self.destination].tolist()
            server.ask(self.number, fix.xy, (door_x, door_y), now_s)
        told = server.position(self.number, fix, now_s)
        self.next_call_s = now_s + (CYCLE_S - now_s % CYCLE_S if self.eager else told.poll_after_s)
        self.hear(told, now_s)

    def hear(self, told: Told, now_s: float) -> None:
        self.told = told

    def report(self, call: Callable[[float], None], now_s: float, may_be_lost: bool = False) -> None:
        scenario = self.phones.scenario
        if not (may_be_lost and self._rng.random() < scenario.missing_reports):
            self.phones.send(call, now_s + self._rng.exponential(scenario.report_delay_s))

    def parked(self, space: int, now_s: float) -> None:
        """Nobody knows a space's number, unless it is the one that they were sent to."""
        x, y = self.district.curb.xy[space].tolist()
        own = not self.guided and self.told is not None and self.told.space == space
        where = space if own else self.gps.fix((x, y), None, now_s)
        self.report(partial(self.phones.server.parked, self.number, where), now_s, may_be_lost=True)

    def left(self, space: int, now_s: float) -> None:
        self.report(partial(self.phones.server.left, self.number), now_s, may_be_lost=True)


class AppUser(PhoneOwner):
    """Follows the last advice received: the search route if there is one, and otherwise the space."""

    def __init__(self, district: District, day: Day, number: int, street: Street) -> None:
        super().__init__(district, day, number)
        self._street, self._taps = street, bool(day.taps[number])
        self._aim = self._reported = self._course = None
        self.leg = -1  # of the course that the car is on, if any

    _aim: int | None
    _reported: int | None
    _course: Course | None

    def hear(self, told: Told, now_s: float) -> None:
        self.told, aim = told, told.target if told.space is None else told.space
        if told.course:
            if told.course is not self._course or self.leg < 0:
                self._take_up(told.course, told.progress_m)
        elif self.leg < 0 and (aim != self._aim or self.guided):
            self._head_for_space(aim)
        if aim != self._aim:
            self._aim, self._reported = aim, None

    def _head_for_space(self, space: int | None) -> None:
        district = self.district
        drive = district.curb.network.onward if self.guided else district.drive
        if space is None:
            self.head_for(
                *district.quicker_doorstep(self.destination, self.edge, self.offset_m, drive), drive
            )
        else:
            self.head_for(
                int(district.curb.spots.edge[space]), float(district.curb.spots.offset_m[space]), drive
            )

    def _take_up(self, course: Course, progress_m: float) -> None:
        edges, streets = course.legs["edge"].tolist(), self.district.drive.streets
        near = range(course.leg_at(progress_m - 50), course.leg_at(progress_m + 250) + 1)
        leg = next((leg for leg in near if edges[leg] == self.edge), -1)
        too_late = streets.length_m[self.edge] - self.offset_m < _REACTION_S * streets.speed_mps[self.edge]
        if leg < 0 or (too_late and edges[leg + 1 : leg + 2] not in ([], [self.next_edge])):
            return
        self._course, self.leg, self._edges = course, leg, edges
        self.goal = -1, 0.0
        self.drive_along(edges[leg:])

    def on_edge(self, edge: int, now_s: float) -> None:
        super().on_edge(edge, now_s)
        if self.leg >= 0:
            self.leg = self.leg + 1 if self._edges[self.leg + 1 : self.leg + 2] == [edge] else -1

    def at_goal(self, now_s: float) -> None:
        """With nothing new to go by, round the block."""
        self._head_for_space(self._aim)

    def takes(self, space: int, free: bool, now_s: float) -> bool:
        told = self.told
        if told and space == told.space:
            if not free and space != self._reported:
                self.misses, self._reported = self.misses + 1, space
                if self._taps or not self.guided:
                    self.report_taken(space, self.guided and self._block_is_full(space), now_s)
            return free
        if not (free and told):
            return False
        if not self.guided:
            return self.misses > 0 and not self.phones.scenario.obedient
        if self._course and self.leg >= 0:
            return self._on_a_stretch(self._course, space)
        return space == told.target or self.walk_s[space] * WALK_MPS <= told.look_within_m

    def _on_a_stretch(self, course: Course, space: int) -> bool:
        """A person knows no list of spaces. They also take one that their GPS shows within a stretch."""
        curb, start_m = self.district.curb, course.start_m(self.leg)
        stops = course.between(start_m - 0.01, float(course.legs["end_m"][self.leg]) + 0.01)
        if space in stops["space"]:
            return True
        alike = (curb.face[stops["space"]] == curb.face[space]) & (
            curb.rule_set[stops["space"]] == curb.rule_set[space]
        )
        if not alike.any():
            return False
        facing = curb.network.streets.at(curb.spots.edge[[space]], curb.spots.offset_m[[space]])[1][0]
        seems_m = start_m + curb.spots.offset_m[space] + facing @ self.gps.error
        stops = stops[alike]
        return bool(
            set(stops["stretch"][stops["at_m"] <= seems_m]) & set(stops["stretch"][stops["at_m"] >= seems_m])
        )

    def report_taken(self, space: int, whole_block: bool, now_s: float) -> None:
        self.taps += 1
        self.report(partial(self.phones.server.taken, self.number, space, whole_block), now_s)

    def _block_is_full(self, space: int) -> bool:
        curb = self.district.curb
        block = np.flatnonzero(curb.face == curb.face[space])
        in_sight = curb.spots.offset_m[block].max() <= curb.spots.offset_m[space] + _SIGHT_M
        return in_sight and not any(map(self._street.is_free, block.tolist()))


class Liar(AppUser):
    """Calls the block of each space that they are given full, unseen, until they tire of it and park."""

    lies_left, _lied_about = 20, -1

    def connect(self, phones: Phones, day: Day, guided: bool) -> None:
        super().connect(phones, day, guided)
        self.eager = True

    def hear(self, told: Told, now_s: float) -> None:
        super().hear(told, now_s)
        if self.lies_left and told.space is not None and told.space != self._lied_about:
            self.report_taken(told.space, True, now_s)
            self.lies_left, self._lied_about = self.lies_left - 1, told.space

    def takes(self, space: int, free: bool, now_s: float) -> bool:
        return not self.lies_left and super().takes(space, free, now_s)


class Stubborn(PhoneOwner, Cruiser):
    """Has the app open and reports parking and leaving, but cruises."""


class HandingOff(PhoneOwner, Cruiser):
    """Lets another app navigate to the door. A push names a street; if that is full, they cruise."""

    def __init__(self, district: District, day: Day, number: int, habits: Habits) -> None:
        super().__init__(district, day, number, habits)
        self.head_for(*district.quicker_doorstep(self.destination, self.edge, self.offset_m))
        self._face, self._cruising = -1, False

    def call(self, xy: XY, heading: float, now_s: float) -> None:
        if self.told is None:
            super().call(xy, heading, now_s)
            self.phones.server.hand_off(self.number, now_s)
        self.next_call_s, curb = now_s + CYCLE_S, self.district.curb
        if self._face < 0 and (space := self.phones.server.read(self.number).space) is not None:
            self._face, edge = curb.face[space], int(curb.spots.edge[space])
            self.head_for(edge, float(curb.spots.offset_m[curb.along(edge)[-1]]))

    def takes(self, space: int, free: bool, now_s: float) -> bool:
        return (free and self.district.curb.face[space] == self._face) or (
            self._cruising and super().takes(space, free, now_s)
        )

    def at_goal(self, now_s: float) -> None:
        self._cruising = True
        super().at_goal(now_s)
