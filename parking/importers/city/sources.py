"""Checks, previews and imports one source of a city's spaces."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cache
from itertools import chain, count
from pathlib import Path

import numpy as np
from django.db.models import Q
from django.utils import timezone

from allocator.arrays import Bools, Ints
from allocator.network.plane import Plane
from allocator.progress import Progress, no_progress
from parking.curb import explanations, faces, layers, space_rows, zoning
from parking.curb.faces import FARTHEST_FROM_STREET_M
from parking.curb.inventory import network_of
from parking.curb.records import RulesTable, SpaceRecords
from parking.importers import last_import, writer
from parking.importers.city import files, layout, records, rows, snapping
from parking.importers.city.records import Choices, Reading, Table
from parking.importers.city.results import Result
from parking.importers.regions import sample
from parking.lib import locks
from parking.lib.errors import Refusal
from parking.models import Region, SpaceSource
from parking.rules.curb_lengths import ORIENTATIONS, CurbSettings

# Stands for the id of a source that is not stored yet, and so is the newest.
_NEWEST = 2**62


@dataclass(frozen=True)
class _Placed:
    choices: Choices
    reading: Reading
    piece: Ints  # (spaces,) of the reading
    batch: writer.Batch


def check(path: Path, choices: Choices, more: Sequence[Path] = ()) -> Result:
    reading = files.read(path, choices, more=more)
    if not reading.pieces:
        return Result(reading, np.empty(0, dtype=np.int64), [])
    middle = np.median(
        [piece.shape.bounds[:2] for piece in reading.pieces[:: 1 + len(reading.pieces) // 1000]], axis=0
    )
    piece = layout.lay_out(reading, Plane(middle[1], middle[0]), CurbSettings()).piece
    return Result(reading, piece, [reading.pieces[at].rules for at in piece.tolist()])


def import_spaces(
    path: Path,
    region: Region,
    name: str,
    choices: Choices,
    progress: Progress = no_progress,
    *,
    preview: bool = False,
    named: bool = True,
    more: Sequence[Path] = (),
) -> Result:
    """`choices` add to those that the source remembers. A preview writes nothing.

    Unless it is `named`, the name is only the file's, and the spaces tell which source of that name is meant.
    """
    progress("Reading the file", 0)
    placed_by: dict[str, _Placed] = {}

    def place(source: SpaceSource) -> _Placed:
        chosen = Choices(**source.choices) | choices
        if repr(chosen) not in placed_by:
            reading = files.read(path, chosen, region, more)
            progress("Placing the spaces", 0.4)
            placed_by[repr(chosen)] = _place(region, reading, chosen)
        return placed_by[repr(chosen)]

    source = _source(region, name) if named else _likely_source(region, name, place)
    placed = place(source)
    if source.name != name and source.removed:
        placed.reading.notes.append(
            f"The file shares no space with the source {name!r}, so it is a new one: {source.name!r}. "
            "To replace that source's spaces, name it (--source)."
        )
    result = _foresee(region, source, placed)
    if not preview:
        progress("Saving", 0.6)
        result.changes |= _save(region, source, placed, path)
    return result


def columns_of(table: Table, region: Region, name: str, choices: Choices) -> dict[str, list[str]]:
    """What is chosen, remembered or guessed by header, for a table whose import was refused."""
    return rows.likely_columns(table, Choices(**_source(region, name).choices) | choices)


def _source(region: Region, name: str) -> SpaceSource:
    """One with no spaces yet counts as removed."""
    return region.sources.filter(name=name).first() or SpaceSource(region=region, name=name, removed=True)


def _likely_source(region: Region, name: str, place: Callable[[SpaceSource], _Placed]) -> SpaceSource:
    """Of the sources with this name, or from a file of this name, the one that shares the most spaces."""
    present = region.sources.filter(removed=False)
    namesakes, shared = present.filter(Q(name=name) | Q(file_stem=name)).order_by("id"), {}
    for source in namesakes:
        with suppress(Refusal):  # its columns do not fit this file
            shared[source] = writer.shared_spaces(region, place(source).batch, source)
    if any(shared.values()):
        return max(shared, key=shared.__getitem__)
    # Another page of a feed has other spaces, and retires none.
    if partly := [source for source in shared if source.name == name and place(source).reading.partial]:
        return partly[0]
    taken = set(present.values_list("name", flat=True))
    names = chain([name], (f"{name[:90]} ({number})" for number in count(2)))
    source = _source(region, next(each for each in names if each not in taken))
    source.file_stem = name
    try:
        place(source)
    except Refusal:
        if not namesakes:
            raise
        # It needs a namesake's columns, or else that refusal says best what has changed.
        source.choices = next(iter(shared), namesakes[0]).choices
    return source


def _place(region: Region, reading: Reading, choices: Choices) -> _Placed:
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
    return _Placed(choices, reading, spots.piece[kept], batch)


def _save(region: Region, source: SpaceSource, placed: _Placed, path: Path) -> dict[str, int]:
    with locks.importing(region.slug):
        if not Region.objects.filter(pk=region.pk, network=region.network_id).exists():
            raise Refusal(
                "The region's streets were imported again meanwhile. Nothing was changed; please try again."
            )
        stored, _ = region.sources.get_or_create(name=source.name, defaults={"removed": True})
        last_import.remember(region, stored, path.name)
        changes = writer.write_spaces(region, placed.batch, faces.ids(region), stored)
        region.sources.filter(pk=stored.pk).update(
            choices=asdict(placed.choices),
            file_stem=source.file_stem,
            imported_at=timezone.now(),
            removed=False,
            read_again=stored.read_again and placed.batch.partial,
            **_no_parking(stored, placed),
        )
        replaced = layers.apply(region, arrivals=changes.arrivals)
        zoning.apply(region)
    return changes.counts | {"replaced": replaced}


def _no_parking(source: SpaceSource, placed: _Placed) -> dict[str, list[list[float]]]:
    """The source's `forbidden` and `banned` points after this import."""
    plane, reading, found = placed.batch.network.plane, placed.reading, {}
    for name in ("forbidden", "banned"):
        xy = layout.forbidden_xy(replace(reading, forbidden=getattr(reading, name)), plane)
        points = plane.to_lon_lat(xy).round(6).tolist() + getattr(source, name) * reading.partial
        found[name] = list(map(list, dict.fromkeys(map(tuple, points))))
    return found


def _foresee(region: Region, source: SpaceSource, placed: _Placed) -> Result:
    """Lays the batch over the other sources, in memory."""
    batch, spaces = placed.batch, placed.batch.spaces
    change = writer.preview_spaces(region, batch, source)
    others = space_rows.read(region.spaces.filter(vanished=False))
    others = others[~np.isin(others["id"], change.superseded)]
    ours = space_rows.unsaved(region, spaces, source.pk or _NEWEST)
    own = space_rows.rules_of(others) | {-1 - number: rules for number, rules in enumerate(batch.rules)}
    after = SpaceSource(pk=source.pk or _NEWEST, **_no_parking(source, placed))
    stack = layers.resolve(
        region, np.append(ours, others), own, [*region.sources.exclude(pk=after.pk), after]
    )

    explained = cache(explanations.explainer(region))
    top = np.arange(len(ours) + len(others))
    top[stack.pairs[:, 1]] = stack.pairs[:, 0]
    mine = [explained(rules) for rules in batch.rules]
    rules = [mine[number] for number in spaces.rules.tolist()]
    for space, above in enumerate(top[: len(ours)].tolist()):
        if above in stack.rules and (unread := explained(stack.rules[above]).unread):
            rules[space] = rules[space].holding_back(unread)

    mapped = others["source"] == space_rows.MAP
    giving_way = stack.replaced[len(ours) :] & mapped
    newly = others[giving_way & ~others["replaced"]]
    listed = np.append(np.zeros(len(ours), dtype=bool), ~mapped)
    joined = np.unique(stack.pairs[listed[stack.pairs[:, ::-1]]])
    held = ours[np.array([bool(each.unreadable) for each in rules])]
    changes = {
        "source": source.name,
        "new_source": source.removed,
        "added": len(change.added),
        "kept": change.kept,
        "retired": len(change.retired),
        "replaced": int(giving_way.sum()),
        "newly_replaced": len(newly),
        "joined": int((joined < len(ours)).sum()),
    }
    points = {
        "added": change.added,
        "retired": change.retired,
        "replaced": np.column_stack([newly["lon"], newly["lat"]]),
        "held_back": np.column_stack([held["lon"], held["lat"]]),
    }
    shown = {"box": region.box} | {name: sample(each) for name, each in points.items()}
    return Result(placed.reading, placed.piece, rules, changes, shown)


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
