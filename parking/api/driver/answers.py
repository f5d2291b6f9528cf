"""What drivers get back. The typed dictionaries are the OpenAPI schema too."""

from datetime import datetime
from typing import Literal, TypedDict

from allocator.network.steps import Turn
from parking.models import Request, State
from parking.models.request import Notice
from parking.rules.prices import PriceAnswer, Pricing
from parking.rules.wording import describe
from parking.trips.advice import Advice, Search, Terms
from parking.trips.ways import Way


class TokenAnswer(TypedDict):
    token: str


class PointAnswer(TypedDict):
    lat: float
    lon: float


class AreaAnswer(PointAnswer):
    radius_m: float


class SpaceAnswer(PointAnswer):
    id: int
    street: str
    orientation: str
    estimated: bool
    paid: bool
    side: Literal["left", "right"] | None
    rules: list[str]
    rules_known: bool
    free_until: datetime | None
    legal_until: datetime | None
    chance: float | None


class TargetAnswer(PointAnswer):
    street: str
    chance: float | None


class LineString(TypedDict):
    type: Literal["LineString"]
    coordinates: list[list[float]]


class StepAnswer(TypedDict):
    after_m: int
    turn: Turn
    street: str
    exit: int | None


class RouteAnswer(TypedDict):
    distance_m: int
    duration_s: int
    approach_m: int
    geometry: LineString
    steps: list[StepAnswer]


class StretchAnswer(TypedDict):
    geometry: LineString
    street: str
    side: Literal["left", "right"]
    spaces: list[int]
    chance: float
    walk_m: int
    from_m: int
    to_m: int


class SearchAnswer(RouteAnswer):
    chance: float
    stretches: list[StretchAnswer]


class UnchangedAnswer(TypedDict):
    """`route`, `search` and `walk` are left out, as the position named their `route_key`."""

    ahead_m: float


class NoticeAnswer(TypedDict):
    code: str
    message: str


class SpanAnswer(TypedDict):
    start: datetime
    end: datetime


class RequestAnswer(TypedDict):
    id: str
    state: State
    region: str
    time_zone: str
    handed_off: bool
    area: AreaAnswer
    space: SpaceAnswer | None
    target: TargetAnswer | None
    look_within_m: float
    route: RouteAnswer | None
    search: SearchAnswer | None
    provisional: bool
    walk: RouteAnswer | None
    route_key: str | None
    unchanged: UnchangedAnswer | None
    notice: NoticeAnswer | None
    poll_after_s: int
    stay_minutes: int
    allow_paid: bool
    max_walk_m: float
    needs: list[str]
    parked_position: PointAnswer | None
    stay_until: datetime | None
    move_by: datetime | None
    paid_hours: list[SpanAnswer] | None
    price: PriceAnswer | None
    rules_sure: bool
    expires_at: datetime | None


def answer(advice: Advice) -> RequestAnswer:
    request = advice.request
    car = request.position if request.state == State.PARKED else None
    paid_hours = advice.terms.paid_hours if advice.terms else None
    return {
        "id": str(request.pk),
        "state": State(request.state),
        "region": request.region.slug,
        "time_zone": request.region.time_zone,
        "handed_off": request.handed_off,
        "area": {
            "lat": request.destination_lat,
            "lon": request.destination_lon,
            "radius_m": request.radius_m,
        },
        "space": _space(request, advice.terms) if advice.terms else None,
        "target": _target(request),
        "look_within_m": request.look_within_m,
        "route": route(advice.drive) if advice.drive else None,
        "search": _search(advice.search) if advice.search else None,
        "provisional": advice.provisional,
        "walk": route(advice.walk) if advice.walk else None,
        "route_key": advice.route_key,
        "unchanged": None if advice.ahead_m is None else {"ahead_m": round(advice.ahead_m, 1)},
        "notice": {"code": request.notice, "message": str(Notice(request.notice).label)}
        if request.notice
        else None,
        "poll_after_s": advice.poll_after_s,
        "stay_minutes": request.stay_minutes,
        "allow_paid": request.allow_paid,
        "max_walk_m": request.max_walk_m,
        "needs": request.needs,
        "parked_position": {"lat": car.lat, "lon": car.lon} if car else None,
        "stay_until": request.stay_until,
        "move_by": request.move_by,
        "paid_hours": None
        if paid_hours is None
        else [{"start": start, "end": end} for start, end in paid_hours],
        "price": advice.terms.price.as_json() if advice.terms and advice.terms.price else None,
        "rules_sure": bool(advice.terms and advice.terms.sure),
        "expires_at": request.expires_at,
    }


def _space(request: Request, terms: Terms) -> SpaceAnswer:
    space, rules = terms.space, terms.space.rule_set.rules
    return {
        "id": space.pk,
        "lat": space.lat,
        "lon": space.lon,
        "street": space.face.street,
        "orientation": space.orientation,
        "estimated": space.estimated,
        "paid": terms.paid,
        "side": terms.side,
        "rules_known": rules.known,
        "free_until": terms.free_until,
        "legal_until": terms.legal_until,
        "rules": describe(rules, Pricing.of(request.region)),
        "chance": request.space_chance if request.state == State.ASSIGNED else None,
    }


def _target(request: Request) -> TargetAnswer | None:
    if not (space := request.target):
        return None
    return {"lat": space.lat, "lon": space.lon, "street": space.face.street, "chance": request.target_chance}


def _search(search: Search) -> SearchAnswer:
    return {
        **route(search.way),
        "chance": round(search.chance, 3),
        "stretches": [
            {
                "geometry": {"type": "LineString", "coordinates": stretch.lon_lat.tolist()},
                "street": stretch.street,
                "side": stretch.side,
                "spaces": stretch.spaces,
                "chance": round(stretch.chance, 3),
                "walk_m": round(stretch.walk_m),
                "from_m": round(stretch.from_m),
                "to_m": round(stretch.to_m),
            }
            for stretch in search.stretches
        ],
    }


def route(way: Way) -> RouteAnswer:
    return {
        "approach_m": round(way.approach_m),
        "distance_m": round(way.distance_m),
        "duration_s": round(way.duration_s),
        "geometry": {"type": "LineString", "coordinates": way.lon_lat.tolist()},
        "steps": [
            {"after_m": round(step.after_m), "turn": step.turn, "street": step.street, "exit": step.exit}
            for step in way.steps
        ],
    }
