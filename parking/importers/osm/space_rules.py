"""Gives single spaces their rules, where those are not simply their side's."""

import numpy as np
from django.utils.translation import gettext as _

from parking.curb.records import CurbBanRecord, RulesTable, SpaceRecords
from parking.importers.notes import Notes
from parking.importers.osm import lanes, set_aside, sides
from parking.importers.osm.bays import Bay, with_curb
from parking.importers.osm.cross_section import SIDE_NAMES, CrossSection
from parking.importers.osm.graphs import StreetMap, Stretch
from parking.importers.osm.sides import Parking
from parking.importers.osm.tagged_rules import joined
from parking.rules.clock import Clock
from parking.rules.curb_lengths import ORIENTATIONS
from parking.rules.rule import Rules

_HALF_A_CAR_M = 1.2


class SpaceRules:
    def __init__(self, street_map: StreetMap, sections: dict[int, CrossSection], clock: Clock, notes: Notes):
        self.map, self.sections, self.clock, self.notes = street_map, sections, clock, notes
        self.table = RulesTable()
        self.bans: list[CurbBanRecord] = []  # of those single spaces
        self._for_bays: dict[tuple[int, bool, bool], Rules] = {}
        for way_id, section in sections.items():
            for side, guessed, entry in zip(section.sides, section.estimated, section.entry, strict=True):
                if guessed or side.parking is Parking.YES:
                    self._report(side.rules, f"way {way_id}")
                elif entry:
                    self._report(entry, f"way {way_id}")

    def _report(self, rules: Rules, subject: str) -> None:
        for text in rules.unread:
            tag = text.replace(": ", "=", 1)
            self.notes.add(
                _("The tag %(tag)s cannot be read, so its spaces are held back") % {"tag": repr(tag)}, subject
            )

    def of_bay(self, bay: Bay) -> SpaceRecords:
        terms, on_left = [], bay.curb.left_m > 0
        in_lane = bay.tags["parking"] in ("lane", "half_on_kerb")
        for own, segment, left, at_m in zip(
            bay.rules, bay.curb.line, on_left, bay.curb.offset_m, strict=True
        ):
            stretches = self.map.stretches[segment]
            stretch = next((each for each in stretches if at_m <= each.to_m), stretches[-1])
            terms.append(rules := with_curb(own, bay.tags, self._curb(stretch, bool(left), in_lane)))
            self.bans.append(CurbBanRecord(segment, left, at_m - bay.reach_m, at_m + bay.reach_m, rules))
            if not rules.closed_to_all:
                self._report(rules, bay.name)
        spaces = SpaceRecords(
            xy=bay.xy,
            segment=bay.curb.line,
            on_left=on_left,
            offset_m=bay.curb.offset_m,
            orientation=np.full(len(bay.xy), ORIENTATIONS.index(bay.orientation)),
            rules=np.array([self.table.number(rules) for rules in terms]),
            estimated=np.zeros(len(bay.xy), dtype=bool),
        )
        return spaces[np.array([not rules.closed_to_all for rules in terms])]

    def _curb(self, stretch: Stretch, on_left: bool, in_lane: bool) -> Rules:
        way, left = stretch.way, on_left != stretch.backward
        if (key := (way.id, left, in_lane)) not in self._for_bays:
            side, drives_on_left = SIDE_NAMES[left], self.map.network.streets.drives_on_left
            rules = sides.rules_for_bays(way.tags, side, self.clock)
            bus_lane = lanes.bus_lane(way.tags, stretch.road, side, drives_on_left, self.clock)
            if in_lane and bus_lane and not bus_lane.closed_to_all:
                rules = joined(rules, bus_lane)
            entry = self.sections[way.id].entry[left]
            self._for_bays[key] = joined(rules, entry) if entry else rules
        return self._for_bays[key]

    def reserve_counted(self, spaces: SpaceRecords) -> SpaceRecords:
        """A side's `capacity:disabled` does not say which spaces are meant. The first are taken."""
        waiting = {
            (way_id, bool(left)): list(side.reserved)
            for way_id, section in self.sections.items()
            for left, side in enumerate(section.sides)
            if side.reserved
        }
        for segment, stretches in enumerate(self.map.stretches if waiting else []):
            for stretch, left in ((stretch, left) for stretch in stretches for left in (False, True)):
                if reserved := waiting.get((stretch.way.id, left)):
                    here = (spaces.segment == segment) & (spaces.on_left == (left != stretch.backward))
                    here &= (spaces.offset_m >= stretch.from_m) & (spaces.offset_m < stretch.to_m)
                    for space in np.flatnonzero(here)[: len(reserved)]:
                        self._add(spaces, space, reserved.pop(0))
        return spaces

    def reserve_drawn(self, spaces: SpaceRecords) -> None:
        for spot, covered in set_aside.covered(list(set_aside.read_spots(self.map, self.clock)), spaces):
            for space in covered:
                self._add(spaces, space, spot.rules)
                self._report(spot.rules, spot.name)
            if spot.at_the_curb and not covered:
                self.bans.append(spot.ban())

    def _add(self, spaces: SpaceRecords, space: int, more: Rules) -> None:
        rules = joined(list(self.table.numbers)[spaces.rules[space]], more)
        spaces.rules[space] = self.table.number(rules)
        span = spaces.offset_m[space] - _HALF_A_CAR_M, spaces.offset_m[space] + _HALF_A_CAR_M
        self.bans.append(CurbBanRecord(spaces.segment[space], spaces.on_left[space], *span, more))

    def usable(self, spaces: SpaceRecords) -> SpaceRecords:
        closed = np.array([rules.closed_to_all for rules in self.table.numbers], dtype=bool)[spaces.rules]
        return spaces[~closed] if closed.any() else spaces
