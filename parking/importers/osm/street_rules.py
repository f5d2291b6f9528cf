"""What a street's own tags mean for its curbs: who may drive there, and when."""

from parking.importers.osm import access
from parking.importers.osm.conditions import TagReader, as_layer, is_standing
from parking.importers.osm.extract import Tags
from parking.importers.osm.highways import CAR_KEYS, Road
from parking.importers.osm.times import Unreadable
from parking.rules.clock import Clock
from parking.rules.rule import Rule, Rules

_BAN, _OPEN = Rule("street", allowed=False), Rule("street")


def entry(tags: Tags, road: Road, side: str, drives_on_left: bool, clock: Clock) -> Rules | None:
    """When a driver who only looks for a space may not be on this side of the street. None if never."""
    if not any(key.startswith(CAR_KEYS) for key in tags):
        return None
    forward = (side == "right") != drives_on_left if all(road.open) else road.open[0]
    way = "forward" if forward else "backward"
    reader = TagReader(tags, clock)
    keys = [each for key in CAR_KEYS for each in (f"{key}:{way}", key)]
    rules = as_layer(access.for_cars(reader, keys, _meaning, _BAN))
    return Rules(tuple(rules), known=False).holding_back(reader.unread) if rules or reader.unread else None


def closes_at_times(rules: Rules) -> bool:
    """A street that is always for access only stays in the network, as drivers may start on it."""
    changes = any(not is_standing(rule) and not rule.users for rule in rules.rules)
    return changes or (bool(rules.unreadable) and not rules.closed_to_all)


def _meaning(value: str) -> list[Rule]:
    words = {word.strip() for word in value.split(";")}
    if not words <= access.PUBLIC | access.PERMIT_ONLY | access.NOT_PUBLIC | {"disabled"}:
        raise Unreadable
    return [_BAN if words.isdisjoint(access.PUBLIC) else _OPEN]
