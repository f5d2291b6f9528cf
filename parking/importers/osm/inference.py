"""Where parking is plausible on a street that has no parking tags."""

import numpy as np
from scipy.spatial import KDTree

from allocator.arrays import Bools, runs
from allocator.network.lines import Lines
from parking.importers.osm import highways, lanes
from parking.importers.osm.extract import Tags
from parking.importers.osm.highways import Road

_QUIET = ("residential", "unclassified", "tertiary")
_BUSY = ("secondary", "primary")
_FASTEST_KMH = 57  # 35 mph
_ONE_SIDE_FROM_M, _BOTH_SIDES_FROM_M = 5.0, 7.0
_UNPAVED = (
    "unpaved",
    "dirt",
    "earth",
    "ground",
    "grass",
    "gravel",
    "fine_gravel",
    "compacted",
    "sand",
    "mud",
)
_TOWN_KMH = 50
_TOWN_RADIUS_M, _TOWN_STREETS_M = 300.0, 2500.0
_SAMPLE_M = 50.0


def among_streets(lines: Lines) -> Bools:
    """(segments,) whether there is as much street around each as a town has."""
    line, rank = runs((lines.length_m / _SAMPLE_M).round().astype(np.int64))
    samples = KDTree(lines.at(line, (rank + 0.5) * _SAMPLE_M)[0], balanced_tree=False)
    middle = lines.at(np.arange(len(lines)), lines.length_m / 2)[0]
    return samples.query_ball_point(middle, _TOWN_RADIUS_M, return_length=True) * _SAMPLE_M >= _TOWN_STREETS_M


def tagged_as_town(tags: Tags, road: Road) -> bool:
    return (
        (tags["highway"] == "residential" and "name" in tags)
        or ("maxspeed" in tags and max(road.speed_kmh) <= _TOWN_KMH)
        or tags.get("sidewalk") in ("both", "left", "right", "yes", "separate")
    )


def plausible(tags: Tags, road: Road, side: str, drives_on_left: bool) -> bool:
    kind = tags["highway"]
    if kind not in _QUIET + _BUSY or highways.is_roundabout(tags) or not highways.at_ground(tags):
        return False
    if tags.get("surface") in _UNPAVED or tags.get("narrow") == "yes" or tags.get("motorroad") == "yes":
        return False
    # Without a name, anything but a residential street is mostly a slip road or a country lane.
    if max(road.speed_kmh) > _FASTEST_KMH or (kind != "residential" and "name" not in tags):
        return False

    if lanes.has_cycle_lane(tags, road, side, drives_on_left):
        return False
    nearside, one_way = lanes.is_nearside(road, side, drives_on_left), not all(road.open)

    # A street with no name is mostly a back lane, and one with a single lane for both ways is narrow.
    narrow = "name" not in tags or (not one_way and tags.get("lanes") == "1")
    width_m = highways.tagged_width_m(tags) or (_ONE_SIDE_FROM_M if narrow else _BOTH_SIDES_FROM_M)
    if nearside:
        return width_m >= _ONE_SIDE_FROM_M
    # The offside of a busy one-way is usually the middle of a divided road.
    return width_m >= _BOTH_SIDES_FROM_M and not (one_way and (kind in _BUSY or "dual_carriageway" in tags))
