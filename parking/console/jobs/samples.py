"""A file's sample rows beside their rules, as a job stores them for its page."""

from typing import Any

from django.utils.text import Truncator

from parking.console.explaining import in_words
from parking.importers.city.results import Result
from parking.models import Region

_LONGEST_CELL = 200
# Fields that give no rule.
_ASIDE = ("lat", "lon", "position", "id", "street", "side", "orientation", "ignore")


def of(result: Result, region: Region) -> dict[str, Any]:
    """Cells are lists of pairs, as PostgreSQL would reorder an object's keys."""
    reading = result.reading
    headers = [] if reading.standard else reading.table.headers
    used, telling = (
        {header for field, chosen in reading.columns.items() if field not in aside for header in chosen}
        | set(reading.unread)
        for aside in (["ignore"], _ASIDE)
    )
    samples = []
    for number, row, rules in result.samples():
        cells = [(header, _short(cell)) for header, cell in row.items() if cell]
        samples.append(
            {
                "row": number,
                "cells": [cell for cell in cells if cell[0] in telling or not headers],
                "other_cells": [cell for cell in cells if cell[0] not in telling and headers],
                **in_words(rules, region)._asdict(),
            }
        )
    return {"headers": headers, "unused": [each for each in headers if each not in used], "samples": samples}


def _short(cell: str) -> str:
    return Truncator(cell.replace("\0", "")).chars(_LONGEST_CELL)
