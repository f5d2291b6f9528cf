"""The rules of a side or a bay: those of both tag schemes, all of which a driver must obey."""

import re
from dataclasses import replace

from parking.importers.osm import charges, current_scheme, old_scheme, other_tags, reservations
from parking.importers.osm.conditions import TagReader, as_layer, permits
from parking.importers.osm.current_scheme import BANS
from parking.importers.osm.extract import Tags
from parking.importers.osm.highways import CAR_KEYS
from parking.importers.osm.side_tags import SideTags
from parking.importers.osm.times import Unreadable
from parking.rules.clock import Clock
from parking.rules.curb_lengths import DIAGONAL, PARALLEL, PERPENDICULAR
from parking.rules.rule import LOADING, Rule, Rules

ORIENTATIONS = {
    "parallel": PARALLEL,
    "inline": PARALLEL,
    "diagonal": DIAGONAL,
    "perpendicular": PERPENDICULAR,
    "orthogonal": PERPENDICULAR,
}
PLACES = {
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
SEPARATE = ("separate", "drawn_separately")
NONE = ("no", "none")
_OF_TERMS = ("fee", "maxstay", "restriction")


def read(tags: SideTags, clock: Clock, on_a_bay: bool = False) -> Rules:
    residents = [value for key, value in tags.condition.items() if key.endswith("residents")]
    current = TagReader(tags.current, clock, permits(tags.current.get("zone", "")))
    old = TagReader(_with_lane_ban(tags), clock, permits(";".join(residents)), prefix="parking:condition")
    lane = TagReader(tags.lane, clock, prefix="parking:lane")
    schemes = (Rules(tuple(old_scheme.read_rules(old))), Rules(tuple(current_scheme.read_rules(current))))
    rules = list(joined(*schemes).rules)
    rules += _position(current, "position") + _position(
        lane, "lane", ban_is_read=old.tags is not tags.condition
    )

    has_terms = any(rule.allowed and rule.restricts for rule in rules)
    rules = charges.priced(rules, current, said_free="fee" in current.tags or _needs_no_ticket(old.tags))
    has_terms |= any(rule.tariff for rule in rules)
    if current.zones and not has_terms and not any(key.partition(":")[0] in CAR_KEYS for key in current.tags):
        # A permit zone that names no terms for anybody else is taken as closed to them.
        rules += [Rule("zone", users=current.zones), Rule("zone", allowed=False)]

    _ask_for_limit(current, old, limited=any(rule.max_stay_minutes is not None for rule in rules))
    bans = any(not rule.allowed for rule in rules)
    other_tags.hold_back(current, bans, bool(rules), on_a_bay)
    other_tags.hold_back(old, bans, bool(rules), on_a_bay=False)
    reservations.check_counts(current)
    speaks = any(key in current.tags for key in _OF_TERMS) or "" in old.tags or "default" in old.tags
    return Rules(tuple(rules), known=bool(rules) or speaks).holding_back(
        current.unread + old.unread + lane.unread
    )


def joined(first: Rules, second: Rules) -> Rules:
    """A driver must obey both. A layer of the first that the second also names is renamed."""
    theirs = {rule.layer for rule in second.rules}
    rules: list[Rule] = []
    for name in dict.fromkeys(rule.layer for rule in first.rules):
        layer = [rule for rule in first.rules if rule.layer == name]
        if layer != [rule for rule in second.rules if rule.layer == name]:
            while name in theirs:
                name = f"curb {name}"
            theirs.add(name)
            rules += [replace(rule, layer=name) for rule in layer]
    both = Rules((*rules, *second.rules), first.known or second.known, first.unreadable)
    return both.holding_back(second.unread)


def _needs_no_ticket(condition: Tags) -> bool:
    main = condition.get("", "").lower()
    return bool(main) and (main not in (*BANS, "private", LOADING) or condition.get("default") == "free")


def _with_lane_ban(tags: SideTags) -> Tags:
    """`parking:lane:left=no_parking` stands for a condition, and has that one's times."""
    ban = tags.lane.get("", "").lower()
    if ban in BANS and "conditional" not in tags.lane and tags.condition.get("", ban).lower() in BANS:
        return {"": ban} | tags.condition
    return tags.condition


def _position(reader: TagReader, layer: str, ban_is_read: bool = False) -> list[Rule]:
    """What the tag for where cars stand says of whether they may."""
    ban = Rule(layer, allowed=False)

    def always(value: str) -> list[Rule]:
        if value not in (*PLACES, *ORIENTATIONS, *SEPARATE, *NONE, *BANS, "unknown"):
            raise Unreadable
        return [ban] if value in BANS and not ban_is_read else []

    def at_times(value: str) -> list[Rule]:
        always(value)
        return [ban if value in BANS or value in NONE else Rule(layer)]

    rules = reader.conditional("", at_times) + reader.plain("", always)
    if reader.only_lifts("", at_times) and reader.tags.get("", "no").lower() in NONE:
        rules.append(ban)
    return as_layer(rules)


def _ask_for_limit(current: TagReader, old: TagReader, limited: bool) -> None:
    """A parking disc shows that there is a limit, but not which."""
    discs = [current.take(key) for key in ("authentication:disc", "authentication:disc:conditional")]
    if not limited and any(value.lower() not in ("", "no") for value in discs):
        current.hold_back("authentication:disc", "; ".join(filter(None, discs)))
    for key, value in old.tags.items():
        if not limited and re.fullmatch(r"[0-9]*|default|conditional", key) and "disc" in value.lower():
            old.hold_back("", f"{value}, with no maximum stay")
