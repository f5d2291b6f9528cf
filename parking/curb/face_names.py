"""What staff call a block face: a name by which to find it on the ground, and that no other face has."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from allocator.arrays import Ints
from allocator.network.network import Network
from allocator.network.plane import heading
from allocator.network.streets import Streets
from parking.curb.inventory import network_of
from parking.models import BlockFace, Region

# A street is followed through at most two to this power junctions, in search of a named cross street.
_DOUBLINGS = 5
_FEW = 500


class _Blocks(NamedTuple):
    """By segment. Compass points count clockwise from north as 0; a street is an index into `names`."""

    names: list[str]  # the first is empty
    street: Ints
    ends: Ints  # (segments, 2) the cross streets, the western or southern one first
    runs: Ints  # the compass point towards which it is drawn
    bound: Ints  # the compass point of its traffic, on a divided street; else -1
    part: Ints  # (segments, 2) its number among those that are otherwise called the same, and their count
    lon_lat: np.ndarray  # (segments, 2) of its middle


def of(region: Region, face_ids: Sequence[int]) -> list[str]:
    """Such as "Collins Street, north side, from King Street to William Street", in the active language."""
    ids = [int(pk) for pk in face_ids]
    faces = BlockFace.objects.filter(region=region, **{"pk__in": ids} if len(ids) <= _FEW else {})
    rows = {row[0]: row[1:] for row in faces.values_list("id", "segment", "on_left", "street")}
    blocks = _blocks(network_of(region))
    unnamed, sides = _("Unnamed street"), [_("north side"), _("east side"), _("south side"), _("west side")]
    bounds = [_("northbound"), _("eastbound"), _("southbound"), _("westbound")]
    beyond = [_("north of %(street)s"), _("east of %(street)s")]
    beyond += [_("south of %(street)s"), _("west of %(street)s")]
    between = _("from %(first)s to %(second)s")
    off, at, part = _("off %(street)s"), _("at %(place)s"), _("part %(number)d of %(count)d")

    def name(segment: int | None, on_left: bool, street: str) -> str:
        if segment is None or segment >= len(blocks.street):
            return street or unnamed
        first, second = (blocks.names[each] for each in blocks.ends[segment].tolist())
        if not (first or second):
            where = at % {"place": "{1:.5f} {0:.5f}".format(*blocks.lon_lat[segment])}
        elif first == second:
            where = off % {"street": first}
        elif first and second:
            where = between % {"first": first, "second": second}
        else:
            where = beyond[blocks.runs[segment] % 2 + (0 if first else 2)] % {"street": first or second}
        street = blocks.names[blocks.street[segment]] or unnamed
        if (bound := blocks.bound[segment]) >= 0:
            street += f" ({bounds[bound]})"
        number, count = blocks.part[segment].tolist()
        text = f"{street}, {sides[(blocks.runs[segment] + (-1 if on_left else 1)) % 4]}, {where}"
        return f"{text}, {part % {'number': number, 'count': count}}" if count > 1 else text

    return [name(*rows[pk]) for pk in ids]


@lru_cache(maxsize=8)
def _blocks(network: Network) -> _Blocks:
    streets, segments = network.streets, np.arange(len(network.streets.lines))
    names, street = np.unique(np.append(streets.name, ""), return_inverse=True)
    street = street[:-1]
    before, middle, after = (
        streets.lines.at(segments, share * streets.lines.length_m)[0] for share in (0.2, 0.5, 0.8)
    )
    runs = np.rint(heading(after - before) / 90).astype(np.int64) % 4
    ahead = _cross_streets(streets, street).reshape(-1, 2)
    ends = np.where((runs < 2)[:, None], ahead[:, ::-1], ahead)

    # Where no cross street is known, the place itself tells it apart.
    lon_lat = network.plane.to_lon_lat(middle)
    lone = np.where(ends.any(axis=1), 0, np.unique(lon_lat.round(5) @ [1, 1j], return_inverse=True)[1] + 1)
    block = _groups(street, ends.min(axis=1), ends.max(axis=1), runs % 2, lone)
    forward, backward = streets.open.reshape(-1, 2).T
    flow = np.where(forward == backward, -1, np.where(forward, runs, (runs + 2) % 4))
    divided = np.isin(block, block[flow >= 2]) & np.isin(block, block[(flow == 0) | (flow == 1)])
    bound = np.where(divided, flow, -1)

    alike = _groups(block, bound + 1)
    count, number = np.bincount(alike), np.empty_like(alike)
    order = np.lexsort((middle[segments, 1 - runs % 2], alike))
    number[order] = segments - (count.cumsum() - count)[alike[order]] + 1
    part = np.column_stack([number, count[alike]])
    return _Blocks(names.tolist(), street, ends, runs, bound, part, lon_lat)


def _groups(*columns: Ints) -> Ints:
    """Numbers the rows that are equal in every column."""
    group = np.zeros_like(columns[0])
    for column in columns:
        group = np.unique(group * (column.max() + 1) + column, return_inverse=True)[1]
    return group


def _cross_streets(streets: Streets, street: Ints) -> Ints:
    """(edges,) the first other named street that each leads to, along its own street; 0 for none."""
    edges = np.arange(len(streets.tail))
    own, cross, onward = street[edges >> 1], np.zeros_like(edges), edges.copy()
    by_tail, first = streets.tail.argsort(kind="stable"), streets.degree.cumsum() - streets.degree
    across, straight = np.full(len(edges), -1.0), np.full(len(edges), -0.5)
    for rank in range(streets.degree.max()):
        edge = np.flatnonzero(streets.degree[streets.head] > rank)
        other = by_tail[first[streets.head[edge]] + rank]
        turn = np.radians(streets.leaving[other] - streets.leaving[edge ^ 1] + 180)
        crosses = (own[other] != own[edge]) & (own[other] > 0) & (abs(np.sin(turn)) > across[edge])
        cross[edge[crosses]], across[edge[crosses]] = own[other[crosses]], abs(np.sin(turn[crosses]))
        goes_on = (own[other] == own[edge]) & (np.cos(turn) > straight[edge])
        onward[edge[goes_on]], straight[edge[goes_on]] = other[goes_on], np.cos(turn[goes_on])
    for _step in range(_DOUBLINGS):
        cross, onward = np.where(cross > 0, cross, cross[onward]), np.where(cross > 0, onward, onward[onward])
    return cross
