"""The walk back to a car, which needs no trip."""

import math

from django.utils.translation import gettext as _

from parking.curb import coverage
from parking.curb.inventory import network_of
from parking.lib.errors import NotCovered
from parking.lib.geo import Point
from parking.trips import ways
from parking.trips.ways import Way

# Twice the longest walk that a driver can ask for. No search of the paths goes farther.
_LONGEST_M = 10_000
_OFF_THE_PATHS_M = 1000


def between(start: Point, end: Point) -> Way:
    network = network_of(coverage.region_for(end))
    coverage.check_not_swapped(start, end)
    if start.distance_m(end) <= _LONGEST_M:
        xy = network.plane.to_xy(*zip(start, end, strict=True))
        anchors = network.walk.anchor(xy)
        if anchors.gap_m[0].min() > _OFF_THE_PATHS_M:
            raise NotCovered(
                _("The walk would start outside the streets that this service covers."), "outside_regions"
            )
        near = math.isfinite(network.walk.distances_m(anchors[[0]], anchors[[1]], _LONGEST_M)[0])
        if near and (way := ways.of(network, network.walk.route(xy[0], xy[1]))):
            return way
    raise NotCovered(_("That is too far to walk: over %(km)d km.") % {"km": _LONGEST_M // 1000}, "too_far")
