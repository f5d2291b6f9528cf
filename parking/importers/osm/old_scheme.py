"""Rules from the older `parking:condition:<side>` tags."""

import re
from dataclasses import replace

from parking.importers.osm.conditions import Unreadable, conditionals, during, minutes, under
from parking.importers.osm.current_scheme import BANS, permits
from parking.importers.osm.extract import Tags
from parking.rules.clock import Clock
from parking.rules.rule import CHARGING, DISABLED, LOADING, Rule, permit

_LAYER = "condition"
_BAN = Rule(_LAYER, allowed=False)
_CLOSED = (*BANS, "no", "private", "customers", "fire_lane", "diplomat", "taxi", "bus", "police")
_ONLY_FOR = {"disabled": DISABLED, "wheelchair": DISABLED, "loading": LOADING, "charging": CHARGING}
_RULE_KEYS = ("", "conditional", "default", "maxstay", "residents", "vehicles")
_CARS = frozenset({"car", "cars", "motorcar", "motor_vehicle"})


def speaks_of_rules(tags: Tags) -> bool:
    keys = {key.partition(":")[0] for key in tags}
    return not keys.isdisjoint(_RULE_KEYS) or any(key.isdigit() for key in keys)


def read_rules(tags: Tags, clock: Clock) -> list[Rule]:
    """`tags` have their side's prefix removed, so the main condition has the empty key."""
    numbers = sorted({found[0] for key in tags if (found := re.match(r"[0-9]+", key))})
    conditions = [tags, *(_numbered(tags, number) for number in numbers)]
    zones = tuple(zone for condition in conditions for zone in permits(condition.get("residents", "")))
    residents = zones or (permit("residents"),)

    groups = [_condition(condition, clock, residents) for condition in conditions]
    for value, condition in conditionals(tags.get("conditional", "")):
        *exceptions, rule = _meaning(value, residents)
        groups.insert(0, _with_exceptions(exceptions, under(condition, rule, clock, residents)))
    # Timed conditions come before standing ones, and where two overlap the ban holds.
    groups = sorted(filter(None, groups), key=lambda group: (not group[-1].when, group[-1].allowed))
    rules = [rule for group in groups for rule in group] + _meaning(tags.get("default", "free"), residents)

    limits = []
    for value, condition in conditionals(tags.get("maxstay:conditional", "")):
        limits += under(condition, Rule("maxstay", max_stay_minutes=minutes(value)), clock, residents)
    if "maxstay" in tags and not _meaning(tags.get("", "free"), residents)[0].allowed:
        # A limit cannot belong to a ban, so it is meant for the other hours.
        limits.append(Rule("maxstay", max_stay_minutes=minutes(tags["maxstay"])))
    if limits and zones:
        limits.insert(0, Rule("maxstay", users=zones))
    return [rule for layer in (rules, limits) if any(rule.restricts for rule in layer) for rule in layer]


def _numbered(tags: Tags, number: str) -> Tags:
    return {key.partition(":")[2]: value for key, value in tags.items() if key.partition(":")[0] == number}


def _condition(tags: Tags, clock: Clock, residents: tuple[str, ...]) -> list[Rule]:
    if not tags.keys() & {"", "maxstay", "vehicles", "residents"}:
        return []
    value = tags.get("", "residents" if tags.keys() == {"residents"} else "free")
    vehicles = {vehicle.strip() for vehicle in tags.get("vehicles", "car").lower().split(";")}
    if vehicles.isdisjoint(_CARS):
        if value in BANS:
            return []
        value = "charging" if "electric" in vehicles else "private"

    *exceptions, rule = _meaning(value, residents)
    limit = minutes(tags["maxstay"]) if "maxstay" in tags else None
    if rule.allowed:
        rule = replace(rule, max_stay_minutes=limit)
        if "residents" in tags and not exceptions:
            exceptions = [Rule(_LAYER, users=residents)]
    else:
        exceptions = [replace(exception, max_stay_minutes=limit) for exception in exceptions]
    timed = during(tags["time_interval"], rule, clock) if "time_interval" in tags else [rule]
    return _with_exceptions(exceptions, timed)


def _with_exceptions(exceptions: list[Rule], rules: list[Rule]) -> list[Rule]:
    return [replace(exception, when=rule.when) for exception in exceptions for rule in rules] + rules


def _meaning(value: str, residents: tuple[str, ...]) -> list[Rule]:
    """Any exceptions, then the rule for everybody else. A value can be a list: "ticket;residents"."""
    exceptions, rule = [], _BAN
    for word in (word.strip() for word in value.lower().split(";")):
        if word == "residents":
            exceptions.append(Rule(_LAYER, users=residents))
        elif word in _ONLY_FOR:
            exceptions.append(Rule(_LAYER, users=(_ONLY_FOR[word],)))
        elif word in ("free", "disc", "ticket"):
            rule = Rule(_LAYER, paid=rule.paid or word == "ticket")
        elif word not in _CLOSED:
            raise Unreadable(f"parking:condition={value}")
    return [*exceptions, rule]
