"""What moves the cars: the interface, and the built-in engine at free-flow speeds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

from allocator.network.drive import DriveGraph

# Part of one second's drive: the edge, from and to what offset, and how long before the second's end.
Leg = tuple[int, float, float, float]


class Engine(Protocol):
    teleported: set[int]

    def enter(self, car: int, path: Sequence[int], offset_m: float) -> None: ...

    def steer(self, car: int, path: Sequence[int]) -> None:
        """The path begins with the edge of the car's last leg."""

    def remove(self, car: int) -> None: ...

    def step(self) -> Iterator[tuple[int, list[Leg]]]:
        """Moves on one second, and gives the legs of each car that moved."""

    def close(self) -> None: ...


@dataclass(slots=True)
class _Car:
    ahead: list[int]  # backwards: the last is the edge it is on
    offset_m: float
    waiting_s: float = 0.0


class FreeFlow:
    """Every car drives at the speed limit and never meets another."""

    def __init__(self, drive: DriveGraph) -> None:
        self.teleported: set[int] = set()
        self._length_m, self._speed_mps = drive.streets.length_m.tolist(), drive.streets.speed_mps.tolist()
        self._delay_s = _delays_s(drive)
        self._cars: dict[int, _Car] = {}

    def enter(self, car: int, path: Sequence[int], offset_m: float) -> None:
        self._cars[car] = _Car(list(path)[::-1], offset_m)

    def steer(self, car: int, path: Sequence[int]) -> None:
        self._cars[car].ahead = list(path)[::-1]

    def remove(self, car: int) -> None:
        del self._cars[car]

    def step(self) -> Iterator[tuple[int, list[Leg]]]:
        for number, car in list(self._cars.items()):
            if car.waiting_s >= 1:
                car.waiting_s -= 1
            else:
                yield number, self._move(car)

    def _move(self, car: _Car) -> list[Leg]:
        legs: list[Leg] = []
        left_s = 1.0
        while True:
            edge, from_m = car.ahead[-1], car.offset_m
            waited_s = min(left_s, car.waiting_s)
            car.waiting_s, left_s = car.waiting_s - waited_s, left_s - waited_s
            to_end_s = (self._length_m[edge] - from_m) / self._speed_mps[edge]
            if to_end_s > left_s or len(car.ahead) == 1:
                car.offset_m = min(self._length_m[edge], from_m + left_s * self._speed_mps[edge])
                return [*legs, (edge, from_m, car.offset_m, 0.0)]
            left_s -= to_end_s
            legs.append((edge, from_m, self._length_m[edge], left_s))
            car.ahead.pop()
            car.offset_m, car.waiting_s = 0.0, self._delay_s[edge, car.ahead[-1]]

    def close(self) -> None:
        self._cars.clear()


@lru_cache(maxsize=1)
def _delays_s(drive: DriveGraph) -> dict[tuple[int, int], float]:
    """In a city, this takes longer than a short run."""
    turns = drive.turns
    pairs = zip(turns.edge[turns.source].tolist(), turns.edge[turns.target].tolist(), strict=True)
    return dict(zip(pairs, turns.delay_s.tolist(), strict=True))
