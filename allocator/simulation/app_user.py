"""Drivers with the app."""

import numpy as np

from allocator.network.walk import WALK_MPS
from allocator.policies.snapshot import NO_SPACE
from allocator.simulation.day import Day
from allocator.simulation.district import District
from allocator.simulation.driver import Driver
from allocator.simulation.searchers import Cruiser, Habits
from allocator.simulation.service import Service
from allocator.simulation.street import Street

# A driver calls a block full only if they can see to its last space.
_SIGHT_M = 30.0


class AppUser(Driver):
    """Follows the app's advice, and reports."""

    def __init__(self, district: District, day: Day, number: int, service: Service, street: Street) -> None:
        super().__init__(district, day, number)
        self._service, self._street = service, street
        self._target = self._reported = NO_SPACE

    def read_app(self) -> None:
        target = self._service.target[self.number]
        if target != self._target:
            self._target, self._reported = target, NO_SPACE
            if target == NO_SPACE:
                self.head_for(*self.district.quicker_doorstep(self.destination, self.edge, self.offset_m))
            else:
                spots = self.district.curb.spots
                self.head_for(int(spots.edge[target]), float(spots.offset_m[target]))

    def takes(self, space: int, free: bool, now_s: float) -> bool:
        service = self._service
        if space == self._target and service.space[self.number] == space:
            if not free and space != self._reported:
                self.misses, self._reported = self.misses + 1, space
                service.report_taken(self.number, space, self._block_is_full(space), now_s)
            return free
        if service.guides:
            return free and (
                space == self._target or self.walk_s[space] * WALK_MPS <= service.look_within_m[self.number]
            )
        return free and self.misses > 0 and not service.scenario.obedient

    def _block_is_full(self, space: int) -> bool:
        curb = self.district.curb
        block = np.flatnonzero(curb.face == curb.face[space])
        in_sight = curb.spots.offset_m[block].max() <= curb.spots.offset_m[space] + _SIGHT_M
        return self._service.guides and in_sight and not any(map(self._street.is_free, block.tolist()))

    def at_goal(self, now_s: float) -> None:
        """With nothing new to go by, round the block."""
        self.head_for(*self.goal)

    def parked(self, space: int, now_s: float) -> None:
        self._service.report_parked(self.number, space, now_s)

    def left(self, space: int, now_s: float) -> None:
        self._service.report_left(self.number, now_s)


class Liar(AppUser):
    """Calls the block of each space that they are given full, unseen, until they tire of it and park."""

    lies_left = 20

    def read_app(self) -> None:
        if self.lies_left and (space := self._service.space[self.number]) not in (NO_SPACE, self._reported):
            self._service.report_taken(self.number, space, True, self._service.now_s)
            self.lies_left, self._reported = self.lies_left - 1, space
        else:
            super().read_app()


class Stubborn(Cruiser):
    """Has the app open and reports parking and leaving, but cruises."""

    def __init__(self, district: District, day: Day, number: int, habits: Habits, service: Service) -> None:
        super().__init__(district, day, number, habits)
        self._service = service

    def parked(self, space: int, now_s: float) -> None:
        self._service.report_parked(self.number, space, now_s)

    def left(self, space: int, now_s: float) -> None:
        self._service.report_left(self.number, now_s)
