"""Makes one curb of all sources. Each keeps its own spaces; of those at one spot, one stands for the rest.

That is the one that staff placed or moved, or else the oldest list's, or else the map's. It has the rules
of them all.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
from django.db.models import F, Q
from scipy.spatial import KDTree

from allocator.arrays import Bools, Floats, Ints
from parking.curb import faces, overlaps, space_rows, staff_edits
from parking.curb.inventory import network_of
from parking.curb.space_rows import MAP, STAFF, Rows
from parking.lib import bulk
from parking.lib.geo import Box
from parking.models import Region, RuleSet, Space, SpaceSource
from parking.rules.rule import Rules
from parking.rules.stacking import stacked

_FORBIDDEN_M, _BESIDE_M = 3.0, 50.0
# A point this near to the middle of a street may mean either side.
_MIDDLE_M = 0.5
# A ban holds for a space whose middle is this near to it.
_BAN_MARGIN_M = 1.0
_MOVED = ~Q(lat=F("imported_lat"), lon=F("imported_lon")) & Q(imported_lat__isnull=False)


@dataclass(frozen=True)
class Stack:
    """Indexes are of the rows that it was made from."""

    replaced: Bools
    pairs: Ints  # (pairs, 2): a space on top, and one beneath it
    rules: dict[int, Rules]  # where they differ from the row's own


def apply(region: Region, box: Box | None = None, arrivals: staff_edits.Arrivals | None = None) -> int:
    """Call with the `importing` lock held, and then `zoning.apply`. Counts the map's spaces that give way.

    `box` narrows the work to the spaces that an edit can have touched.
    """
    spaces, sources = region.spaces.filter(vanished=False), list(region.sources.all())
    if box:
        spaces = spaces.filter(face__in=region.spaces.within(box).values("face"))
    layered = ~Q(source=Space.Source.OSM) | _MOVED | Q(replaced=True) | Q(layered_rule_set__isnull=False)
    if not sources and not spaces.filter(layered).exists():
        if arrivals:
            staff_edits.inherit(region, arrivals, np.empty((0, 2), dtype=np.int64))
        return 0

    rows = space_rows.read(spaces)
    stack = resolve(region, rows, space_rows.rules_of(rows), sources)
    new = np.zeros((len(rows), 3), dtype=np.int64)
    new[:, 0] = stack.replaced
    top, beneath = stack.pairs[::-1].T  # of two above a space, the first is the nearer
    new[beneath, 1] = rows["id"][top]
    distinct = list({id(rules): rules for rules in stack.rules.values()}.values())
    pk_of = dict(zip(map(id, distinct), RuleSet.objects.ids_of(distinct), strict=True))
    new[list(stack.rules), 2] = [pk_of[id(rules)] for rules in stack.rules.values()]

    differs = (new != np.column_stack([rows["replaced"], rows["covered_by"], rows["layered"]])).any(axis=1)
    if box:
        differs &= np.isin(rows["id"], list(spaces.within(box).values_list("id", flat=True)))
    changes = np.column_stack([new, rows["id"]])[differs].tolist()
    bulk.update(
        Space,
        ["replaced", "covered_by_id", "layered_rule_set_id"],
        ((bool(replaced), above or None, rules or None, pk) for replaced, above, rules, pk in changes),
    )
    if arrivals:
        staff_edits.inherit(region, arrivals, rows["id"][stack.pairs])
    return int((stack.replaced & (rows["source"] == MAP)).sum())


def resolve(region: Region, rows: Rows, own: Mapping[int, Rules], sources: list[SpaceSource]) -> Stack:
    """Writes nothing. `own` has the rules that the rows number."""
    moved = (rows["lat"] != rows["imported_lat"]) | (rows["lon"] != rows["imported_lon"])
    # A moved space also stands for the spot at which its source has it.
    row_of = np.append(np.arange(len(rows)), np.flatnonzero(moved))
    spots = space_rows.footprints(region, np.append(rows, _as_imported(region, rows[moved])))
    source, by_staff = rows["source"][row_of], (moved | (rows["source"] == STAFF))[row_of]
    layers = [
        (layer, overlaps.TOUCHING if origin == MAP else overlaps.SAME)
        for placed in (by_staff, ~by_staff)
        for origin in (*np.setdiff1d(source, [MAP]), MAP)
        if len(layer := np.flatnonzero(placed & (source == origin)))
    ]
    covered, pairs = overlaps.stack(spots, source, layers)
    replaced, pairs, spots = covered[: len(rows)], row_of[pairs], spots[np.arange(len(rows))]

    # One meter often serves a whole block, so a guess at free parking beside it would be wrong.
    metered = np.isin(rows["rules"], [pk for pk, rules in own.items() if rules.paid or rules.unreadable])
    guessed = rows["estimated"] & np.isin(rows["face"], rows["face"][metered & (rows["source"] > 0)])
    replaced |= (guessed | _forbidden(region, rows, spots.along_m, sources)) & ~moved
    tops = ~replaced & (moved | (rows["source"] != MAP))
    return Stack(replaced, pairs, _rules(region, rows, own, pairs, tops))


def _as_imported(region: Region, rows: Rows) -> Rows:
    if len(rows):
        rows["lat"], rows["lon"] = rows["imported_lat"], rows["imported_lon"]
        placing, both = _on_streets(region, np.column_stack([rows["lon"], rows["lat"]]))
        rows["face"], rows["offset_m"] = np.where(placing.on_left, both[:, 1], both[:, 0]), placing.offset_m
    return rows


def _on_streets(region: Region, lon_lat: Floats) -> tuple[faces.Placing, Ints]:
    """With the ids of each point's street's right and left faces."""
    network = network_of(region)
    placing = faces.place(network, network.plane.to_xy(lon_lat[:, 1], lon_lat[:, 0]))
    return placing, faces.ids(region)[placing.segment]


def _forbidden(region: Region, rows: Rows, along_m: Floats, sources: list[SpaceSource]) -> Bools:
    """A list's removed meter takes away the map's space. Its "no parking" takes other lists' too."""
    hit = np.zeros(len(rows), dtype=bool)
    for source in sources:
        other_lists = (rows["source"] > 0) & (rows["source"] != source.pk)
        for points, among in ((source.forbidden, rows["source"] == MAP), (source.banned, other_lists)):
            if points and among.any():
                placing, both = _on_streets(region, np.array(points))
                meant = np.column_stack([~placing.on_left, placing.on_left])
                meant[placing.distance_m < _MIDDLE_M] = True
                meant[placing.distance_m > faces.FARTHEST_FROM_STREET_M] = False
                tree = KDTree(overlaps.along(both, placing.offset_m[:, None])[meant][:, None])
                hit[among] |= tree.query(along_m[among, None])[0] < _FORBIDDEN_M
    return hit


def _rules(
    region: Region, rows: Rows, own: Mapping[int, Rules], pairs: Ints, tops: Bools
) -> dict[int, Rules]:
    source, number = rows["source"].tolist(), rows["rules"].tolist()
    said: dict[int, set[tuple[int, int]]] = defaultdict(set)  # for a row: (source, rules) of others
    for top, beneath in pairs[tops[pairs[:, 0]]].tolist():
        said[top].add((source[beneath], number[beneath]))
    unmapped = np.setdiff1d(
        np.flatnonzero(tops & (rows["source"] != MAP)), pairs[rows["source"][pairs[:, 1]] == MAP, 0]
    )
    for top, beside in _beside(rows, own, unmapped):
        said[top].add((MAP, number[beside]))
    for top, rule_set in _bans(region, rows, np.flatnonzero(tops)):
        said[top].add((MAP, rule_set))
    missing = {pk for each in said.values() for _, pk in each} - own.keys()
    known = {**own, **{pk: row.rules for pk, row in RuleSet.objects.in_bulk(missing).items()}}

    @cache
    def together(*layers: tuple[int, int]) -> Rules:
        return stacked(
            [known[pk] for origin, pk in layers if origin == MAP],
            [known[pk] for origin, pk in layers if origin > 0],
            by_staff=any(origin == STAFF for origin, _ in layers),
        )

    found = {top: together(*sorted({*others, (source[top], number[top])})) for top, others in said.items()}
    return {top: rules for top, rules in found.items() if rules != own[number[top]]}


def _beside(rows: Rows, own: Mapping[int, Rules], which: Ints) -> Iterable[tuple[int, int]]:
    """For rows in a gap between the map's spaces, the nearest ordinary one, as its signs hold there too."""
    ordinary = [pk for pk, rules in own.items() if rules.kind in ("general", "residents")]
    mapped = np.flatnonzero((rows["source"] == MAP) & ~rows["estimated"] & np.isin(rows["rules"], ordinary))
    along_m = overlaps.along(rows["face"], rows["offset_m"])[:, None]
    gap_m, nearest = KDTree(along_m[mapped]).query(along_m[which])
    near = gap_m < _BESIDE_M
    return zip(which[near].tolist(), mapped[nearest[near]].tolist(), strict=True)


def _bans(region: Region, rows: Rows, which: Ints) -> Iterable[tuple[int, int]]:
    """Each of these rows with each rule set by which the map bans parking there."""
    along_m = overlaps.along(rows["face"], rows["offset_m"])[which]
    order = along_m.argsort()
    which, along_m = which[order], along_m[order]
    bans = np.array(region.curb_bans.values_list("face", "from_m", "to_m", "rule_set")).reshape(-1, 4)
    first = along_m.searchsorted(overlaps.along(bans[:, 0], bans[:, 1] - _BAN_MARGIN_M))
    last = along_m.searchsorted(overlaps.along(bans[:, 0], bans[:, 2] + _BAN_MARGIN_M))
    for ban in np.flatnonzero(first < last):
        yield from ((row, int(bans[ban, 3])) for row in which[first[ban] : last[ban]].tolist())
