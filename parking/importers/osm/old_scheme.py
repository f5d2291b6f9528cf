"""Rules from the older `parking:condition:<side>` tags."""

import re
from dataclasses import replace
from functools import partial

from parking.importers.osm import times, vehicles
from parking.importers.osm.conditions import TagReader, as_layer, is_standing, minutes, with_exceptions
from parking.importers.osm.current_scheme import BANS
from parking.importers.osm.times import Unreadable
from parking.rules.rule import CHARGING, DISABLED, LOADING, Rule

_LAYER = "condition"
_BAN, _FREE = Rule(_LAYER, allowed=False), Rule(_LAYER)
_OPEN = ("free", "disc", "ticket")
_CLOSED = frozenset({*BANS, "no", "private", "customers"} | vehicles.OTHERS)
_ONLY_FOR = {"disabled": DISABLED, "wheelchair": DISABLED, "loading": LOADING, "charging": CHARGING}
_CARS = frozenset({"car", "cars", "motorcar", "motor_vehicle"})
_PARTS = ("", "maxstay", "vehicles", "residents", "time_interval")


def read_rules(reader: TagReader) -> list[Rule]:
    """The tags have their side's prefix removed, so the main condition has the empty key."""
    meaning = partial(_meaning, reader)
    numbers = sorted({found[0] for key in reader.tags if (found := re.match(r"[0-9]+\b", key))})
    conditions = [
        {part: text for part in _PARTS if (text := reader.take(f"{number}:{part}".strip(":")))}
        for number in ("", *numbers)
    ]
    groups = reader.groups("", meaning)[::-1]
    only_at_times = "" not in reader.tags and reader.only_lifts("", partial(_meaning, reader, disc=False))
    main = conditions[0]
    # A limit cannot belong to a ban, so it is for the other hours. Beside `conditional` it is for all hours.
    limit_apart = main.get("", "").lower() in _CLOSED or (bool(groups) and "time_interval" not in main)
    if limit_apart:
        main.pop("maxstay", None)
    for condition in conditions:
        with reader.reading("", _as_written(condition)):
            groups.append(group := _condition(reader, condition))
            if group and group[-1].allowed and "time_interval" in condition and "default" not in reader.tags:
                # Hours are not named for nothing: "free" at some times is not free at the others.
                only_at_times |= not group[-1].restricts and condition.get("", "").lower() == "free"
                for hours in times.hours_taken_out(condition["time_interval"]):
                    groups.append(times.during(hours, _BAN, reader.clock))

    # Timed conditions come before standing ones, and where two overlap the ban holds.
    groups = sorted(
        filter(None, groups), key=lambda g: (is_standing(g[-1]), g[-1].allowed, not g[-1].restricts)
    )
    otherwise = reader.plain("default", meaning) or [_BAN if only_at_times else _FREE]
    if otherwise[-1].allowed and "default:maxstay" in reader.tags:
        otherwise[-1:] = reader.plain("default:maxstay", partial(_limited, otherwise[-1]))
    rules = as_layer([rule for group in groups for rule in group] + otherwise)
    return rules + _overlapping(groups) + _limits(reader, limit_apart)


def _as_written(condition: dict[str, str]) -> str:
    rest = (f"{part} {text}" for part, text in condition.items() if part)
    return ", ".join([condition.get("", "not given"), *rest])


def _limited(rule: Rule, value: str) -> list[Rule]:
    return [replace(rule, max_stay_minutes=minutes(value))]


def _overlapping(groups: list[list[Rule]]) -> list[Rule]:
    """Only the first rule that fits holds in a layer. So a second fee or limit gets one more of its own."""
    rules: list[Rule] = []
    for standing in (False, True):
        terms = [g for g in groups if g[-1].allowed and g[-1].restricts and is_standing(g[-1]) == standing]
        for group in terms[1:]:
            rules += [replace(rule, layer=f"{_LAYER} {groups.index(group) + 1}") for rule in group]
    return rules


def _limits(reader: TagReader, apart: bool) -> list[Rule]:
    limit = partial(_limited, Rule("maxstay"))
    limits = reader.conditional("maxstay", limit)
    if apart:
        limits += reader.plain("maxstay", limit)
    if "maxstay" not in reader.tags and reader.only_lifts("maxstay", limit):
        reader.hold_back("maxstay", reader.tags["maxstay:conditional"])
    return as_layer([Rule("maxstay", users=reader.zones)] * bool(reader.zones) + limits)


def _condition(reader: TagReader, tags: dict[str, str]) -> list[Rule]:
    if not tags:
        return []
    if tags.keys() == {"time_interval"}:  # of what, nothing says
        raise Unreadable
    value = tags.get("", "residents" if tags.keys() <= {"residents", "time_interval"} else "free").lower()
    named = {vehicle.strip() for vehicle in tags.get("vehicles", "car").lower().split(";")}
    if named.isdisjoint(_CARS):
        if not named <= vehicles.OTHERS | {"electric", DISABLED}:
            raise Unreadable
        if value in BANS:
            return []
        value = "charging" if "electric" in named else DISABLED if DISABLED in named else "private"

    *exceptions, rule = _meaning(reader, value)
    limit = minutes(tags["maxstay"]) if "maxstay" in tags else None
    if rule.allowed:
        rule = replace(rule, max_stay_minutes=limit)
        if "residents" in tags and not exceptions:
            exceptions = [Rule(_LAYER, users=reader.residents)]
    else:
        exceptions = [replace(exception, max_stay_minutes=limit) for exception in exceptions]
    timed = times.during(tags["time_interval"], rule, reader.clock) if "time_interval" in tags else [rule]
    return with_exceptions(exceptions, timed)


def _meaning(reader: TagReader, value: str, disc: bool = True) -> list[Rule]:
    """A value can be a list: "ticket;residents". Without `disc`, one that asks for a disc is not read."""
    exceptions, rule = [], _BAN
    for word in (word.strip() for word in value.split(";")):
        if word == "residents":
            exceptions.append(Rule(_LAYER, users=reader.residents))
        elif word in _ONLY_FOR:
            exceptions.append(Rule(_LAYER, users=(_ONLY_FOR[word],)))
        elif word in _OPEN and (disc or word != "disc"):
            rule = Rule(_LAYER, paid=rule.paid or word == "ticket")
        elif word not in _CLOSED:
            raise Unreadable
    return [*exceptions, rule]
