"""What the tags say about parking on one side of a way, in either scheme."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum

from parking.importers.osm import current_scheme, old_scheme
from parking.importers.osm.conditions import Unreadable
from parking.importers.osm.extract import Tags
from parking.importers.osm.highways import number
from parking.importers.records import DIAGONAL, PARALLEL, PERPENDICULAR
from parking.rules.clock import Clock
from parking.rules.rule import Rule, Rules

ORIENTATIONS = {
    "parallel": PARALLEL,
    "inline": PARALLEL,
    "diagonal": DIAGONAL,
    "perpendicular": PERPENDICULAR,
    "orthogonal": PERPENDICULAR,
}
_PLACES = {
    "lane": "lane",
    "yes": "lane",
    "marked": "lane",
    "on_street": "lane",
    "half_on_kerb": "half_on_kerb",
    "street_side": "beside",
    "on_kerb": "beside",
    "shoulder": "beside",
    "lay_by": "beside",
}
_NUMBER_FIRST = re.compile(r"^parking:condition:([0-9]+):(left|right|both)")


class Parking(Enum):
    YES = "yes"
    NO = "no"  # also where it is drawn separately
    UNTAGGED = "untagged"


@dataclass(frozen=True)
class Side:
    parking: Parking = Parking.UNTAGGED
    orientation: str = PARALLEL
    place: str = "lane"  # lane, half_on_kerb or beside
    capacity: int | None = None
    rules: Rules = field(default_factory=lambda: Rules(known=False))


def has_parking_tags(tags: Tags) -> bool:
    return any(_layout(tags, side)[0] is Parking.YES for side in ("left", "right"))


def read_side(tags: Tags, side: str, clock: Clock) -> Side:
    if not any(key.startswith("parking:") for key in tags):
        return Side()
    tags = {_NUMBER_FIRST.sub(r"parking:condition:\2:\1", key): value for key, value in tags.items()}
    current, old = _under(tags, "parking", side), _under(tags, "parking:condition", side)
    sideless = {
        key.removeprefix("parking:"): value for key, value in tags.items() if key.startswith("parking:fee")
    }
    if current_scheme.speaks_of_rules(current) or (sideless and not old):
        rules = checked(lambda: current_scheme.read_rules(sideless | current, clock), known=True)
    else:
        rules = checked(lambda: old_scheme.read_rules(old, clock), known=bool(old))

    parking, orientation, place = _layout(tags, side)
    old_capacity = _under(tags, "parking:lane", side).get(
        "capacity", _under(tags, "parking:capacity", side).get("")
    )
    capacity = number(current.get("capacity", old_capacity))
    if rules.closed_to_all:
        parking = Parking.NO
    return Side(parking, orientation, place, None if capacity is None else int(capacity), rules)


def checked(read: Callable[[], list[Rule]], known: bool) -> Rules:
    try:
        return Rules(tuple(read()), known)
    except Unreadable as error:
        return Rules(known=False, unreadable=str(error) or "(empty)")


def _layout(tags: Tags, side: str) -> tuple[Parking, str, str]:
    current, old = _under(tags, "parking", side), _under(tags, "parking:lane", side)
    value = (current.get("") or ("yes" if "orientation" in current else old.get("", ""))).lower()
    if not value:
        return Parking.UNTAGGED, PARALLEL, "lane"
    if value not in _PLACES and value not in ORIENTATIONS:
        return Parking.NO, PARALLEL, "lane"
    words = (current.get("orientation", "").lower(), value, old.get("", ""))
    orientation = next((ORIENTATIONS[word] for word in words if word in ORIENTATIONS), PARALLEL)
    return Parking.YES, orientation, _PLACES.get(value) or _PLACES.get(old.get(value, ""), "lane")


def _under(tags: Tags, prefix: str, side: str) -> Tags:
    """The tags under `prefix:both` and, winning over them, `prefix:<side>`, without that prefix."""
    found = {}
    for start in (f"{prefix}:both", f"{prefix}:{side}"):
        for key, value in tags.items():
            if key == start or key.startswith(start + ":"):
                found[key[len(start) + 1 :]] = value
    return found
