"""What the tags say about parking on one side of a way, in either scheme."""

from dataclasses import dataclass, field
from enum import Enum

from parking.importers.osm import reservations, side_tags, tagged_rules
from parking.importers.osm.current_scheme import BANS
from parking.importers.osm.extract import Tags
from parking.importers.osm.highways import number
from parking.importers.osm.side_tags import SideTags
from parking.importers.osm.tagged_rules import NONE, ORIENTATIONS, PLACES, SEPARATE
from parking.rules.clock import Clock
from parking.rules.curb_lengths import PARALLEL
from parking.rules.rule import Rules


class Parking(Enum):
    YES = "yes"
    NO = "no"
    SEPARATE = "separate"
    UNTAGGED = "untagged"


@dataclass(frozen=True)
class Side:
    parking: Parking = Parking.UNTAGGED
    orientation: str = PARALLEL
    place: str = "lane"  # lane, half_on_kerb or beside
    capacity: int | None = None
    rules: Rules = field(default_factory=lambda: Rules(known=False))
    reserved: tuple[Rules, ...] = ()  # what more holds for each of its first spaces


UNTAGGED = Side()


def has_parking_tags(tags: Tags) -> bool:
    return side_tags.has_any(tags) and any(
        _layout(side_tags.of_side(tags, side))[0] is Parking.YES for side in ("left", "right")
    )


def read_side(tags: Tags, side: str, clock: Clock) -> Side:
    if not side_tags.has_any(tags):
        return UNTAGGED
    own = side_tags.of_side(tags, side)
    rules = tagged_rules.read(own, clock)
    parking, orientation, place = _layout(own)
    capacity = number(own.current.get("capacity", own.lane.get("capacity")))
    # Where there is room for one row of cars, on either side, it is counted on the right.
    yields = side == "left" and _is_staggered(own) and read_side(tags, "right", clock).parking is Parking.YES
    if rules.closed_to_all or (yields and capacity is None):
        parking = Parking.NO
    reserved = tuple(reservations.counted(own.current))
    return Side(parking, orientation, place, None if capacity is None else int(capacity), rules, reserved)


def rules_for_bays(tags: Tags, side: str, clock: Clock) -> Rules:
    """Those of the side, less a total ban on parking or stopping, which is for the roadway."""
    own = side_tags.of_side(tags, side)
    if tagged_rules.read(own, clock).closed_to_all:
        timed = "time_interval" in own.condition
        for scheme, key in ((own.current, ""), (own.current, "restriction"), (own.lane, "")):
            if scheme.get(key, "").lower() in BANS:
                del scheme[key]
        if own.condition.get(key := "default" if timed else "", "").lower() in (*BANS, "no"):
            del own.condition[key]
        for scheme in own:
            for key in [key for key in scheme if key.endswith(("reason", "except"))]:
                del scheme[key]
    return tagged_rules.read(own, clock)


def _is_staggered(tags: SideTags) -> bool:
    return any(tags.current.get(key, "no").lower() != "no" for key in ("staggered", "either_side_only"))


def _layout(tags: SideTags) -> tuple[Parking, str, str]:
    current, lane = tags.current, tags.lane
    old = _position(lane)
    value = _position(current) or ("yes" if "orientation" in current else old)
    if not value:
        return Parking.UNTAGGED, PARALLEL, "lane"
    if (value not in PLACES and value not in ORIENTATIONS) or old in NONE:
        return Parking.SEPARATE if value in SEPARATE else Parking.NO, PARALLEL, "lane"
    words = (current.get("orientation", "").lower(), value, old)
    orientation = next((ORIENTATIONS[word] for word in words if word in ORIENTATIONS), PARALLEL)
    return Parking.YES, orientation, PLACES.get(value) or PLACES.get(lane.get(value, ""), "lane")


def _position(tags: Tags) -> str:
    """Where cars stand, if only at times."""
    always = tags.get("", "").lower()
    at_times = tags.get("conditional", "").partition("@")[0].strip().lower()
    sometimes = at_times in PLACES or at_times in ORIENTATIONS
    return at_times if sometimes and always in ("", *NONE, *BANS) else always
