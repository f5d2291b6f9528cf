"""Where parking is plausible on a street that has no parking tags."""

from parking.importers.osm import highways
from parking.importers.osm.extract import Tags
from parking.importers.osm.highways import Road

_QUIET = ("residential", "unclassified", "tertiary")
_BUSY = ("secondary", "primary")
_FASTEST_KMH = 57  # 35 mph
_ONE_SIDE_FROM_M, _BOTH_SIDES_FROM_M = 5.0, 7.0


def plausible(tags: Tags, road: Road, side: str, drives_on_left: bool) -> bool:
    kind = tags["highway"]
    if kind not in _QUIET + _BUSY or highways.is_roundabout(tags) or not highways.at_ground(tags):
        return False
    # Without a name, anything but a residential street is mostly a slip road or a country lane.
    if max(road.speed_kmh) > _FASTEST_KMH or (kind != "residential" and "name" not in tags):
        return False

    nearside = (side == "left") == (drives_on_left == road.open[0])
    one_way = not all(road.open)
    keys = [f"{lane}:{where}" for lane in ("cycleway", "busway") for where in (side, "both")]
    if nearside or not one_way:
        keys += ["cycleway", "busway"]
    if any(tags.get(key) in ("lane", "opposite_lane", "share_busway") for key in keys):
        return False

    width_m = highways.tagged_width_m(tags) or _BOTH_SIDES_FROM_M
    if nearside:
        return width_m >= _ONE_SIDE_FROM_M
    # The offside of a busy one-way is usually the middle of a divided road.
    return width_m >= _BOTH_SIDES_FROM_M and not (one_way and (kind in _BUSY or "dual_carriageway" in tags))
