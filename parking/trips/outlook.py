"""How hard parking is likely to be at a destination, and what it costs, before the driver sets off."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Literal, NotRequired, TypedDict

import numpy as np
from django.utils import timezone
from django.utils.translation import gettext as _

from allocator.arrays import Ints
from allocator.policies.snapshot import NO_SPACE, Spaces
from parking.curb import closed_streets, coverage
from parking.curb.inventory import ARRIVAL_WINDOW_S, Inventory
from parking.lib.errors import Refusal
from parking.lib.geo import Point
from parking.models import Region
from parking.occupancy import reading
from parking.rules import local_time, prices
from parking.rules.legality import Parker
from parking.rules.prices import Price, Pricing
from parking.trips import courses, forecast
from parking.trips.forecast import Forecast, Rival
from parking.trips.lifecycle import Wishes

_MOST_DAYS_AHEAD = 14
# An arrival this far back means now: the phone's clock is slow, or the form was left open.
_LATE = timedelta(minutes=15)
# The most that is called easy, and moderate: the search alone, with the walk, and the chance of no space.
_EASY, _MODERATE = (30, 150, 0.1), (180, 330, 0.25)
# Other drivers count if they are bound for within this distance, and the earliest so many of them.
_RIVALS_WITHIN_M, _MOST_RIVALS = 1000, 300

Level = Literal["easy", "moderate", "hard", "none", "unknown"]


class PriceRange(TypedDict):
    min: float | None
    max: float | None
    currency: str | None
    unknown_spaces: int


class OutlookAnswer(TypedDict):
    region: str
    level: Level
    spaces: int
    search_and_walk_s: int | None
    search_s: int | None
    walk_s: int | None
    chance: float | None
    price: NotRequired[PriceRange]  # where a space suits


def at(destination: Point, wishes: Wishes, arrival: datetime | None = None) -> OutlookAnswer:
    """An `arrival` with no offset is by the region's clock."""
    region, now = coverage.region_for(destination), timezone.now()
    arrival = _checked(local_time.instant(arrival, region.time_zone), now) if arrival else now
    inventory = closed_streets.inventory_at(region, arrival.timestamp())
    stay_s = 60 * (wishes.stay_minutes or region.default_stay_minutes)
    curb, max_walk_m = inventory.curb, float(wishes.max_walk_m or region.default_max_walk_m)
    door_xy = curb.network.plane.to_xy(*destination)
    near = curb.walks(door_xy, max_walk_m).space
    parker = Parker(wishes.needs, wishes.allow_paid)
    legal = inventory.legal(region.clock, parker, stay_s, arrival.timestamp())
    suiting = near[legal[curb.rule_set[near]]]
    answer = OutlookAnswer(
        region=region.slug,
        level="none",
        spaces=len(suiting),
        search_and_walk_s=None,
        search_s=None,
        walk_s=None,
        chance=None,
    )
    if not len(suiting):
        return answer
    answer["price"] = _price_range(region, inventory, suiting, parker, arrival, stay_s)

    levels = reading.usual(region, inventory, arrival)
    chance = usual = levels.free[curb.face]
    held, rivals = np.zeros(len(curb), dtype=bool), []
    if (arrival - now).total_seconds() <= ARRIVAL_WINDOW_S:
        chance = reading.lately_seen(region, inventory, levels, suiting, now)
        held[_held(region, inventory)], rivals = True, list(_rivals(region, inventory, destination))
    spaces = Spaces(held, np.broadcast_to(np.nan, len(curb)), chance, usual, levels.stay_s)
    if not (found := forecast.of(curb, spaces, door_xy, max_walk_m, legal, rivals)):
        return answer | {"level": "hard", "chance": 0.0}
    search_s, walk_s = round(found.search_s), round(found.walk_s)
    answer |= {"level": "unknown", "search_s": search_s, "walk_s": walk_s, "chance": round(found.chance, 2)}
    if levels.learnt:
        answer |= {"level": level_of(found), "search_and_walk_s": search_s + walk_s}
    return answer


def level_of(found: Forecast) -> Level:
    figures = np.array([found.search_s, found.search_s + found.walk_s, 1 - found.chance])
    return "easy" if (figures <= _EASY).all() else "moderate" if (figures <= _MODERATE).all() else "hard"


def _price_range(
    region: Region, inventory: Inventory, spaces: Ints, parker: Parker, arrival: datetime, stay_s: int
) -> PriceRange:
    """Of the spaces that are priced in the commonest currency. The others count as unknown."""
    pricing, clock, minute_s = Pricing.of(region), region.clock, arrival.timestamp() // 60 * 60
    counts = Counter[Price]()
    for rule_set, count in Counter(inventory.curb.rule_set[spaces].tolist()).items():
        counts[prices.of_stay(inventory.rules[rule_set], clock, parker, minute_s, stay_s, pricing)] += count
    currency = Counter(price.currency for price in counts.elements() if price.amount).most_common(1)
    known = [
        price for price in counts if price.amount == 0 or (price.amount and price.currency == currency[0][0])
    ]
    ordered = sorted(known, key=lambda price: price.amount or 0) or [Price(None, pricing.currency)]
    least, most = ordered[0].as_json(), ordered[-1].as_json()
    unknown = len(spaces) - sum(counts[price] for price in known)
    return PriceRange(
        min=least["amount"], max=most["amount"], currency=most["currency"], unknown_spaces=unknown
    )


def _checked(arrival: datetime, now: datetime) -> datetime:
    if arrival < now - _LATE:
        message = _("The arrival is in the past.")
    elif arrival > now + timedelta(days=_MOST_DAYS_AHEAD):
        message = _("The arrival may be at most %(days)d days ahead.") % {"days": _MOST_DAYS_AHEAD}
    else:
        return max(arrival, now)
    raise Refusal(message, errors={"arrival": message})


def _held(region: Region, inventory: Inventory) -> Ints:
    held = inventory.index_of(list(region.requests.holding().values_list("space_id", flat=True)))
    return held[held != NO_SPACE]


def _rivals(region: Region, inventory: Inventory, destination: Point) -> Iterator[Rival]:
    box = destination.box(_RIVALS_WITHIN_M)
    bound_there = region.requests.driving().filter(
        destination_lat__range=(box.south, box.north), destination_lon__range=(box.west, box.east)
    )
    columns = "region", "course", "progress_m", "target", "space"
    for request in bound_there.only(*columns).order_by("created_at")[:_MOST_RIVALS]:
        if course := courses.of(request):
            target = inventory.index_of([request.space_id or request.target_id or 0]).item()
            yield Rival.on(
                course.renamed(inventory.index_of(course.stops["space"])), request.progress_m, target
            )
