"""Small CDS and CurbLR feeds along the line y = -4 of `maps`, and what their rules allow."""

from datetime import datetime
from zoneinfo import ZoneInfo

from parking.importers.city.feeds import cds
from parking.rules.clock import Clock
from parking.rules.legality import Parker, may_stay
from parking.rules.named_periods import KnownDates
from tests.support.maps import point

CLOCK = Clock("Europe/Berlin", "DE", 52.5, 13.4)
PARKING, NO_PARKING = {"activity": "parking"}, {"activity": "no parking"}


def knowing(**periods):
    """A clock with the dates of 2026 in each period."""
    dates = (
        KnownDates(name.replace("_", " "), "2026-01-01", "2026-12-31", days) for name, days in periods.items()
    )
    return Clock("Europe/Berlin", "DE", 52.5, 13.4, dates=tuple(dates))


def instant_s(when):
    return datetime.fromisoformat(when).replace(tzinfo=ZoneInfo(CLOCK.time_zone)).timestamp()


def may(rules, when, minutes=30, needs=(), pays=True, clock=CLOCK):
    return may_stay(rules, clock, Parker(frozenset(needs), pays), instant_s(when), 60 * minutes)


def line(from_x, to_x, y=-4):
    return {"type": "LineString", "coordinates": [list(point(x, y).swapped) for x in (from_x, to_x)]}


def strip(from_x, to_x, y=-4):
    corners = [(from_x, y - 1), (to_x, y - 1), (to_x, y + 1), (from_x, y + 1), (from_x, y - 1)]
    return {"type": "Polygon", "coordinates": [[list(point(*corner).swapped) for corner in corners]]}


def policy(priority, rule, *time_spans, **more):
    return {"priority": priority, "rules": [rule | more], "time_spans": list(time_spans)}


def zone(name, from_x, to_x, *policy_ids, **more):
    return {"curb_zone_id": name, "geometry": strip(from_x, to_x), "curb_policy_ids": list(policy_ids)} | more


def feed(policies, zones=None, **envelope):
    """Policies are named by their index. The one zone has them all, unless zones are given."""
    named = [each | {"curb_policy_id": str(number)} for number, each in enumerate(policies)]
    zones = [zone("z", 0, 52, *range(len(named)))] if zones is None else zones
    usual = {"version": "1.1.0", "time_zone": CLOCK.time_zone, "currency": "EUR"}
    return usual | envelope | {"data": {"zones": zones, "policies": named}}


def rules_of(*policies, **envelope):
    """None if they allow nobody to park."""
    return next((piece.rules for piece in cds.read(feed(policies, **envelope)).pieces), None)
