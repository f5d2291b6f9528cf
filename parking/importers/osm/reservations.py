"""Spaces that `capacity:disabled`, `parking_space` and their like keep for one kind of user."""

from parking.importers.osm import vehicles
from parking.importers.osm.conditions import TagReader
from parking.importers.osm.extract import Tags
from parking.importers.osm.highways import number
from parking.rules.rule import CHARGING, DISABLED, LOADING, Rule, Rules, permit

_MOST_RESERVED = 1000
_CLASSES = {DISABLED: DISABLED, CHARGING: CHARGING, LOADING: LOADING, "residents": permit("residents")}
_USERS = frozenset({*_CLASSES, *vehicles.OTHERS})
_KINDS = {"wheelchair": DISABLED, "electric": CHARGING, "delivery": LOADING}
_FOR_ANYBODY = ("normal", "regular", "standard", "yes", "car", "motorcar", "compact")


def counted(tags: Tags) -> list[Rules]:
    """What `capacity:disabled` and its like add to the rules of that many spaces, one entry a space."""
    found: list[Rules] = []
    for key, value in sorted(tags.items()):
        user = key.removeprefix("capacity:")
        if user != key and user in _USERS:
            count = int(min(number(value) or value.lower() == "yes", _MOST_RESERVED))
            # The user's own tags, such as `disabled=private`, say more exactly who may park, and when.
            if not any(other.partition(":")[0] == user for other in tags) or count < _capacity(tags):
                found += [only_for(user)] * count
    return found


def of_kind(tags: Tags) -> Rules | None:
    """What `parking_space=disabled` and its like add to the rules of all of a shape's spaces."""
    kind = tags.get("parking_space", "normal").lower()
    kind = _KINDS.get(kind, kind)
    # A user's own tags say more exactly who may park, and when.
    exact = kind == DISABLED and tags.get("disabled:conditional", "").startswith("designated")
    if kind in _FOR_ANYBODY or exact:
        return None
    if kind not in _USERS:
        return Rules().holding_back([f"parking_space: {tags['parking_space']}"])
    return only_for("" if tags.get(kind) == "private" else kind)


def only_for(user: str) -> Rules:
    """Closed to all if that is no class of driver that the rules know."""
    admitted = (Rule("reserved", users=(_CLASSES[user],)),) if user in _CLASSES else ()
    return Rules((*admitted, Rule("reserved", allowed=False)))


def _capacity(tags: Tags) -> float:
    return number(tags.get("capacity")) or 0


def check_counts(reader: TagReader) -> None:
    for user in sorted(_USERS):
        value = reader.tags.get(f"capacity:{user}", "no")
        if number(value) is None and value.lower() not in ("yes", "no", "none", "unknown"):
            reader.hold_back(f"capacity:{user}", value)
