"""The hidden truth: which car stands in each space."""

import numpy as np

from allocator.simulation.day import OtherCars

_FREE = -1


class Street:
    def __init__(self, others: OtherCars) -> None:
        self.usual = others.usual
        self._car = np.full(len(others.usual), _FREE)
        self._first_driver = len(others.space)  # other cars are numbered first
        stays = list(
            enumerate(
                zip(others.space.tolist(), others.from_s.tolist(), others.until_s.tolist(), strict=True)
            )
        )
        arrivals = [(from_s, False, space, car) for car, (space, from_s, _) in stays]
        departures = [(until_s, True, space, car) for car, (space, _, until_s) in stays]
        self._events = sorted(arrivals + departures, reverse=True)

    def advance(self, now_s: float) -> None:
        while self._events and self._events[-1][0] <= now_s:
            _, leaves, space, car = self._events.pop()
            if self._car[space] == (car if leaves else _FREE):
                self._car[space] = _FREE if leaves else car

    def is_free(self, space: int) -> bool:
        return self._car[space] == _FREE

    def is_free_for(self, space: int, driver: int) -> bool:
        return self._car[space] in (_FREE, self._first_driver + driver)

    @property
    def free(self) -> np.ndarray:
        return self._car == _FREE

    def park(self, space: int, driver: int) -> None:
        self._car[space] = self._first_driver + driver

    def leave(self, space: int) -> None:
        self._car[space] = _FREE
