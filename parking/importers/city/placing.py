"""Turns a reading into spaces on a region's streets."""

import json
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.contrib.humanize.templatetags.humanize import intcomma
from django.utils.translation import gettext
from shapely.geometry.base import BaseGeometry

from allocator.arrays import Bools, Ints
from allocator.network.network import Network
from parking.curb import faces
from parking.curb.faces import FARTHEST_FROM_STREET_M
from parking.curb.inventory import network_of
from parking.curb.records import RulesTable, SpaceRecords
from parking.importers import writer
from parking.importers.city import layout, records, snapping
from parking.importers.city.records import Choices, Reading
from parking.lib.errors import Refusal
from parking.models import Region, SpaceSource
from parking.rules.curb_lengths import ORIENTATIONS


@dataclass(frozen=True)
class Placed:
    choices: Choices
    reading: Reading
    piece: Ints  # (spaces,) of the reading
    batch: writer.Batch


def place_spaces(region: Region, reading: Reading, choices: Choices) -> Placed:
    network, pieces = network_of(region), reading.pieces
    spots = layout.lay_out(reading, network.plane, region.curb_settings) if pieces else None
    if spots is None or not len(spots.piece):
        return _without_spaces(network, reading, choices)
    xy, placing = snapping.snap(network, pieces, spots)
    kept = _keep(reading, spots.piece, placing.distance_m <= FARTHEST_FROM_STREET_M)
    if not kept.any():
        return _without_spaces(network, reading, choices)
    if stranded := int((kept & ~placing.reachable).sum()):
        reading.notes.append(
            gettext(
                "%(stranded)s of the spaces are out of service, as a car cannot both reach and "
                "leave their street within the region."
            )
            % {"stranded": intcomma(stranded)}
        )

    rules = RulesTable()
    orientation, rule_numbers = np.array(
        [(ORIENTATIONS.index(p.orientation), rules.number(p.rules)) for p in pieces]
    )[spots.piece].T
    spaces = SpaceRecords(
        xy,
        placing.segment,
        placing.on_left,
        placing.offset_m,
        orientation,
        rule_numbers,
        np.zeros(len(xy), dtype=bool),
    )
    ids = _ids(reading, spots.piece)[kept]
    batch = writer.Batch(
        network, spaces[kept], list(rules.numbers), ids, reading.partial, frozenset(reading.dropped)
    )
    return Placed(choices, reading, spots.piece[kept], batch)


def no_parking(source: SpaceSource, placed: Placed) -> dict[str, list[Any]]:
    """The source's fields that say where no car may stand, after this import."""
    plane, reading = placed.batch.network.plane, placed.reading

    def points(shapes: list[BaseGeometry]) -> list[list[float]]:
        return plane.to_lon_lat(layout.points_along(shapes, plane)).round(7).tolist()

    found: dict[str, list[Any]] = {
        "forbidden": points(reading.forbidden),
        "banned": points(reading.banned),
        "dated_bans": [[rules.as_json(), points([shape])] for shape, rules in reading.dated_bans],
    }
    for name in found if reading.partial else ():
        found[name] = list(
            {json.dumps(each, sort_keys=True): each for each in getattr(source, name) + found[name]}.values()
        )
    return found


def _without_spaces(network: Network, reading: Reading, choices: Choices) -> Placed:
    """A file may do nothing but take spaces away."""
    xy = layout.points_along([*reading.forbidden, *(shape for shape, _ in reading.dated_bans)], network.plane)
    near = len(xy) and (faces.place(network, xy).distance_m <= FARTHEST_FROM_STREET_M).any()
    if not (near or (reading.partial and reading.dropped)):
        raise _nothing(reading)
    reading.notes.append(gettext("No row gives a space, so the file only takes spaces away."))
    none, nowhere = np.empty(0, dtype=np.int64), np.empty((0, 2))
    spaces = SpaceRecords(nowhere, none, none > 0, nowhere[:, 0], none, none, none > 0)
    return Placed(
        choices,
        reading,
        none,
        writer.Batch(network, spaces, [], None, reading.partial, frozenset(reading.dropped)),
    )


def _nothing(reading: Reading) -> Refusal:
    reasons = ", ".join(f"{reason}: {count:,}" for reason, count in reading.reasons.items())
    where = (
        gettext(" The file covers %(bbox)s (west, south, east, north).") % {"bbox": reading.bbox}
        if records.TOO_FAR in reading.reasons
        else ""
    )
    return Refusal(
        gettext("No row gives a space in this region, so nothing was changed (%(reasons)s).%(where)s")
        % {"reasons": reasons, "where": where}
    )


def _keep(reading: Reading, piece: Ints, kept: Bools) -> Bools:
    """Skips the rows none of whose spaces are `kept`, as too far from a street."""
    has_space = np.bincount(piece[kept], minlength=len(reading.pieces)) > 0
    used = {row for at in np.flatnonzero(has_space) for row in reading.pieces[at].rows}
    for at in np.unique(piece[~has_space[piece]]):
        reading.skipped |= {row: records.TOO_FAR for row in reading.pieces[at].rows if row not in used}
    if partly := int((~kept & has_space[piece]).sum()):
        reading.notes.append(
            gettext("%(partly)s spaces of imported rows were left out, as too far from a street.")
            % {"partly": intcomma(partly)}
        )
    return kept


def _ids(reading: Reading, piece: Ints) -> np.ndarray:
    """The city's id for each space, numbered within a row of several. Blank where it is blank or repeated."""
    given, counts = (
        Counter(each.external_id for each in reading.pieces),
        np.bincount(piece, minlength=len(reading.pieces)),
    )
    ids = [
        (f"{each.external_id}#{rank + 1}" if rank else each.external_id)
        if each.external_id and given[each.external_id] == 1
        else ""
        for each, count in zip(reading.pieces, counts.tolist(), strict=True)
        for rank in range(count)
    ]
    return np.array(ids, dtype=object)
