"""The prices that staff applied to block faces, as a layer of rules that only says how much a fee is."""

from collections import defaultdict
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np
import shapely

from allocator.network.plane import Plane
from parking.lib.geo import Box
from parking.models import BlockPrice, Region, Space
from parking.models.block_price import Band
from parking.rules.rule import Rule, Rules
from parking.rules.tariff import Tariff

_LAYER = "block prices"
# Well under the width of a street, so that a price never crosses it.
_SAME_CURB_M, _AROUND_DEGREES = 2.5, 0.005


class Applied(NamedTuple):
    face_id: int
    band: Band
    tariff: Tariff
    made_at: datetime


def applied(region: Region) -> list[Applied]:
    """Those not taken back, the newest first. Where an import redrew a street, they hold on its new faces."""
    prices = BlockPrice.objects.filter(change__region=region, change__undone_at=None)
    rows = prices.order_by("-change_id", "id").values_list(
        "face_id", "change__made_at", "tariff", *Band._fields
    )
    if not rows:
        return []
    gone = dict(prices.filter(face__segment=None).order_by("id").values_list("face_id", "space_ids"))
    successors = {face_id: _faces_along(region, space_ids) for face_id, space_ids in gone.items()}
    return [
        Applied(face_id, Band(*hours), Tariff.from_json(tariff), made_at)
        for own, made_at, tariff, *hours in rows
        for face_id in successors.get(own, [own])
    ]


def in_force(region: Region) -> dict[tuple[Rule, ...], list[int]]:
    """The ids of the faces that have each set of prices. The newest price comes first, and so holds."""
    of_face: dict[int, dict[Band, Rule]] = defaultdict(dict)
    for face_id, band, tariff, _made_at in applied(region):
        of_face[face_id].setdefault(band, Rule(_LAYER, band.when, tariff=tariff))
    faces = defaultdict(list)
    for face_id, prices in of_face.items():
        faces[tuple(prices.values())].append(face_id)
    return faces


def laid_over(rules: Rules, prices: tuple[Rule, ...]) -> Rules:
    """A class of driver with a tariff of its own, such as residents, keeps it."""
    if not (prices and rules.paid):
        return rules
    exceptions = (
        replace(rule, layer=_LAYER, allowed=True, paid=False, max_stay_minutes=None, tariff=None)
        for rule in rules.rules
        if rule.users and rule.tariff
    )
    return replace(rules, rules=(*rules.rules, *exceptions, *prices))


def among(rules: Rules) -> list[Rule]:
    return [rule for rule in rules.rules if rule.layer == _LAYER and rule.tariff]


def _faces_along(region: Region, space_ids: list[int]) -> list[int]:
    """The faces that have most of their spaces on the line through these, which may be retired."""
    stored = Space.objects.in_bulk(space_ids)
    if not (old := [stored[pk].point for pk in space_ids if pk in stored]):
        return []
    plane, (lat, lon) = Plane(*old[0]), np.array([*old, old[-1]]).T
    corners = np.array([lon.min(), lat.min(), lon.max(), lat.max()]) + np.repeat([-1, 1], 2) * _AROUND_DEGREES
    around = region.spaces.current().within(Box(*corners)).values_list("face_id", "lat", "lon")
    face, *position = np.array(around, dtype=float).reshape(-1, 3).T
    line, points = shapely.linestrings(plane.to_xy(lat, lon)), shapely.points(plane.to_xy(*position))
    on_line = shapely.distance(line, points) <= _SAME_CURB_M
    return [int(pk) for pk in np.unique(face[on_line]) if on_line[face == pk].mean() >= 0.5]
