"""Sorts the parking tags of a way or a bay by side and by scheme."""

from typing import NamedTuple

from parking.importers.osm import access
from parking.importers.osm.extract import Tags

_SIDES = ("both", "left", "right")
_OF_THE_LANE = ("", "capacity", "parallel", "inline", "diagonal", "perpendicular", "orthogonal", "marked")
_PRICES = ("charge", "ticket", "fee", "payment", "either_side_only", "staggered")


class SideTags(NamedTuple):
    """Keys have lost their prefix and side, so each scheme's main tag has the empty key."""

    current: Tags  # parking:<side>
    lane: Tags  # parking:lane:<side>, as far as it is about the lane
    condition: Tags  # parking:condition:<side>


def has_any(tags: Tags) -> bool:
    return any(key.startswith("parking:") for key in tags) or tags.get("parking") == "no"


def of_side(tags: Tags, side: str) -> SideTags:
    """A side's own tag wins over that for both, and that over one that names no side."""
    found = SideTags({key: value for key, value in tags.items() if key.startswith("maxstay")}, {}, {})
    ranked: dict[str, SideTags] = {rank: SideTags({}, {}, {}) for rank in ("", *_SIDES)}
    for key, value in tags.items():
        first, *parts = key.lower().split(":")
        if first == "parking" and (parts or value == "no"):
            rank = next((part for part in parts if part in _SIDES), "")
            _file([part for part in parts if part != rank], value, ranked[rank])
    if (lane := ranked[""].lane.get("")) in _SIDES:  # parking:lane=left
        ranked[""].lane[""] = "yes" if lane in (side, "both") else "no"
    for rank in ("", "both", side):
        _drop_overruled(found.condition, ranked[rank].condition.get(""))
        for into, scheme in zip(found, ranked[rank], strict=True):
            for key, value in scheme.items():
                adds_up = key.endswith("conditional") and into.get(key, value) != value
                into[key] = f"{into[key]}; {value}" if adds_up else value
    return found


def _drop_overruled(condition: Tags, own: str | None) -> None:
    """A side's own condition does not take the shared one's times, unless they bound a permission."""
    if own and own != condition.get("", own):
        condition.pop("vehicles", None)
        if condition.get("default", "free") == "free" or own not in ("free", "disc", "ticket"):
            condition.pop("time_interval", None)


def of_bay(tags: Tags) -> SideTags:
    """Its bare tags, and any that are written as on a street."""
    prefixed = {
        ":".join(part for part in key.split(":") if part not in ("area", *_SIDES)): value
        for key, value in tags.items()
        if key.startswith("parking:")
    }
    found = of_side(prefixed, "both")
    bare = SideTags({}, {}, {})
    for key, value in tags.items():
        if not key.startswith("parking"):
            _file(key.lower().split(":"), value, bare)
    return SideTags(found.current | bare.current, {}, found.condition)


def _file(parts: list[str], value: str, into: SideTags) -> None:
    scheme, rest = (parts[0], parts[1:]) if parts and parts[0] in ("lane", "condition") else ("", parts)
    if scheme == "lane" and rest[:1] == ["condition"]:
        scheme, rest = "condition", rest[1:]
    if rest[:1] == ["access"] and rest[1:2] and rest[1] in access.USER_KEYS:  # access:disabled
        rest = rest[1:]
    key, first = ":".join(rest), rest[0] if rest else ""
    if (scheme, key, value) == ("", "wheelchair", "designated"):
        into.current.setdefault("disabled", value)
    elif (scheme, key) == ("", "residents"):
        into.current.setdefault("zone", "residents" if value in ("yes", "only", "designated") else value)
    elif not scheme or first in _PRICES or (first == "capacity" and len(rest) > 1):
        into.current[key] = value
    elif scheme == "lane" and (first in _OF_THE_LANE or first.startswith("no_") or first == "conditional"):
        into.lane[key] = value
    else:
        into.condition[key] = value
