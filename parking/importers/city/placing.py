"""Turns a reading into spaces on a region's streets."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from allocator.arrays import Bools, Ints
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
        raise _nothing(reading)
    xy, placing = snapping.snap(network, pieces, spots)
    kept = _keep(reading, spots.piece, placing.distance_m <= FARTHEST_FROM_STREET_M)
    if not kept.any():
        raise _nothing(reading)
    if stranded := int((kept & ~placing.reachable).sum()):
        reading.notes.append(
            f"{stranded:,} of the spaces are out of service, as a car cannot both reach and leave their "
            "street within the region."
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
    batch = writer.Batch(network, spaces[kept], list(rules.numbers), ids, reading.partial)
    return Placed(choices, reading, spots.piece[kept], batch)


def no_parking(source: SpaceSource, placed: Placed) -> dict[str, list[list[float]]]:
    """The source's `forbidden` and `banned` points after this import."""
    plane, reading, found = placed.batch.network.plane, placed.reading, {}
    for name in ("forbidden", "banned"):
        xy = layout.forbidden_xy(replace(reading, forbidden=getattr(reading, name)), plane)
        points = plane.to_lon_lat(xy).round(6).tolist() + getattr(source, name) * reading.partial
        found[name] = list(map(list, dict.fromkeys(map(tuple, points))))
    return found


def _nothing(reading: Reading) -> Refusal:
    reasons = ", ".join(f"{reason}: {count:,}" for reason, count in reading.reasons.items())
    where = (
        f" The file covers {reading.bbox} (west, south, east, north)."
        if records.TOO_FAR in reading.reasons
        else ""
    )
    return Refusal(f"No row gives a space in this region, so nothing was changed ({reasons}).{where}")


def _keep(reading: Reading, piece: Ints, kept: Bools) -> Bools:
    """Skips the rows none of whose spaces are `kept`, as too far from a street."""
    has_space = np.bincount(piece[kept], minlength=len(reading.pieces)) > 0
    used = {row for at in np.flatnonzero(has_space) for row in reading.pieces[at].rows}
    for at in np.unique(piece[~has_space[piece]]):
        reading.skipped |= {row: records.TOO_FAR for row in reading.pieces[at].rows if row not in used}
    if partly := int((~kept & has_space[piece]).sum()):
        reading.notes.append(f"{partly:,} spaces of imported rows were left out, as too far from a street.")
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
