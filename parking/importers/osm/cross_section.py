"""What each side of a way holds, and how far from its centre line the curbs and parked cars are."""

from dataclasses import replace
from typing import NamedTuple

from parking.importers.osm import highways, inference, lanes, street_rules
from parking.importers.osm.extract import Tags
from parking.importers.osm.highways import Road
from parking.importers.osm.sides import Parking, Side, read_side
from parking.importers.osm.tagged_rules import joined
from parking.rules.clock import Clock
from parking.rules.curb_lengths import DIAGONAL, PARALLEL, PERPENDICULAR
from parking.rules.rule import Rules

SIDE_NAMES = ("right", "left")
_DEPTH_M = {PARALLEL: 2.0, DIAGONAL: 4.5, PERPENDICULAR: 5.0}
_SHARE_ON_ROADWAY = {"lane": 1.0, "half_on_kerb": 0.5, "beside": 0.0}
_NEAREST_TO_CENTRE_M = 1.5


class CrossSection(NamedTuple):
    """Each pair is the way's right, then its left."""

    sides: tuple[Side, ...]  # their rules include those of the street and its lanes
    estimated: tuple[bool, ...]
    entry: tuple[Rules | None, ...]  # when cars may not drive there
    half_width_m: float

    def car_from_centre_m(self, left: bool) -> float:
        side = self.sides[left]
        beyond_curb_m = _DEPTH_M[side.orientation] * (0.5 - _SHARE_ON_ROADWAY[side.place])
        return max(self.half_width_m + beyond_curb_m, _NEAREST_TO_CENTRE_M + _DEPTH_M[side.orientation] / 4)

    def back_from_centre_m(self, left: bool) -> float:
        """To the far edge of the parked cars."""
        return self.car_from_centre_m(left) + _DEPTH_M[self.sides[left].orientation] / 2


def cross_section(tags: Tags, road: Road, drives_on_left: bool, clock: Clock, infer: bool) -> CrossSection:
    entry = tuple(street_rules.entry(tags, road, name, drives_on_left, clock) for name in SIDE_NAMES)
    sides, estimated, parked_m = [], [], 0.0
    for name, closed in zip(SIDE_NAMES, entry, strict=True):
        side = read_side(tags, name, clock)
        bus_lane = lanes.bus_lane(tags, road, name, drives_on_left, clock)
        guess = infer and side.parking is Parking.UNTAGGED and not bus_lane
        guess = guess and inference.plausible(tags, road, name, drives_on_left)
        if guess or side.parking is Parking.YES:
            parked_m += _DEPTH_M[side.orientation] * _SHARE_ON_ROADWAY[side.place]
        for more in filter(None, (closed, bus_lane if bus_lane and _shares_lane(side, bus_lane) else None)):
            side = replace(side, rules=joined(side.rules, more))
            if side.rules.closed_to_all:
                side, guess = replace(side, parking=Parking.NO), False
        sides.append(side)
        estimated.append(guess)
    width_m = highways.tagged_width_m(tags) or sum(road.lanes) * highways.LANE_M + parked_m
    return CrossSection(tuple(sides), tuple(estimated), entry, width_m / 2)


def _shares_lane(side: Side, bus_lane: Rules) -> bool:
    """Tagged parking lies beside a bus lane that is always one, and in a bus lane that is one at times."""
    if side.parking is Parking.YES:
        return side.place != "beside" and not bus_lane.closed_to_all
    return side.parking is not Parking.SEPARATE
