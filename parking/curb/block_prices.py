"""The prices that staff applied to block faces, as a layer of rules that only says how much a fee is."""

from collections import Counter, defaultdict
from dataclasses import replace
from datetime import datetime
from functools import cache
from typing import NamedTuple

from parking.lib import bulk
from parking.models import BlockPrice, Region, Space
from parking.models.block_price import Band
from parking.rules.rule import Rule, Rules
from parking.rules.tariff import Tariff

_LAYER = "block prices"


class Applied(NamedTuple):
    face_id: int
    band: Band
    tariff: Tariff
    made_at: datetime


def applied(region: Region) -> list[Applied]:
    """Those not taken back, the newest first. Each holds on its face, and on any that was made of it."""
    if not (changes := dict(region.price_changes.filter(undone_at=None).values_list("id", "made_at"))):
        return []
    prices = BlockPrice.objects.filter(change__in=changes).order_by("-change_id", "id")
    rows = list(prices.values_list("change_id", "face_id", "space_ids", "tariff", *Band._fields))
    face_of: dict[int, int] = {}
    for batch in bulk.batches({pk for row in rows for pk in row[2]}):
        face_of.update(Space.objects.filter(pk__in=batch).values_list("id", "face_id"))
    size = cache(lambda face_id: Space.objects.filter(face=face_id).in_service().count())
    return [
        Applied(face_id, Band(*hours), Tariff.from_json(tariff), changes[change])
        for change, own, space_ids, tariff, *hours in rows
        for face_id, kept in Counter([own, *(face_of.get(pk, own) for pk in space_ids)]).items()
        if face_id == own or 2 * kept > size(face_id)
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
