"""Lays spaces along the curbs."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext
from scipy.spatial import KDTree

from allocator.arrays import runs
from allocator.network.plane import leftward
from parking.curb.records import CurbBanRecord, RulesTable, SpaceRecords
from parking.importers.notes import Notes
from parking.importers.osm import clearance, curb_bans, inference
from parking.importers.osm.bays import LEAST_ROOM_PER_CAR_M, read_bays
from parking.importers.osm.clearance import Blocked, Face, Span
from parking.importers.osm.cross_section import cross_section
from parking.importers.osm.graphs import StreetMap, Stretch
from parking.importers.osm.sides import Parking, Side
from parking.importers.osm.space_rules import SpaceRules
from parking.rules.clock import Clock
from parking.rules.curb_lengths import ORIENTATIONS, CurbSettings
from parking.rules.rule import Rules

_OVERLAP_M = 1.9
_ROUNDING_M = 0.01


class _Kind(NamedTuple):
    side: Side
    from_centre_m: float
    estimated: bool


class _Row(NamedTuple):
    """Cars in a line, centred on a span of curb."""

    face: Face
    span: Span
    cars: int
    kind: _Kind


def lay_out(
    street_map: StreetMap, settings: CurbSettings, clock: Clock, infer: bool, notes: Notes
) -> tuple[SpaceRecords, list[Rules], list[CurbBanRecord]]:
    layout = _Layout(street_map, settings, clock, infer, notes)
    rules = SpaceRules(street_map, layout.sections, clock, notes)
    spaces = SpaceRecords.joined(
        [
            *map(rules.of_bay, layout.bays),
            rules.reserve_counted(layout.row_spaces(list(layout.rows()), rules.table)),
        ]
    )
    spaces = _without_overlaps(spaces)
    rules.reserve_drawn(spaces)
    bans = curb_bans.along_streets(street_map, layout.sections, layout.in_bays)
    return rules.usable(spaces), list(rules.table.numbers), curb_bans.tidied([*bans, *rules.bans])


class _Layout:
    def __init__(
        self, street_map: StreetMap, settings: CurbSettings, clock: Clock, infer: bool, notes: Notes
    ):
        self.map, self.settings, self.notes = street_map, settings, notes
        self.among_streets = inference.among_streets(street_map.network.streets.lines) if infer else None
        ways = {stretch.way.id: stretch for stretches in street_map.stretches for stretch in stretches}
        on_left = street_map.network.streets.drives_on_left
        self.sections = {
            way_id: cross_section(stretch.way.tags, stretch.road, on_left, clock, infer)
            for way_id, stretch in ways.items()
        }
        self.blocked = clearance.keep_clear(street_map, self.sections, settings)
        self.bays = list(read_bays(street_map, settings, clock, notes))
        self.in_bays: Blocked = defaultdict(list)
        for bay in self.bays:
            for segment, left_m, at_m in zip(bay.curb.line, bay.curb.left_m, bay.curb.offset_m, strict=True):
                self.in_bays[int(segment), bool(left_m > 0)].append((at_m - bay.reach_m, at_m + bay.reach_m))

    def _kind(self, stretch: Stretch, face: Face) -> _Kind | None:
        section, left = self.sections[stretch.way.id], face[1] != stretch.backward
        # Whoever drew the bays of a block face drew all of its parking.
        estimated = section.estimated[left] and face not in self.in_bays and self._in_town(stretch, face[0])
        if estimated or section.sides[left].parking is Parking.YES:
            return _Kind(section.sides[left], section.car_from_centre_m(left), estimated)
        return None

    def _in_town(self, stretch: Stretch, segment: int) -> bool:
        dense = self.among_streets is not None and bool(self.among_streets[segment])
        return dense or inference.tagged_as_town(stretch.way.tags, stretch.road)

    def rows(self) -> Iterator[_Row]:
        counted = defaultdict(list)  # a capacity is for one side of a whole way, across its junctions
        for segment, stretches in enumerate(self.map.stretches):
            for face in ((segment, False), (segment, True)):
                kinds = [(self._kind(stretch, face), stretch) for stretch in stretches]
                for kind, group in groupby(kinds, key=lambda pair: pair[0]):
                    alike = [stretch for _, stretch in group]
                    if kind and kind.side.capacity is None:
                        yield from self._fitted(face, (alike[0].from_m, alike[-1].to_m), kind)
                    elif kind:
                        for stretch in alike:
                            row = _Row(face, (stretch.from_m, stretch.to_m), 0, kind)
                            counted[stretch.way.id, face[1] != stretch.backward].append(row)
        for (way_id, _), rows in counted.items():
            yield from self._shared_out(way_id, rows)

    def _free(self, face: Face, span: Span) -> list[Span]:
        return clearance.without(span, self.blocked.get(face, []) + self.in_bays.get(face, []))

    def _fitted(self, face: Face, span: Span, kind: _Kind) -> Iterator[_Row]:
        per_car_m = self.settings.length_m(kind.side.orientation)
        for low_m, high_m in self._free(face, span):
            if cars := int((high_m - low_m + _ROUNDING_M) / per_car_m):
                spare_m = (high_m - low_m - cars * per_car_m) / 2
                yield _Row(face, (low_m + spare_m, high_m - spare_m), cars, kind)

    def _shared_out(self, way_id: int, whole: list[_Row]) -> list[_Row]:
        """Spread a tagged capacity over the free spans, each car going where it has most room."""
        side, extract = whole[0].kind.side, self.map.extract
        fitted = [row for part in whole for row in self._fitted(part.face, part.span, part.kind)]
        cars = (side.capacity or 0) - sum(
            row.span[0] <= sum(span) / 2 < row.span[1]
            for row in whole
            for span in self.in_bays.get(row.face, [])
        )
        clipped = not all(node in extract.positions for node in extract.ways[way_id].nodes)
        if clipped and cars > sum(row.cars for row in fitted):
            return fitted  # the rest of the capacity lies beyond the extract
        free = [row._replace(span=span) for row in whole for span in self._free(row.face, row.span)]
        for rows, least_m in ((free, _OVERLAP_M), (whole, LEAST_ROOM_PER_CAR_M)):
            length_m = [row.span[1] - row.span[0] for row in rows]
            if sum(int(room_m / least_m) for room_m in length_m) >= cars:
                given: Counter[int] = Counter()
                for _ in range(cars):
                    given[max((room_m / (given[i] + 1), i) for i, room_m in enumerate(length_m))[1]] += 1
                return [rows[i]._replace(cars=count) for i, count in sorted(given.items())]
        self.notes.add(gettext("Capacities that cannot fit were ignored"), f"way {way_id}")
        return fitted

    def row_spaces(self, rows: list[_Row], rules_table: RulesTable) -> SpaceRecords:
        columns = [
            (
                *face,
                *span,
                cars,
                kind.from_centre_m,
                kind.estimated,
                ORIENTATIONS.index(kind.side.orientation),
                rules,
            )
            for face, span, cars, kind in rows
            for rules in [rules_table.number(kind.side.rules)]
        ]
        table = np.array(columns, dtype=float).reshape(-1, 9)
        row, rank = runs(table[:, 4].astype(np.int64))
        segment, left, low_m, high_m, cars, from_centre_m, estimated, orientation, rules = table[row].T
        offset_m = low_m + (rank + 0.5) * (high_m - low_m) / cars
        xy, tangent = self.map.network.streets.lines.at(segment.astype(np.int64), offset_m)
        return SpaceRecords(
            xy=xy + leftward(tangent) * np.where(left, from_centre_m, -from_centre_m)[:, None],
            segment=segment.astype(np.int64),
            on_left=left.astype(bool),
            offset_m=offset_m,
            orientation=orientation.astype(np.int64),
            rules=rules.astype(np.int64),
            estimated=estimated.astype(bool),
        )


def _without_overlaps(spaces: SpaceRecords) -> SpaceRecords:
    """In tight curves, and where streets run close, two spaces can claim one spot. The surer claim stays."""
    spaces = spaces[np.argsort(spaces.estimated, kind="stable")]
    face = 2 * spaces.segment + spaces.on_left
    pairs = KDTree(spaces.xy, balanced_tree=False).query_pairs(_OVERLAP_M, output_type="ndarray")
    one, other = pairs.T
    # Neighbours that are this close along the street as well were put there by a tagged capacity.
    counted = (face[one] == face[other]) & (
        np.abs(spaces.offset_m[one] - spaces.offset_m[other]) <= _OVERLAP_M
    )
    pairs = pairs[~counted | spaces.estimated[other]]
    kept = np.ones(len(spaces), dtype=bool)
    for first, second in sorted(pairs.tolist()):
        kept[second] &= not kept[first]
    spaces = spaces[kept]
    return spaces[np.lexsort((spaces.offset_m, spaces.on_left, spaces.segment))]
