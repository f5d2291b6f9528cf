"""Checks, previews and imports one source of a city's spaces."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict
from itertools import chain, count
from pathlib import Path

import numpy as np
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext

from allocator.network.plane import Plane
from allocator.progress import Progress, no_progress
from parking.curb import faces, layers, region_deletion, zoning
from parking.importers import last_import, writer
from parking.importers.city import files, layout, rows
from parking.importers.city.placing import Placed, no_parking, place_spaces
from parking.importers.city.preview import foresee
from parking.importers.city.records import Choices, Table
from parking.importers.city.results import Result
from parking.importers.saving import saving
from parking.lib.errors import Refusal
from parking.models import Region, SpaceSource
from parking.rules.curb_lengths import CurbSettings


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
    progress(gettext("Reading the file"), 0)
    placed_by: dict[str, Placed] = {}

    def place(source: SpaceSource) -> Placed:
        chosen = Choices(**source.choices) | choices
        if repr(chosen) not in placed_by:
            reading = files.read(path, chosen, region, more)
            progress(gettext("Placing the spaces"), 0.4)
            placed_by[repr(chosen)] = place_spaces(region, reading, chosen)
        return placed_by[repr(chosen)]

    source = _source(region, name) if named else _likely_source(region, name, place)
    placed = place(source)
    if source.name != name and source.removed:
        placed.reading.notes.append(
            gettext(
                "The file shares no space with the source %(name)s, so it is a new one: "
                "%(name_2)s. To replace that source's spaces, name it (--source)."
            )
            % {"name": repr(name), "name_2": repr(source.name)}
        )
    region_deletion.check_exists(region)
    result = foresee(region, source, placed)
    if not preview:
        progress(gettext("Saving"), 0.6)
        result.changes |= _save(region, source, placed, path, progress)
    return result


def columns_of(table: Table, region: Region, name: str, choices: Choices) -> dict[str, list[str]]:
    """What is chosen, remembered or guessed by header, for a table whose import was refused."""
    return rows.likely_columns(table, Choices(**_source(region, name).choices) | choices)


def _source(region: Region, name: str) -> SpaceSource:
    """One with no spaces yet counts as removed."""
    return region.sources.filter(name=name).first() or SpaceSource(region=region, name=name, removed=True)


def _likely_source(region: Region, name: str, place: Callable[[SpaceSource], Placed]) -> SpaceSource:
    """Of the sources with this name, or from a file of this name, the one that shares the most spaces."""
    present = region.sources.filter(removed=False)
    namesakes, shared = present.filter(Q(name=name) | Q(file_stem=name)).order_by("id"), {}
    for source in namesakes:
        with suppress(Refusal):  # its columns do not fit this file
            placed = place(source)
            forbidden_xy = layout.points_along(placed.reading.forbidden, placed.batch.network.plane)
            shared[source] = writer.shared_spaces(region, placed.batch, source, forbidden_xy)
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


def _save(
    region: Region, source: SpaceSource, placed: Placed, path: Path, progress: Progress
) -> dict[str, int]:
    with saving(region.slug, progress):
        region_deletion.check_exists(region)
        if not Region.objects.filter(pk=region.pk, network=region.network_id).exists():
            raise Refusal(
                gettext(
                    "The region's streets were imported again meanwhile. Nothing was changed; please "
                    "try again."
                )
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
            **no_parking(stored, placed),
        )
        replaced = layers.apply(region, arrivals=changes.arrivals)
        zoning.apply(region)
    return changes.counts | {"replaced": replaced}
