"""What staff have said of the curb, for each block face."""

import numpy as np
import shapely

from allocator.arrays import Floats
from allocator.network.curb import Curb
from allocator.policies.chances import DEFAULT_GUESS, FIRST_GUESSES
from parking.models import Region


def said(region: Region) -> tuple[object, ...]:
    """Changes when a guess does, and is empty if there is none."""
    zones = region.zones.exclude(first_guess="").order_by("id").values_list("id", "first_guess")
    return *filter(None, [region.first_guess]), *zones


def of_faces(region: Region, curb: Curb) -> Floats:
    """The share of each one's spaces that is taken to be free."""
    otherwise = FIRST_GUESSES[region.first_guess or DEFAULT_GUESS]
    if not (zones := region.zones.exclude(first_guess="")):
        return np.full(len(curb.face_sample), otherwise)
    lon, lat = curb.network.plane.to_lon_lat(curb.xy[curb.face_sample]).T
    free = np.full(len(lon), np.nan)
    for zone in zones:
        inside = shapely.intersects_xy(zone.shape, lon, lat)
        free[inside] = np.fmin(free[inside], FIRST_GUESSES[zone.first_guess])
    return np.nan_to_num(free, nan=otherwise)
