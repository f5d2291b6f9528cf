"""A city's table, written as a dict for each row, and what a driver may do by its rules."""

from datetime import datetime
from zoneinfo import ZoneInfo

from parking.importers.city import rows
from parking.importers.city.records import Choices, Table
from parking.rules.clock import Clock
from parking.rules.legality import Parker, may_stay
from parking.rules.spans import DAYS

CLOCK = Clock("Europe/Berlin", "DE", 52.5, 13.4)


def reading(*listed, **choices):
    """Rows stand 7 m apart, unless they give a place `at`."""
    headers = list(dict.fromkeys(header for row in listed for header in row if header != "at"))
    cells = [
        [*(row.get(header, "") for header in headers), "52.5", f"{13.4 + row.get('at', number) / 1e4:.6f}"]
        for number, row in enumerate(listed)
    ]
    table = Table([*headers, "lat", "lon"], cells, list(range(2, len(cells) + 2)))
    return rows.interpret(table, Choices(**choices), None)


def rules_of(*listed, **choices):
    """Those of the first bay."""
    return reading(*listed, **choices).pieces[0].rules


def instant(when):
    """Such as "Tu 16:30", in an ordinary week."""
    day, time = when.split()
    local = datetime.fromisoformat(f"2027-02-{15 + DAYS.index(day)}T{time}")
    return local.replace(tzinfo=ZoneInfo(CLOCK.time_zone)).timestamp()


def legal(rules, when, minutes=30, pays=True, needs=()):
    return may_stay(rules, CLOCK, Parker(frozenset(needs), pays), instant(when), 60 * minutes)
