"""Applies price advice, and takes it back."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from typing import Any
from uuid import UUID

import numpy as np
from django.db.models import Max, Min
from django.utils import timezone
from django.utils.translation import gettext as _

from parking.console import change_log
from parking.curb import block_prices, face_names, zoning
from parking.curb.inventory import inventory_of
from parking.lib import locks
from parking.lib.errors import Conflict
from parking.lib.geo import Box
from parking.models import BlockPrice, PriceChange, Region, Space
from parking.reports.curb.price_advice import Row
from parking.rules import price_words
from parking.rules.tariff import Tariff

_MOST_LOGGED = 200


def digest(rows: Sequence[Row]) -> str:
    """Of what staff are asked to confirm."""
    content = [(row.key, [each and each.as_json() for each in (row.tariff, row.advised)]) for row in rows]
    return hashlib.sha256(repr(sorted(content)).encode()).hexdigest()


def make(region: Region, rows: Sequence[Row], key: UUID, user_id: Any) -> PriceChange:
    """Call it with the `importing` lock, held since the rows were worked out."""
    inventory, spaces = inventory_of(region), defaultdict(list)
    order = inventory.curb.in_driving_order
    face_of, ids = inventory.face_ids[inventory.curb.face[order]], inventory.ids[order]
    priced = np.isin(face_of, [row.face_id for row in rows])
    for face_id, pk in zip(face_of[priced].tolist(), ids[priced].tolist(), strict=True):
        spaces[face_id].append(pk)
    change = region.price_changes.create(key=key, made_by_id=user_id)
    BlockPrice.objects.bulk_create(
        (
            BlockPrice(
                change=change,
                face_id=row.face_id,
                space_ids=spaces[row.face_id],
                **row.band._asdict(),
                old_tariff=row.tariff.as_json(),
                tariff=row.advised.as_json(),
                occupancy=row.occupancy,
            )
            for row in rows
            if row.tariff and row.advised
        ),
        batch_size=1000,
    )
    _bring_into_force(change, list(spaces), user_id, _("Applied price change %(number)d. Prices: %(count)d."))
    return change


def undo(change: PriceChange, user_id: Any) -> None:
    with locks.importing(change.region.slug):
        priced = block_prices.applied(change.region)
        row = PriceChange.objects.filter(pk=change.pk, undone_at=None)
        if not row.update(undone_at=timezone.now(), undone_by_id=user_id):
            raise Conflict(_("This change has been taken back already."))
        face_ids = {each.face_id for each in priced if each.made_at == change.made_at}
        _bring_into_force(
            change, list(face_ids), user_id, _("Took back price change %(number)d. Prices: %(count)d.")
        )


def described(region: Region, prices: Sequence[BlockPrice]) -> list[tuple[str, ...]]:
    """Each one's face, band, old price and new price."""
    names = face_names.of(region, [price.face_id for price in prices])

    def rate(stored: dict[str, Any]) -> str:
        return price_words.rate(Tariff.from_json(stored), region.currency)

    return [
        (name, price.band.words, rate(price.old_tariff), rate(price.tariff))
        for name, price in zip(names, prices, strict=True)
    ]


def _bring_into_force(change: PriceChange, face_ids: list[int], user_id: Any, words: str) -> None:
    region = change.region
    around = Space.objects.filter(face__in=face_ids).aggregate(
        west=Min("lon"), south=Min("lat"), east=Max("lon"), north=Max("lat")
    )
    if around["west"] is not None:
        zoning.apply(region, Box(**around))
    first = described(region, list(change.prices.order_by("id")[:_MOST_LOGGED]))
    lines = (change_log.difference(f"{name}, {band}", old, new) for name, band, old, new in first)
    opening = words % {"number": change.pk, "count": change.prices.count()}
    change_log.log(user_id, [region], " ".join([opening, *lines]))
