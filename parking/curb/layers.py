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

from allocator.arrays import Bools, Ints
from parking.curb import faces, listed_bans, overlaps, space_rows, staff_edits
from parking.curb.inventory import network_of
from parking.curb.space_rows import MAP, STAFF, Rows
from parking.lib import bulk
from parking.lib.geo import Box
from parking.models import Region, RuleSet, Space, SpaceSource
from parking.rules.rule import Rules
from parking.rules.stacking import is_dated, stacked

_BESIDE_M = 50.0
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
    spaces, sources = region.spaces.filter(vanished=False), list(region.sources.order_by("id"))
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
    moved = _moved(rows)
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
    replaced |= (guessed | listed_bans.forbidden(region, spots, rows["source"], sources)) & ~moved
    return Stack(replaced, pairs, _rules(region, rows, own, pairs, ~replaced, sources))


def _as_imported(region: Region, rows: Rows) -> Rows:
    if len(rows):
        network = network_of(region)
        rows["lat"], rows["lon"] = rows["imported_lat"], rows["imported_lon"]
        placing = faces.place(network, network.plane.to_xy(rows["lat"], rows["lon"]))
        rows["face"] = faces.ids(region)[placing.segment, placing.on_left.astype(int)]
        rows["offset_m"] = placing.offset_m
    return rows


def _rules(
    region: Region, rows: Rows, own: Mapping[int, Rules], pairs: Ints, tops: Bools, sources: list[SpaceSource]
) -> dict[int, Rules]:
    source, number = rows["source"].tolist(), rows["rules"].tolist()
    dated = {pk for pk, rules in own.items() if is_dated(rules)}
    said: dict[int, set[tuple[int, int]]] = defaultdict(set)  # for a row: (source, rules) of others
    lasting = set()
    for top, beneath in pairs[tops[pairs[:, 0]]].tolist():
        said[top].add((source[beneath], number[beneath]))
        if not dated.issuperset((number[top], number[beneath])):
            lasting.add(top)
    listed = tops & (rows["source"] != MAP)
    unmapped = np.setdiff1d(np.flatnonzero(listed), pairs[rows["source"][pairs[:, 1]] == MAP, 0])
    for top, beside in _beside(rows, own, unmapped):
        said[top].add((MAP, number[beside]))
    for top, rule_set in _bans(region, rows, np.flatnonzero(listed | (tops & _moved(rows)))):
        said[top].add((MAP, rule_set))
    missing = {pk for each in said.values() for _, pk in each} - own.keys()
    known = {**own, **{pk: row.rules for pk, row in RuleSet.objects.in_bulk(missing).items()}}
    bans: dict[int, dict[Rules, None]] = defaultdict(dict)
    for each in sources:
        for row, ban in listed_bans.dated(region, overlaps.along(rows["face"], rows["offset_m"]), each):
            if tops[row] and source[row] != each.pk:
                bans[row][ban] = None

    @cache
    def together(layers: tuple[tuple[int, int], ...], bans: tuple[Rules, ...], lasting: bool) -> Rules:
        return stacked(
            [known[pk] for origin, pk in layers if origin == MAP],
            [*(known[pk] for origin, pk in layers if origin > 0), *bans],
            by_staff=any(origin == STAFF for origin, _ in layers),
            lasting=lasting,
        )

    found = {
        top: together(
            tuple(sorted({*said[top], (source[top], number[top])})), tuple(bans.get(top, ())), top in lasting
        )
        for top in said.keys() | bans.keys()
    }
    return {top: rules for top, rules in found.items() if rules != own[number[top]]}


def _moved(rows: Rows) -> Bools:
    return (rows["lat"] != rows["imported_lat"]) | (rows["lon"] != rows["imported_lon"])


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
