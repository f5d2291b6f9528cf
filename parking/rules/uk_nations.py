"""Which nation of the United Kingdom a place is in. They share a time zone, but not their bank holidays."""

import numpy as np

# The Scottish border in outline, continued out to sea at both ends: latitude by longitude.
_BORDER_LON = (-5.0, -3.6, -3.05, -2.83, -2.56, -2.2, -2.32, -2.03, -1.0)
_BORDER_LAT = (54.4, 54.8, 54.98, 55.13, 55.32, 55.47, 55.64, 55.81, 56.3)
_BORDER_DOUBT_DEGREES = 0.07
# Where the border runs north and south, so that a latitude says nothing: south, north, west, east.
_CHEVIOTS = (55.38, 55.72, -2.42, -2.1)
# The Welsh border likewise, as longitude by latitude. England and Wales have the same holidays.
_WALES_LAT = (51.3, 51.4, 51.6, 51.83, 52.05, 52.35, 52.8, 53.0, 53.2, 53.45)
_WALES_LON = (-6.0, -3.12, -2.66, -2.66, -3.12, -3.05, -3.12, -2.78, -2.96, -3.3)


def nation_at(lat: float, lon: float) -> str:
    """The ISO 3166-2 code of a place in the United Kingdom, or nothing close to the Scottish border."""
    if 53.9 < lat < 55.33 and lon < (-5.35 if lat < 55.0 else -5.9):
        return "NIR"
    north = lat - float(np.interp(lon, _BORDER_LON, _BORDER_LAT))
    south_end, north_end, west_end, east_end = _CHEVIOTS
    if abs(north) < _BORDER_DOUBT_DEGREES or (south_end < lat < north_end and west_end < lon < east_end):
        return ""
    if north > 0:
        return "SCT"
    in_wales = _WALES_LAT[0] < lat < _WALES_LAT[-1] and lon < np.interp(lat, _WALES_LAT, _WALES_LON)
    return "WLS" if in_wales else "ENG"
