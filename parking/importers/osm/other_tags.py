"""The tags that no reader took. Each is known to be harmless, or holds its spaces back."""

import re

from parking.importers.osm import access, vehicles
from parking.importers.osm.conditions import TagReader
from parking.importers.osm.highways import number

_DESCRIPTIVE = frozenset(
    {"orientation", "capacity", "markings", "direction", "surface", "smoothness", "width", "length", "lit"}
    | {"staggered", "either_side_only", "informal", "placement", "position", "location", "covered", "kerb"}
    | {"name", "ref", "operator", "note", "fixme", "description", "source", "check_date", "survey", "image"}
    | {"mapillary", "website", "supervised", "offset", "reason", "zone", "wheelchair"}
)
# On a bay, which can carry any tag of the map, only these keys are about parking.
_OF_RULES = (
    access.USER_KEYS
    | {"restriction", "fee", "charge", "maxstay", "authentication", "permit", "private", "reservation"}
    | {"loading", "delivery", "charging", "stopping", "seasonal", "time_interval", "hour_on", "day_on"}
)
_SIZE_LIMIT = re.compile(r"max(weight|length|height|width)(?:rating)?(?::physical|:motorcar)?")
_COMES_ROUND = re.compile(r"alternat|clean|sweep|snow|market", re.IGNORECASE)
_LIFTED = ("none", "no", "free", "yes", "designated", "ticket", "disc")


def hold_back(reader: TagReader, bans: bool, restricts: bool, on_a_bay: bool) -> None:
    """`bans` and `restricts` say what the tags that were read do."""
    for key, value in reader.unused().items():
        if not _harmless(key, value.lower(), bans, restricts, on_a_bay):
            reader.hold_back(key, value)


def _harmless(key: str, value: str, bans: bool, restricts: bool, on_a_bay: bool) -> bool:
    parts = [part for part in key.split(":") if not part.isdigit()] or [""]
    first = parts[0]
    if key in ("reservation", "seasonal", "permit", "loading", "delivery", "charging") and value == "no":
        return True
    if size := _SIZE_LIMIT.fullmatch(key):
        limit = number(value.rstrip("tm "))
        return value in ("none", "default", "no") or (limit or 0) >= vehicles.LARGE_CAR[size[1]]
    if first == "traffic_sign":  # several signs in one tag are a main sign and the plates that narrow it
        return restricts or not re.search("[,;]", value)
    if parts[-1] == "reason":
        return bans or not (first == "restriction" or _COMES_ROUND.search(value))
    if first in ("except", "private"):  # they presuppose a rule
        return bans or (restricts and first == "except") or value == "no"
    if first == "restriction" and value.startswith("none"):  # lifted for taxis, so it holds for cars
        return bans
    if first in vehicles.OTHERS and len(parts) == 1:  # "free" for buses is so because it is not for cars
        return restricts or value not in _LIFTED
    if first in _DESCRIPTIVE:
        return parts[-1] != "conditional" or first not in ("zone", "capacity", "orientation")
    if not vehicles.OTHERS.isdisjoint(parts) or not {"note", "source", "signed", "url"}.isdisjoint(parts):
        return True
    return on_a_bay and first not in _OF_RULES and parts[-1] != "conditional"
