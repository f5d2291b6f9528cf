from dataclasses import dataclass

from allocator.arrays import Floats


@dataclass(frozen=True)
class Route:
    xy: Floats  # (points, 2)
    distance_m: float
    duration_s: float
    edges: tuple[int, ...] = ()  # of a drive
    start_m: float = 0.0  # along the first of them
