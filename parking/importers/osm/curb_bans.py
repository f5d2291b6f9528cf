"""Where the map bans parking or reserves the curb, so that the spaces of a city's list obey it too."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

from parking.curb.records import CurbBanRecord
from parking.importers.osm import clearance, street_rules
from parking.importers.osm.clearance import Blocked
from parking.importers.osm.cross_section import CrossSection
from parking.importers.osm.graphs import StreetMap
from parking.rules.rule import Rules

_SHORTEST_M = 0.5


def along_streets(
    street_map: StreetMap, sections: dict[int, CrossSection], in_bays: Blocked
) -> Iterator[CurbBanRecord]:
    """A bay has rules of its own, so the roadway's stop at it."""
    for segment, stretches in enumerate(street_map.stretches):
        for stretch in stretches:
            section, span = sections[stretch.way.id], (stretch.from_m, stretch.to_m)
            for left, (side, entry) in enumerate(zip(section.sides, section.entry, strict=True)):
                face = segment, bool(left) != stretch.backward
                if side.rules.rules or side.rules.unreadable:
                    for part in clearance.without(span, in_bays.get(face, [])):
                        if part[1] - part[0] >= _SHORTEST_M:
                            yield CurbBanRecord(*face, *part, side.rules)
                if entry and street_rules.closes_at_times(entry):
                    yield CurbBanRecord(*face, *span, entry, closes_street=True)


def tidied(records: Iterable[CurbBanRecord]) -> list[CurbBanRecord]:
    """Only the layers that ban, and one record for like ones that touch."""
    banning = cache(_banning)
    alike = defaultdict(list)
    for record in records:
        if rules := banning(record.rules):
            span = float(record.from_m), float(record.to_m)
            alike[int(record.segment), bool(record.on_left), rules, record.closes_street].append(span)
    bans: list[CurbBanRecord] = []
    for (segment, on_left, rules, closes_street), spans in alike.items():
        for i, (from_m, to_m) in enumerate(sorted(spans)):
            if i and from_m <= bans[-1].to_m + _SHORTEST_M:
                bans[-1] = bans[-1]._replace(to_m=max(to_m, bans[-1].to_m))
            else:
                bans.append(CurbBanRecord(segment, on_left, from_m, to_m, rules, closes_street))
    return bans


def _banning(rules: Rules) -> Rules | None:
    layers = {rule.layer for rule in rules.rules if not rule.allowed}
    kept = tuple(rule for rule in rules.rules if rule.layer in layers)
    # A ban says nothing of fees and limits, so it does not make a space's rules known.
    return Rules(kept, known=False, unreadable=rules.unreadable) if kept or rules.unreadable else None
