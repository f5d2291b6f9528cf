"""Whether the lane beside a curb is kept for buses, bicycles or others."""

import re
from collections.abc import Iterator

from parking.importers.osm import access
from parking.importers.osm.conditions import TagReader, as_layer
from parking.importers.osm.extract import Tags
from parking.importers.osm.highways import CAR_KEYS, Road, number
from parking.importers.osm.times import Unreadable
from parking.rules.clock import Clock
from parking.rules.rule import Rule, Rules

_LAYER = "bus lane"
_BUSES = "bus|psv|taxi|hov"
_WAY = r"(?::(?P<way>forward|backward))?"
_BY_LANE = re.compile(rf"(?P<who>{_BUSES}|{'|'.join(CAR_KEYS)}):lanes{_WAY}")
_COUNTED = re.compile(rf"lanes:(?:{_BUSES}){_WAY}")
_BY_SIDE = re.compile(r"(?P<who>busway|cycleway)(?::(?P<side>left|right|both))?")
_CYCLES = re.compile(rf"(?:bicycle|cycleway):lanes{_WAY}")


def is_nearside(road: Road, side: str, drives_on_left: bool) -> bool:
    """Of the traffic along the way, or against it where that is all there is."""
    return (side == "left") == (drives_on_left == road.open[0])


def has_cycle_lane(tags: Tags, road: Road, side: str, drives_on_left: bool) -> bool:
    keys = [f"cycleway:{side}", "cycleway:both"]
    keys += ["cycleway"] * (all(road.open) or is_nearside(road, side, drives_on_left))
    return any(tags.get(key) in ("lane", "opposite_lane") for key in keys) or any(
        _at_curb(tags[key], found["way"], road, side, drives_on_left) in ("designated", "lane")
        for key in tags
        if ":lanes" in key and (found := _CYCLES.fullmatch(key))
    )


def bus_lane(tags: Tags, road: Road, side: str, drives_on_left: bool, clock: Clock) -> Rules | None:
    """When the lane beside this curb is closed to cars. None if never."""
    keys = {key.removesuffix(":conditional") for key in tags if "lanes" in key or "way" in key[:8]}
    if not (keys - {"highway", "lanes"}):
        return None
    reader, rules = TagReader(tags, clock), []
    for i, key in enumerate(_about_buses(keys)):
        layer = f"{_LAYER} {i + 1}" if i else _LAYER

        def meaning(value: str, key: str = key, layer: str = layer) -> list[Rule]:
            return [Rule(layer, allowed=not _closes(key, value, road, side, drives_on_left))]

        timed = reader.conditional(key, meaning)
        rules += as_layer(timed + reader.plain(key, meaning))
    return Rules(tuple(rules), known=False).holding_back(reader.unread) if rules or reader.unread else None


def _about_buses(keys: set[str]) -> Iterator[str]:
    """A count of bus lanes is left out where another tag says which they are."""
    placed = sorted(key for key in keys if _BY_LANE.fullmatch(key) or _BY_SIDE.fullmatch(key))
    yield from placed
    if not any(re.match(rf"(?:{_BUSES}):lanes|busway:", key) for key in placed):
        yield from sorted(filter(_COUNTED.fullmatch, keys))


def _closes(key: str, value: str, road: Road, side: str, drives_on_left: bool) -> bool:
    nearside = all(road.open) or is_nearside(road, side, drives_on_left)
    if found := _BY_LANE.fullmatch(key):
        lane = _at_curb(value, found["way"], road, side, drives_on_left)
        if lane and not set(lane.split(";")) <= access.PUBLIC | access.NOT_PUBLIC | {"only", "permit"}:
            raise Unreadable
        if found["who"] in CAR_KEYS:
            return bool(lane) and lane not in access.PUBLIC
        return lane in ("designated", "only")
    if found := _BY_SIDE.fullmatch(key):
        kept = (
            "share_busway" in value if found["who"] == "cycleway" else value not in ("no", "none", "separate")
        )
        if found["side"]:
            return kept and found["side"] in (side, "both")
        return kept and (nearside != value.startswith("opposite") or all(road.open))
    if (count := number(value)) is None:
        raise Unreadable
    way = key.rpartition(":")[2]
    if way in ("forward", "backward"):
        nearside = (side == "left") == (drives_on_left == (way == "forward"))
    return bool(count) and nearside


def _at_curb(value: str, way: str | None, road: Road, side: str, drives_on_left: bool) -> str:
    """Of lanes listed from left to right as their traffic sees them, the one beside this curb, if any is."""
    forward = way == "forward" if way else road.open[0]
    on_the_left = (side == "left") == forward
    if way and on_the_left != drives_on_left and road.open[forward]:
        return ""  # the other direction's lanes lie between
    return value.split("|")[0 if on_the_left else -1].strip()
