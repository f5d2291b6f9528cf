"""What the signs mean for a parked car: when and what it pays, and whether they are surely its own."""

import math
from datetime import UTC, datetime, timedelta

from parking.models import Request, Space, State
from parking.rules import prices
from parking.rules.legality import Parker, legal_until_s, paid_spans
from parking.rules.prices import Price, Pricing
from parking.rules.rule import Rules

_AHEAD = timedelta(hours=24)
# A car can be this many times its position's accuracy away.
_SPREAD = 2
# A vaguer position could be in another street.
VAGUEST_M = 50


def paid_hours(request: Request, now: datetime) -> list[tuple[datetime, datetime]] | None:
    """Those that have not ended yet, for a day ahead or to the end of the stay."""
    if request.state != State.PARKED or not request.space:
        return None
    spans = _paid_spans(request, request.space.rule_set.rules, now)
    return [(datetime.fromtimestamp(start, UTC), datetime.fromtimestamp(end, UTC)) for start, end in spans]


def price(request: Request, space: Space) -> Price | None:
    """Of the planned stay, as far as the rules allow it. None for a car that may not stand there at all."""
    if request.state != State.PARKED or not request.parked_at or space.closed:
        return None
    rules, clock, arrival_s = space.rule_set.rules, request.region.clock, request.parked_at.timestamp()
    payer = Parker(request.parker.needs, allow_paid=True)
    stay_s = min(60 * request.stay_minutes, legal_until_s(rules, clock, payer, arrival_s) - arrival_s)
    if stay_s <= 0:
        return None
    return prices.of_stay(rules, clock, payer, arrival_s, stay_s, Pricing.of(request.region))


def sure(request: Request, space: Space, now: datetime) -> bool:
    """The space's rules are known, and no space in which the car could as well stand has stricter ones."""
    if not _known(space) or space.retired:
        return False
    car = request.position if request.state == State.PARKED else None
    if car is None or (car == space.point and not request.accuracy_m):
        return True
    if request.accuracy_m > VAGUEST_M:
        return False
    reach_m = math.hypot(car.distance_m(space.point), _SPREAD * request.accuracy_m)
    near = request.region.spaces.current().within(car.box(reach_m)).select_related("rule_set")
    others = {
        (other.rule_set_id, other.closed): other
        for other in near.exclude(rule_set=space.rule_set_id, closed=space.closed)
        if car.distance_m(other.point) <= reach_m
    }
    return not any(_stricter(request, other, space, now) for other in others.values())


def _known(space: Space) -> bool:
    return space.rule_set.known and not space.rule_set.unreadable


def _stricter(request: Request, other: Space, own: Space, now: datetime) -> bool:
    if other.closed or not _known(other):
        return True
    assert request.parked_at
    payer, arrival_s = Parker(request.parker.needs, allow_paid=True), request.parked_at.timestamp()
    both = other.rule_set.rules, own.rule_set.rules
    other_s, own_s = (legal_until_s(rules, request.region.clock, payer, arrival_s) for rules in both)
    other_fees, own_fees = (_paid_spans(request, rules, now) for rules in both)
    other_price, own_price = (each and each.amount for each in (price(request, other), price(request, own)))
    if other_price is not None and own_price is not None and other_price > own_price:
        return True
    return other_s < own_s or not all(
        start >= own_s or any(first <= start and min(end, own_s) <= last for first, last in own_fees)
        for start, end in other_fees
    )


def _paid_spans(request: Request, rules: Rules, now: datetime) -> list[tuple[float, float]]:
    assert request.parked_at
    until = max(at for at in (now + _AHEAD, request.stay_until, request.move_by) if at)
    spans = paid_spans(
        rules, request.region.clock, request.parker, request.parked_at.timestamp(), until.timestamp()
    )
    return [(start_s, end_s) for start_s, end_s in spans if end_s > now.timestamp()]
