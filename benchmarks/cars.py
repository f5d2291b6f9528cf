"""A car that drives what its phone holds, and parks on a stretch as often as the stretch's chance says."""

import math
from typing import Any

import numpy as np

Answer = dict[str, Any]

_METRES_A_DEGREE = 111_200
# A driver misses a turn once in this distance, and is then this far aside.
_WRONG_TURN_EVERY_M, _ASIDE_M = 10_000, 80
_SLOWEST_MPS = 3


class Car:
    def __init__(self, answer: Answer, rng: np.random.Generator) -> None:
        self._rng, self.parked = rng, False
        # What is left of its bad luck: a stretch uses up as much as it has free spaces on average.
        self._luck, self._to_wrong_turn_m = rng.exponential(), rng.exponential(_WRONG_TURN_EVERY_M)
        self.hear(answer)

    def hear(self, answer: Answer) -> None:
        if way := answer["search"] or answer["route"]:
            self._points, self._stretches = way["geometry"]["coordinates"], way.get("stretches", ())
            self._speed_mps = max(_SLOWEST_MPS, way["distance_m"] / max(1, way["duration_s"]))
            self._at_m, self._piece, self._piece_m = 0.0, 0, 0.0

    def drive(self, seconds: float) -> tuple[float, bool]:
        """Says after how long the phone calls, and whether the car has left its route by then."""
        if self.parked:
            return seconds, False
        metres = min(seconds * self._speed_mps, self._to_wrong_turn_m)
        self._at_m = self._looking(self._at_m, self._at_m + metres)
        self._to_wrong_turn_m -= metres
        if self._to_wrong_turn_m > 0 or self.parked:
            return seconds, False
        self._to_wrong_turn_m = self._rng.exponential(_WRONG_TURN_EVERY_M)
        return metres / self._speed_mps, True

    def _looking(self, from_m: float, to_m: float) -> float:
        """How far it gets."""
        for stretch in self._stretches:
            first_m, last_m = max(from_m, stretch["from_m"]), min(to_m, stretch["to_m"])
            if first_m >= to_m:
                break
            if first_m < last_m:
                free = -math.log(max(1e-3, 1 - stretch["chance"])) / (stretch["to_m"] - stretch["from_m"])
                if self._luck < free * (last_m - first_m):
                    self.parked = True
                    return first_m + self._luck / free
                self._luck -= free * (last_m - first_m)
        return to_m

    def position(self, astray: bool = False) -> dict[str, float]:
        narrowing = math.cos(math.radians(self._points[0][1]))
        while True:
            (lon, lat), (to_lon, to_lat) = self._points[self._piece : self._piece + 2]
            east, north = (to_lon - lon) * narrowing, to_lat - lat
            length_m = math.hypot(east, north) * _METRES_A_DEGREE
            if self._piece_m + length_m > self._at_m or self._piece + 2 == len(self._points):
                break
            self._piece, self._piece_m = self._piece + 1, self._piece_m + length_m
        share, angle = min(1, (self._at_m - self._piece_m) / (length_m or 1)), math.atan2(east, north)
        lon, lat = lon + share * (to_lon - lon), lat + share * north
        if astray:
            angle, aside = angle + math.pi / 2, _ASIDE_M / _METRES_A_DEGREE
            lon, lat = lon + aside * math.sin(angle) / narrowing, lat + aside * math.cos(angle)
        return {"lat": lat, "lon": lon, "heading": math.degrees(angle) % 360}
