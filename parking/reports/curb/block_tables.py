"""Block faces as rows: of the table by hour, and of the downloads."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from allocator.arrays import Bools, Ints
from parking.curb import face_names
from parking.occupancy.estimate import BASIS_WORDS
from parking.occupancy.evidence import Basis
from parking.reports.curb import scale
from parking.reports.curb.blocks import Blocks, spans
from parking.reports.curb.terms import Kind, commonest

_WEEKDAYS = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"
_DAYTIME = 7, 19
_BASES, _KINDS = ([each.name.lower() for each in names] for names in (Basis, Kind))


class Cell(NamedTuple):
    percent: int | None  # None while no car may park
    over: bool
    firm: bool


class Row(NamedTuple):
    face_id: int
    name: str
    spaces: int
    basis: str
    fullest_hour: int
    cells: list[Cell]


def shown_hours(blocks: Blocks) -> range:
    """The daytime, and as much more as has firm evidence."""
    hours = [*_DAYTIME, *np.flatnonzero(blocks.firm.any(axis=0)).tolist()]
    return range(min(hours), max(hours) + 1)


def rows(blocks: Blocks, faces: Ints, hours: range) -> Iterator[Row]:
    figures = blocks.estimate
    for face, name in zip(faces, face_names.of(blocks.region, figures.face_ids[faces].tolist()), strict=True):
        percent = np.where(blocks.open[face], scale.percent(figures.occupancy[face]), -1)
        hour = int(np.lexsort((-abs(np.arange(24) - 12), percent, blocks.firm[face]))[-1])
        shown = [None if each < 0 else each for each in percent.tolist()]
        cells = list(map(Cell, shown, blocks.over[face].tolist(), blocks.firm[face].tolist()))
        basis = str(BASIS_WORDS[Basis(figures.basis[face].max())])
        yield Row(
            int(figures.face_ids[face]),
            name,
            int(figures.spaces[face]),
            basis,
            hour,
            [cells[at] for at in hours],
        )


def by_hour(blocks: Blocks, faces: Ints) -> dict[str, list[Any]]:
    """Columns. An hour's is the share of the spaces that is taken, and empty while no car may park."""
    hours = {f"{hour:02}:00": _shares(blocks, blocks.estimate.occupancy, faces, hour) for hour in range(24)}
    return _described(blocks, faces) | {
        "basis": [_BASES[each] for each in blocks.estimate.basis[faces].max(axis=1).tolist()],
        "firm_hours": _spans(blocks.firm[faces]),
        "firmly_over_85": _spans(blocks.firmly_over[faces]),
        **hours,
    }


def at_hour(blocks: Blocks, mix: csr_array, hour: int) -> tuple[Ints, dict[str, list[Any]]]:
    """The faces with a space in `mix`, and their columns. The rule and price are those of most spaces."""
    figures, terms, faces = blocks.estimate, blocks.terms, np.flatnonzero(mix.sum(axis=1))
    kind = commonest(mix[faces], terms.kind[:, [hour]])[:, 0].tolist()
    rate = commonest(mix[faces], terms.rate[:, [hour]], terms.allows[:, [hour]])[:, 0].tolist()
    rates = [*((float(amount), currency) for amount, currency in terms.rates), (None, None)]
    return faces, _described(blocks, faces) | {
        "spaces_in_area": mix.sum(axis=1)[faces].tolist(),
        "hour": [hour] * len(faces),
        **{
            name: _shares(blocks, getattr(figures, name), faces, hour)
            for name in ("occupancy", "low", "high")
        },
        "basis": [_BASES[each] for each in figures.basis[faces, hour].tolist()],
        "firm": blocks.firm[faces, hour].tolist(),
        "over_85": blocks.over[faces, hour].tolist(),
        "rule": [_KINDS[each] for each in kind],
        "price_per_hour": [rates[each][0] for each in rate],
        "currency": [rates[each][1] for each in rate],
    }


def as_geojson(blocks: Blocks, faces: Ints, columns: dict[str, list[Any]]) -> dict[str, Any]:
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "LineString", "coordinates": line},
            "properties": dict(zip(columns, row, strict=True)),
        }
        for line, *row in zip(blocks.lines.coordinates(faces), *columns.values(), strict=True)
    ]
    return {"type": "FeatureCollection", "features": features}


def day_name(blocks: Blocks) -> str:
    return blocks.day.isoformat() if isinstance(blocks.day, date) else _WEEKDAYS[blocks.day]


def _described(blocks: Blocks, faces: Ints) -> dict[str, list[Any]]:
    ids, (lon, lat) = blocks.estimate.face_ids[faces].tolist(), blocks.lines.middle[faces].T
    return {
        "face": ids,
        "name": face_names.of(blocks.region, ids),
        "lat": lat.tolist(),
        "lon": lon.tolist(),
        "spaces": blocks.estimate.spaces[faces].tolist(),
        "day": [day_name(blocks)] * len(ids),
    }


def _shares(blocks: Blocks, values: Any, faces: Ints, hour: int) -> list[float | None]:
    shares = (scale.percent(values[faces, hour]) / 100).astype(object)
    shares[~blocks.open[faces, hour]] = None
    return list(shares)


def _spans(hours: Bools) -> list[str]:
    words = cache(lambda row: spans(np.frombuffer(row, dtype=bool)))
    return [words(row.tobytes()) for row in hours]
