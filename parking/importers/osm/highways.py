"""What a way's tags say about driving and walking on it."""

import re
from typing import NamedTuple

from parking.importers.osm.extract import Tags

# Used where no limit is tagged.
_DEFAULT_KMH = {
    "motorway": 100,
    "motorway_link": 60,
    "trunk": 70,
    "trunk_link": 50,
    "primary": 50,
    "primary_link": 40,
    "secondary": 50,
    "secondary_link": 40,
    "tertiary": 40,
    "tertiary_link": 30,
    "unclassified": 30,
    "residential": 30,
    "road": 30,
    "service": 15,
    "living_street": 10,
}
_NAMED_KMH = {"walk": 7, "living_street": 10, "urban": 50, "rural": 80, "none": 130, "motorway": 120}
_FOOTPATHS = frozenset(
    {"footway", "path", "pedestrian", "steps", "track", "cycleway", "corridor", "platform"}
)
_OPEN = frozenset({"yes", "designated", "permissive", "destination", "public", "unknown", "discouraged"})
_SOLID_BARRIERS = frozenset(
    {"bollard", "block", "jersey_barrier", "planter", "bus_trap", "sump_buster", "cycle_barrier"}
    | {"chain", "fence", "wall", "debris", "motorcycle_barrier", "kissing_gate", "stile", "turnstile"}
)
_OPENS = re.compile(r"(?:^|;) *(?:yes|permissive) *@ *\(?(?![^;]*\bAND\b)[A-Z0-9]")  # at times, for anybody
_ONE_WAY_KEYS = ("oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway")

CAR_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the more specific wins
LANE_M = 3.0


class Road(NamedTuple):
    """Each pair is along the way, then against it."""

    open: tuple[bool, bool]
    speed_kmh: tuple[float, float]
    lanes: tuple[int, int]


def road(tags: Tags, at_times: bool = False) -> Road | None:
    """None unless the public may drive a car here: as a rule, or also `at_times`."""
    kind = tags.get("highway", "")
    oneway = next((tags[key] for key in _ONE_WAY_KEYS if key in tags), None)
    if kind not in _DEFAULT_KMH or tags.get("area") == "yes" or oneway == "reversible":
        return None
    if oneway is None and (is_roundabout(tags) or kind == "motorway"):
        oneway = "yes"
    forward = oneway not in ("-1", "reverse") and _cars_allowed(tags, "forward", at_times)
    backward = oneway not in ("yes", "true", "1") and _cars_allowed(tags, "backward", at_times)
    if not (forward or backward):
        return None
    each_way = max(1, int(number(tags.get("lanes")) or 1) // (forward + backward))
    speeds = [_kmh(tags.get(f"maxspeed:{way}", tags.get("maxspeed", ""))) for way in ("forward", "backward")]
    lanes = [
        min(8, int(number(tags.get(f"lanes:{way}")) or each_way) or 1) for way in ("forward", "backward")
    ]
    return Road(
        (forward, backward),
        (speeds[0] or _DEFAULT_KMH[kind], speeds[1] or _DEFAULT_KMH[kind]),
        (lanes[0] * forward, lanes[1] * backward),
    )


def is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")


def has_vehicles(tags: Tags) -> bool:
    """Whether any vehicle comes out of this way, be it private."""
    return tags.get("highway") in _DEFAULT_KMH or tags.get("highway") in ("track", "busway")


def walkable(tags: Tags) -> bool:
    kind = tags.get("highway", "")
    if kind in _DEFAULT_KMH and kind != "service":
        # A street stands for its sidewalks too, which are often not drawn or not joined up.
        return not kind.startswith("motorway") and tags.get("motorroad") != "yes" and tags.get("foot") != "no"
    return (kind in _FOOTPATHS or kind == "service") and tags.get("foot", tags.get("access", "yes")) in _OPEN


def at_ground(tags: Tags) -> bool:
    raised_or_sunk = any(tags.get(key, "no") != "no" for key in ("bridge", "tunnel", "indoor"))
    return (
        not raised_or_sunk and tags.get("highway") != "corridor" and not tags.get("layer", "").startswith("-")
    )


def blocks_cars(node: Tags) -> bool:
    if "barrier" not in node:
        return False
    access = next((node[key] for key in CAR_KEYS if key in node), None)
    if access is None:
        return node["barrier"] in _SOLID_BARRIERS or node.get("locked") == "yes"
    return access not in _OPEN


def tagged_width_m(tags: Tags) -> float | None:
    """From curb to curb."""
    width_m = number(tags.get("width:carriageway", tags.get("width", "")).removesuffix("m"))
    return width_m if width_m and 2 <= width_m <= 40 else None


def number(text: str | None) -> float | None:
    found = re.fullmatch(r"\s*([0-9]{1,6}(?:[.,][0-9]+)?)\s*", text or "")
    return float(found[1].replace(",", ".")) if found else None


def _cars_allowed(tags: Tags, way: str, at_times: bool) -> bool:
    for key in CAR_KEYS:
        if at_times and _OPENS.search(tags.get(f"{key}:conditional", "")):
            return True
        if value := tags.get(f"{key}:{way}", tags.get(key)):
            return not _OPEN.isdisjoint(part.strip() for part in value.split(";"))
    return True


def _kmh(maxspeed: str) -> float | None:
    if found := re.search(r"([0-9]{1,3}(?:\.[0-9]+)?)\s*(mph)?", maxspeed):
        kmh = float(found[1]) * (1.609344 if found[2] else 1)
        return kmh if 3 <= kmh <= 160 else None
    return _NAMED_KMH.get(maxspeed.rpartition(":")[2])
