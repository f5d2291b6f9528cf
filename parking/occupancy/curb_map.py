"""Where one may park for a stay, and how likely a space is. It reads no request and no recent report."""

import math
from datetime import UTC, datetime
from functools import cache
from typing import Literal, NamedTuple, NotRequired, TypedDict

import numpy as np
from django.utils import timezone
from django.utils.translation import gettext as _

from allocator.policies.chances import chance_in_a_row
from allocator.policies.snapshot import Searching
from parking.curb import runs
from parking.curb.inventory import network_of
from parking.lib.errors import Refusal
from parking.lib.geo import Box, Point
from parking.models import Region, RuleSet
from parking.occupancy import public_levels
from parking.rules import local_time, plain_words, prices
from parking.rules.clock import Clock
from parking.rules.legality import Parker, costs, legal_until_s, may_stay
from parking.rules.prices import PriceAnswer, Pricing
from parking.rules.rule import Rules

LONGEST_SIDE_M = 1500
_MOST_REGIONS = 4
# Curb this near to a street of a region that was imported later is left to that region.
_SAME_STREET_M = 15.0


class Question(NamedTuple):
    """None stands for now, and for the region's default. A time with no offset is the region's."""

    at: datetime | None = None
    stay_minutes: int | None = None
    needs: frozenset[str] = frozenset()


class Terms(TypedDict):
    legal: bool
    paid: bool
    rules: list[str]
    legal_until: datetime | None
    sure: bool
    price: NotRequired[PriceAnswer]  # of a stay that is legal and paid


class Properties(Terms):
    chance: float
    street: str
    spaces: int


class Line(TypedDict):
    type: Literal["LineString"]
    coordinates: list[list[float]]


class Feature(TypedDict):
    type: Literal["Feature"]
    geometry: Line
    properties: Properties


class CurbMapAnswer(TypedDict):
    type: Literal["FeatureCollection"]
    time_zone: str | None
    learnt: bool
    features: list[Feature]


def of(box: Box, question: Question) -> CurbMapAnswer:
    _check_size(box)
    regions, now = list(Region.objects.touching(box).order_by("-imported_at")[:_MOST_REGIONS]), timezone.now()
    maps = [_of_region(region, regions[:rank], box, question, now) for rank, region in enumerate(regions)]
    shown = [each for each in maps if each["features"]] or maps[:1]
    return {
        "type": "FeatureCollection",
        "time_zone": shown[0]["time_zone"] if shown else None,
        "learnt": bool(shown) and all(each["learnt"] for each in shown),
        "features": [feature for each in shown for feature in each["features"]],
    }


def _check_size(box: Box) -> None:
    if max(abs(box.south), abs(box.north)) > 90:
        raise Refusal("A latitude lies between -90 and 90. bbox is west,south,east,north.")
    if max(abs(box.west), abs(box.east)) > 181:  # a box around a place by the date line reaches over it
        raise Refusal("A longitude lies between -180 and 180. bbox is west,south,east,north.")
    most = Point((box.south + box.north) / 2, 0).box(LONGEST_SIDE_M / 2)
    if box.east - box.west > most.east - most.west or box.north - box.south > most.north - most.south:
        message = _("Zoom in: the curb is shown for at most %(metres)d m a side.")
        raise Refusal(message % {"metres": LONGEST_SIDE_M}, "box_too_large")


def _of_region(
    region: Region, later: list[Region], box: Box, question: Question, now: datetime
) -> CurbMapAnswer:
    at = local_time.instant(question.at, region.time_zone) if question.at else now.replace(microsecond=0)
    levels, found = public_levels.at(region, at, now), runs.within(region, box)
    for other in later:
        found = _away_from(other, found)
    rule_sets = RuleSet.objects.in_bulk({run.rule_set_id for run in found})
    clock, parker = region.clock, Parker(question.needs, allow_paid=True)
    stay = at.timestamp(), 60 * (question.stay_minutes or region.default_stay_minutes)

    @cache
    def terms(rule_set_id: int, closed: bool, estimated: bool) -> Terms:
        return _terms(
            rule_sets[rule_set_id].rules, closed, estimated, clock, Pricing.of(region), parker, *stay
        )

    faces, spaces = np.array([(run.face_id, run.spaces) for run in found], dtype=np.int64).reshape(-1, 2).T
    chances = chance_in_a_row(levels.of(faces), spaces, Searching.clumping, Searching.doubt)
    features: list[Feature] = []
    for run, chance in zip(found, chances.clip(0.01, 0.99).round(2).tolist(), strict=True):
        own = terms(run.rule_set_id, run.closed, run.estimated)
        features.append(
            {
                "type": "Feature",
                "geometry": {"type": "LineString", "coordinates": run.lon_lat},
                "properties": {
                    **own,
                    "street": run.street,
                    "spaces": run.spaces,
                    "chance": chance if own["legal"] else 0,
                },
            }
        )
    return CurbMapAnswer(
        type="FeatureCollection", time_zone=region.time_zone, learnt=levels.learnt, features=features
    )


def _away_from(region: Region, found: list[runs.Run]) -> list[runs.Run]:
    if not found:
        return found
    network, (lon, lat) = network_of(region), np.array([run.lon_lat[0] for run in found]).T
    gap_m = network.drive.doorsteps(network.plane.to_xy(lat, lon))[1]
    return [run for run, away in zip(found, gap_m > _SAME_STREET_M, strict=True) if away]


def _terms(
    rules: Rules,
    closed: bool,
    estimated: bool,
    clock: Clock,
    pricing: Pricing,
    parker: Parker,
    at_s: float,
    stay_s: int,
) -> Terms:
    may_park = not closed and may_stay(rules, clock, parker, at_s, 0)
    until_s = legal_until_s(rules, clock, parker, at_s) if may_park else math.inf
    words = [_("Out of service")] if closed else plain_words.sentences(rules, clock.time_zone, at_s, pricing)
    terms: Terms = {
        "legal": may_park and may_stay(rules, clock, parker, at_s, stay_s),
        "paid": costs(rules, clock, parker, at_s, stay_s),
        "rules": [*words, _("These spaces are estimated")] if estimated else words,
        "legal_until": datetime.fromtimestamp(until_s, UTC) if until_s < math.inf else None,
        "sure": rules.known and not (rules.unreadable or estimated),
    }
    if terms["legal"] and terms["paid"]:
        terms["price"] = prices.of_stay(rules, clock, parker, at_s, stay_s, pricing).as_json()
    return terms
