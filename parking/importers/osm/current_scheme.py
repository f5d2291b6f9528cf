"""Rules from the current parking tags. Bays carry them bare; streets under `parking:<side>:`."""

from dataclasses import replace

from parking.importers.osm import access, charges
from parking.importers.osm.conditions import Meaning, TagReader, as_layer, minutes, with_exceptions
from parking.importers.osm.times import Unreadable
from parking.rules.rule import CHARGING, DISABLED, LOADING, Rule

BANS = ("no_parking", "no_stopping", "no_standing", "no_waiting", "fire_lane")
_ONLY_FOR = {"loading_only": LOADING, "charging_only": CHARGING}
_PAID = ("yes", "ticket", "meter", "paid", "pay_and_display", "interval", "unknown")
_FREE = ("no", "free", "none", "donation")
_FOR_CARS = (":motorcar", ":motor_vehicle", ":vehicle", "")


def read_rules(reader: TagReader) -> list[Rule]:
    return access.to_curb(reader) + _restriction(reader) + _fee(reader) + _max_stay(reader)


def _restriction(reader: TagReader) -> list[Rule]:
    ban = Rule("restriction", allowed=False)

    def meaning(value: str) -> list[Rule]:
        if value in _ONLY_FOR:
            return [Rule("restriction", users=(_ONLY_FOR[value],)), ban]
        if value not in (*BANS, "none", "no"):
            raise Unreadable
        return [ban if value in BANS else Rule("restriction")]

    return as_layer(_layer(reader, "restriction", meaning) + [ban] * _implied(reader, "restriction", meaning))


def _fee(reader: TagReader) -> list[Rule]:
    paid = Rule("fee", paid=True)

    def meaning(value: str) -> list[Rule]:
        if value in _PAID + _FREE:
            return [Rule("fee", paid=value in _PAID)]
        if priced := charges.price(value):
            return [priced]
        if value != reader.tags.get("fee", "").lower():  # only the plain key can hold times
            raise Unreadable
        return reader.under(reader.tags["fee"], paid)

    rules = _layer(reader, "fee", meaning, usual="yes") + [paid] * _implied(reader, "fee", meaning)
    return _residents_exempt(reader, "fee", rules)


def _max_stay(reader: TagReader) -> list[Rule]:
    def meaning(value: str) -> list[Rule]:
        return [Rule("maxstay", max_stay_minutes=minutes(value))]

    if _implied(reader, "maxstay", meaning):  # there is a limit at other times, and nothing says which
        reader.hold_back("maxstay", reader.tags["maxstay:conditional"])
    return _residents_exempt(reader, "maxstay", _layer(reader, "maxstay", meaning))


def _implied(reader: TagReader, key: str, meaning: Meaning) -> bool:
    return key not in reader.tags and reader.only_lifts(key, meaning)


def _residents_exempt(reader: TagReader, layer: str, rules: list[Rule]) -> list[Rule]:
    return as_layer([Rule(layer, users=reader.zones), *rules] if reader.zones else rules)


def _layer(reader: TagReader, key: str, meaning: Meaning, usual: str = "") -> list[Rule]:
    """`usual` is the value meant where only its times are tagged."""

    def with_a_badge(value: str) -> list[Rule]:
        return [replace(rule, users=(DISABLED,)) for rule in meaning(value)[-1:]]

    rules = reader.conditional(f"{key}:disabled", with_a_badge) + reader.plain(
        f"{key}:disabled", with_a_badge
    )
    for vehicle in _FOR_CARS:
        rules += reader.conditional(key + vehicle, meaning)
        if not vehicle and (hours := reader.take(f"{key}:times") or reader.take(f"{key}:time_interval")):
            value = reader.take(key).lower() or usual
            with reader.reading(key, f"{value} @ ({hours})".strip()):
                if not (meant := meaning(value)) or not meant[-1].restricts:
                    raise Unreadable
                rules += with_exceptions(meant[:-1], reader.under(hours, meant[-1]))
        else:
            rules += reader.plain(key + vehicle, meaning)
    return rules
