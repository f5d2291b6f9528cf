"""Rules from the current parking tags. Bays carry them bare; streets under `parking:<side>:`."""

from collections.abc import Callable
from dataclasses import replace

from parking.importers.osm.conditions import Unreadable, conditionals, minutes, under
from parking.importers.osm.extract import Tags
from parking.importers.osm.highways import CAR_KEYS
from parking.rules.clock import Clock
from parking.rules.rule import CHARGING, DISABLED, LOADING, Rule, permit

BANS = ("no_parking", "no_stopping", "no_standing", "no_waiting")
_ONLY_FOR = {"loading_only": LOADING, "charging_only": CHARGING}
_PUBLIC = ("yes", "designated", "permissive", "public", "unknown")
_PERMIT_ONLY = ("permit", "residents")
_NOT_PUBLIC = ("no", "private", "customers", "destination", "delivery", "employees", "military")
_OTHER_VEHICLES = (
    "taxi",
    "bus",
    "psv",
    "hgv",
    "goods",
    "motorcycle",
    "car_sharing",
    "emergency",
    "tourist_bus",
)
_RULE_KEYS = (*CAR_KEYS, *_OTHER_VEHICLES, "restriction", "fee", "maxstay", "zone", "disabled", "times")

Reading = Callable[[str], list[Rule]]


def speaks_of_rules(tags: Tags) -> bool:
    return any(key.partition(":")[0] in _RULE_KEYS for key in tags)


def permits(zones: str) -> tuple[str, ...]:
    return tuple(permit(zone) for zone in zones.split(";") if zone.strip() not in ("", "no", "none"))


def read_rules(tags: Tags, clock: Clock) -> list[Rule]:
    if "times" in tags:
        raise Unreadable(f"times={tags['times']}")
    reader = _Reader(tags, clock)
    layers = [reader.access(), reader.restriction(), reader.fee(), reader.max_stay()]
    return [rule for layer in layers if any(rule.restricts for rule in layer) for rule in layer]


class _Reader:
    def __init__(self, tags: Tags, clock: Clock) -> None:
        self.tags, self.clock = tags, clock
        self.zones = permits(tags.get("zone", ""))
        self.residents = self.zones or (permit("residents"),)

    def access(self) -> list[Rule]:
        ban = Rule("access", allowed=False)

        def for_cars(value: str) -> list[Rule]:
            if value in _PUBLIC:
                return [Rule("access")]
            if value in _PERMIT_ONLY or (value == "private" and self.zones):
                return [Rule("access", users=self.residents), ban]
            if value in _NOT_PUBLIC:
                return [ban]
            raise Unreadable(f"access={value}")

        def set_aside(value: str) -> list[Rule]:
            return [ban] if value in ("designated", "private") else []

        # disabled=private is one person's own bay, and opens nothing to other badge holders.
        badge = [Rule("access", users=(DISABLED,))]
        rules = self._key("disabled", lambda value: badge if value in ("yes", "designated") else [])
        for key in ("disabled", *_OTHER_VEHICLES):
            rules += self._conditional(key, set_aside)
        for key in CAR_KEYS:
            rules += self._key(key, for_cars)
        for key in ("disabled", *_OTHER_VEHICLES):
            rules += set_aside(self.tags.get(key, ""))
        if self.zones and not any(rule.restricts for rule in self.fee() + self.max_stay()):
            # A permit zone that names no terms for anybody else is taken as closed to them.
            rules += [] if any(not rule.allowed for rule in rules) else for_cars("permit")
        return _reachable(rules)

    def restriction(self) -> list[Rule]:
        def read(value: str) -> list[Rule]:
            ban = Rule("restriction", allowed=False)
            if value in _ONLY_FOR:
                return [Rule("restriction", users=(_ONLY_FOR[value],)), ban]
            if value not in (*BANS, "none", "no"):
                raise Unreadable(f"restriction={value}")
            return [ban if value in BANS else Rule("restriction")]

        return self._layer("restriction", read)

    def fee(self) -> list[Rule]:
        def read(value: str) -> list[Rule]:
            if value in ("yes", "no", "donation", "unknown", "interval"):
                return [Rule("fee", paid=value not in ("no", "donation"))]
            if value != self.tags.get("fee", "").lower():  # only the plain key can hold times
                raise Unreadable(f"fee={value}")
            return under(self.tags["fee"], Rule("fee", paid=True), self.clock, self.residents)

        rules = self._layer("fee", read)
        if "fee:times" in self.tags:
            rules = under(self.tags["fee:times"], Rule("fee", paid=True), self.clock, self.residents)
        return self._residents_exempt("fee", rules)

    def max_stay(self) -> list[Rule]:
        rules = self._layer("maxstay", lambda value: [Rule("maxstay", max_stay_minutes=minutes(value))])
        return self._residents_exempt("maxstay", rules)

    def _residents_exempt(self, layer: str, rules: list[Rule]) -> list[Rule]:
        return _reachable([Rule(layer, users=self.zones), *rules]) if self.zones else rules

    def _layer(self, key: str, read: Reading) -> list[Rule]:
        rules = self._key(
            f"{key}:disabled", lambda value: [replace(r, users=(DISABLED,)) for r in read(value)[-1:]]
        )
        for vehicle in (":motorcar", ":motor_vehicle", ""):
            rules += self._key(key + vehicle, read)
        return _reachable(rules)

    def _key(self, key: str, read: Reading) -> list[Rule]:
        return self._conditional(key, read) + (read(self.tags[key].lower()) if key in self.tags else [])

    def _conditional(self, key: str, read: Reading) -> list[Rule]:
        rules = []
        for value, condition in conditionals(self.tags.get(f"{key}:conditional", "")):
            meant = read(value)
            # An exception must cover exactly the times of the rule that it is an exception to.
            narrowed = under(condition, meant[-1], self.clock, self.residents) if meant else []
            rules += [replace(exception, when=rule.when) for exception in meant[:-1] for rule in narrowed]
            rules += narrowed
        return rules


def _reachable(rules: list[Rule]) -> list[Rule]:
    """Without repeats, and without whatever follows a rule that fits everybody always."""
    last = next((i for i, rule in enumerate(rules) if not rule.when and not rule.users), len(rules))
    return list(dict.fromkeys(rules[: last + 1]))
