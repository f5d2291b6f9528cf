"""Finds the spaces that lie where one of the city's lists says that no car may stand."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from allocator.arrays import Bools, Floats, Ints
from parking.curb import faces, overlaps
from parking.curb.inventory import network_of
from parking.curb.overlaps import Footprints
from parking.curb.space_rows import MAP, STAFF
from parking.models import Region, SpaceSource
from parking.rules.rule import Rules

_REACH_M = 3.0
# A point this near to the middle of a street may mean either side.
_MIDDLE_M = 0.5
# Two lists that agree this closely speak of the same meter.
_SAME_METER_M = 0.5


def forbidden(region: Region, spots: Footprints, origin: Ints, sources: list[SpaceSource]) -> Bools:
    """A removed meter takes the map's spaces and another list's row for it. "No parking" takes all others."""
    hit, plane = np.zeros(len(origin), dtype=bool), network_of(region).plane
    for source in sources:
        others = ~np.isin(origin, [MAP, STAFF, source.pk])
        for points, among in ((source.forbidden, origin == MAP), (source.banned, others)):
            if points and among.any():
                tree = KDTree(_along(region, points)[0][:, None])
                hit[among] |= tree.query(spots.along_m[among, None])[0] < _REACH_M
        if source.forbidden and others.any():
            xy = plane.to_xy(*np.array(source.forbidden).T[::-1])
            unreplaced = KDTree(spots.xy[origin == source.pk]).query(xy)[0] > _REACH_M
            hit[others] |= KDTree(xy[unreplaced]).query(spots.xy[others])[0] < _SAME_METER_M
    return hit


def dated(region: Region, along_m: Floats, source: SpaceSource) -> Iterator[tuple[int, Rules]]:
    """Each space under a ban that holds between dates, with that ban."""
    if not (points := [point for _, its_points in source.dated_bans for point in its_points]):
        return
    bans = [Rules.from_json(terms, known=False, unreadable="") for terms, _ in source.dated_bans]
    ban_of = np.repeat(np.arange(len(bans)), [len(its_points) for _, its_points in source.dated_bans])
    banned_m, point = _along(region, points)
    under = KDTree(along_m[:, None]).query_ball_point(banned_m[:, None], _REACH_M)
    for ban, spaces in zip(ban_of[point].tolist(), under, strict=True):
        yield from ((space, bans[ban]) for space in spaces)


def _along(region: Region, lon_lat: list[list[float]]) -> tuple[Floats, Ints]:
    """Places on block faces, as `overlaps.along` gives them, and which point means each."""
    network = network_of(region)
    placing = faces.place(network, network.plane.to_xy(*np.array(lon_lat).T[::-1]))
    meant = np.column_stack([~placing.on_left, placing.on_left])
    meant[placing.distance_m < _MIDDLE_M] = True
    meant[placing.distance_m > faces.FARTHEST_FROM_STREET_M] = False
    both_m = overlaps.along(faces.ids(region)[placing.segment], placing.offset_m[:, None])
    return both_m[meant], meant.nonzero()[0]
