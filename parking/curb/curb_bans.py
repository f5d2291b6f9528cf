"""Stores the bans that the map puts on block faces."""

from collections.abc import Iterable, Sequence
from typing import Any

from allocator.arrays import Ints
from parking.curb.records import CurbBanRecord
from parking.lib import bulk
from parking.models import CurbBan, Region, RuleSet

COLUMNS = ("face_id", "from_m", "to_m", "rule_set_id", "closes_street")


def store(region: Region, bans: Sequence[CurbBanRecord], face_ids: Ints) -> None:
    distinct = list(dict.fromkeys(ban.rules for ban in bans))
    rule_set = dict(zip(distinct, RuleSet.objects.ids_of(distinct), strict=True))
    rows = (
        (int(face_ids[segment, int(on_left)]), float(from_m), float(to_m), rule_set[rules], bool(closes))
        for segment, on_left, from_m, to_m, rules, closes in bans
    )
    store_rows(region, rows)


def store_rows(region: Region, rows: Iterable[Sequence[Any]]) -> None:
    region.curb_bans.all().delete()
    bulk.insert(CurbBan, COLUMNS, rows, region_id=region.pk)
