"""The few columns that are taken from a file. The others are dropped as each line is read."""

import json
import zlib
from collections.abc import Container
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely
from django.utils.translation import gettext as _

from parking.importers.activity import columns, time_texts
from parking.importers.city import files, positions
from parking.importers.city.records import Shapes, Table
from parking.lib.errors import Refusal

FORMATS = "CSV, TSV, xlsx, GeoJSON, zipped Shapefile, GeoPackage or KML"
_MOST_ALTERNATIVES = 6


@dataclass(frozen=True)
class Sheet:
    headers: list[str]  # all that the file has
    chosen: dict[str, str]  # field: header
    cells: dict[str, list[str]]  # by header
    numbers: list[int]  # by which a person finds each row in the file
    shapes: Shapes | None
    crs: str | None
    typed: bool  # as a workbook is, which gives midnight as a date alone

    def column(self, name: str) -> list[str]:
        return self.cells[self.chosen[name]]


def opened(
    path: Path, kind: str, given: dict[str, str], ids: Container[str] = (), *, alternatives: bool = False
) -> Sheet:
    headers: list[str] = []
    chosen: dict[str, str] = {}

    def pick(sample: Table) -> list[str]:
        headers.extend(sample.headers)
        chosen.update(columns.choose(kind, sample, given, ids))
        others = [h for h in columns.alternatives(sample, ids) if h not in chosen.values()] * alternatives
        return list(dict.fromkeys([*chosen.values(), *others[:_MOST_ALTERNATIVES]]))

    table = files.opened(path, pick)
    if not isinstance(table, Table) or not table.rows:
        raise Refusal(_("The file has no rows of counts, payments or stays."))
    wanted = table.headers if headers else pick(table)
    cells = {header: table.column(header) for header in wanted}
    return Sheet(headers, chosen, cells, table.numbers, table.shapes, table.crs, table.typed)


def packed(sheet: Sheet, ids: Container[str]) -> bytes:
    """To wait for a decision. A cell that no field could use, such as a plate that slipped, becomes "?"."""

    def is_usable(text: str) -> bool:
        if not text or text in ids or time_texts.parts(text) is not time_texts.UNREAD:
            return True
        return any(
            abs(read(text)) < 1e7 for read in (columns.cars, time_texts.minutes)
        ) or positions.is_position(text)

    packer = zlib.compressobj(1)
    wkt = None if sheet.shapes is None else shapely.to_wkt(sheet.shapes, rounding_precision=8).tolist()
    pieces = [packer.compress(json.dumps(vars(replace(sheet, cells={})) | {"shapes": wkt}).encode())]
    for header, cells in sheet.cells.items():
        only_ids = header == sheet.chosen.get("id")
        kept = {
            text: text if not text or (text in ids if only_ids else is_usable(text)) else "?"
            for text in set(cells)
        }
        pieces.append(packer.compress(b"\n" + json.dumps([header, [kept[text] for text in cells]]).encode()))
    return b"".join([*pieces, packer.flush()])


def unpacked(data: bytes | memoryview) -> Sheet:
    first, *rest = zlib.decompress(data).split(b"\n")
    facts, cells, shared = json.loads(first), {}, dict[str, str]()
    for header, texts in map(json.loads, rest):
        cells[header] = [shared.setdefault(text, text) for text in texts]
    shapes = facts["shapes"] and shapely.from_wkt(
        np.array(facts["shapes"], dtype=object), on_invalid="ignore"
    )
    return Sheet(**facts | {"cells": cells, "shapes": shapes})
