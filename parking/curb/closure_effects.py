"""What a closure takes while it is in force."""

from typing import NamedTuple

import numpy as np
import shapely
from django.utils.translation import gettext as _
from shapely.geometry.base import BaseGeometry

from allocator.arrays import Bools
from allocator.network.curb import Curb
from allocator.network.diversion import Diversion
from parking.curb import closed_streets
from parking.curb.inventory import inventory_of
from parking.models import Region


class Effect(NamedTuple):
    spaces: int  # of those in service
    segments: frozenset[int]
    streets: list[str]  # the segments' names, each once


def of(region: Region, area: BaseGeometry, closes_street: bool) -> Effect:
    curb = inventory_of(region).curb
    segments = closed_streets.segments_in(curb.network, area) if closes_street else frozenset[int]()
    names = {str(curb.network.streets.name[segment]) or _("an unnamed street") for segment in segments}
    return Effect(int(_inside(curb, area).sum()), segments, sorted(names))


def cut_off(region: Region, area: BaseGeometry) -> int:
    """How many spaces outside the area no car can reach or leave while its streets are closed."""
    curb = inventory_of(region).curb
    if not (segments := closed_streets.segments_in(curb.network, area)):
        return 0
    served = Diversion.of(curb.network, segments).drive.core[curb.spots.edge]
    return int((~served & ~_inside(curb, area)).sum())


def _inside(curb: Curb, area: BaseGeometry) -> Bools:
    flat = shapely.transform(area, lambda at: curb.network.plane.to_xy(*at.T[::-1]))
    inside = ((curb.xy >= flat.bounds[:2]) & (curb.xy <= flat.bounds[2:])).all(axis=1)
    near = np.flatnonzero(inside)
    inside[near] = shapely.intersects_xy(flat, *curb.xy[near].T)
    return inside
