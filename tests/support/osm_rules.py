"""Asks the rules of OpenStreetMap tags, or of an imported map, about stays in the first week of June 2026."""

from datetime import datetime
from zoneinfo import ZoneInfo

from parking.importers.osm.sides import read_side
from parking.rules.clock import Clock
from parking.rules.legality import Parker, may_stay
from tests.support import maps

BERLIN = Clock("Europe/Berlin", "DE", 52.5, 13.4)
DAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"]

new = maps.parking


def old(value, **tags):
    prefix = "parking:condition:right"
    rest = {f"{prefix}:{key.strip('_').replace('__', ':')}": text for key, text in tags.items()}
    return {"parking:lane:right": "parallel"} | ({prefix: value} if value else {}) | rest


def allows(rules, stay):
    """A stay reads "Mo 08:00 30 pays permit:a": its day or date, time, minutes, and the driver's traits."""
    day, time, minutes, *traits = stay.split()
    date = f"2026-06-0{DAYS.index(day) + 1}" if day in DAYS else day
    arrival = datetime.fromisoformat(f"{date}T{time}").replace(tzinfo=ZoneInfo("Europe/Berlin"))
    parker = Parker(frozenset(traits) - {"pays"}, "pays" in traits)
    return may_stay(rules, BERLIN, parker, arrival.timestamp(), 60 * int(minutes))


def rules_of(tags):
    return read_side(tags, "right", BERLIN).rules


def offered(tags, stay):
    rules = rules_of(tags)
    assert not rules.unreadable
    return allows(rules, stay)


def on_offer(found, stay):
    """How many of an import's spaces allow the stay."""
    legal = [allows(rules, stay) for rules in found.rules]
    return sum(legal[number] for number in found.spaces.rules)


def draw(town, from_m, to_m, tags, south_m=3, depth_m=2):
    """A rectangle south of a street that runs east from the origin."""
    near, far = -south_m, -south_m - depth_m
    town.way([(from_m, near), (to_m, near), (to_m, far), (from_m, far), (from_m, near)], tags)
    return town
