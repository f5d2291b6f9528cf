"""Reads a record of real cars' stays, for the simulator to replay on a region's spaces."""

from collections import Counter
from datetime import datetime, time
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from allocator.arrays import Floats
from allocator.policies.snapshot import NO_SPACE
from allocator.simulation.day import OtherCars
from allocator.simulation.replay import Replay
from parking.curb.inventory import inventory_of
from parking.importers import simulation_maps
from parking.importers.activity import columns, reading, sheets
from parking.lib.errors import Refusal
from parking.models import Region


def replay(path: Path, region: Region, start: time, end: time) -> tuple[Replay, list[str]]:
    """Of the day on which most cars arrive, on the spaces of the lists that the file speaks of.

    And warnings.
    """
    if end <= start:
        raise Refusal(f"--until {end:%H:%M} must be later than --from {start:%H:%M}.")
    zone = ZoneInfo(region.time_zone)
    numbers, bays, arrivals_s, departures_s = _read(path, zone)
    days = Counter(datetime.fromtimestamp(at_s, zone).date() for at_s in arrivals_s.tolist())
    day = days.most_common(1)[0][0]
    warnings = [f"{path.name} covers {len(days)} days. {day} has the most stays, and is replayed."] * (
        len(days) > 1
    )
    first_s, last_s = (datetime.combine(day, each, zone).timestamp() for each in (start, end))
    from_s, until_s = arrivals_s - first_s, departures_s - first_s
    if not ((until_s > 0) & (from_s < last_s - first_s)).any():
        raise Refusal(f"{path.name} has no car parked between {start:%H:%M} and {end:%H:%M} on {day}.")

    listed = list(
        region.spaces.current().exclude(external_id="").values_list("external_id", "id", "dataset_id")
    )
    by_name = {name: (pk, source) for name, pk, source in listed}
    if unknown := [at for at, bay in enumerate(bays) if bay not in by_name]:
        example = (
            f"Row {numbers[unknown[0]]} names the bay {bays[unknown[0]]!r}, which is not a space of {region}"
        )
        if 2 * len(unknown) > len(bays):
            raise Refusal(
                f"{example}, and so do most rows. Import the city's list of bays first, with its ids."
            )
        warnings.append(f"{example}. Such stays are left out: {len(unknown):,}.")
    # The map's own spaces have no record, and would seem free all day.
    sources, inventory = {by_name[bay][1] for bay in bays if bay in by_name}, inventory_of(region)
    kept = np.unique(inventory.index_of([pk for _, pk, source in listed if source in sources]))
    kept = np.intersect1d(kept, simulation_maps.general(inventory.curb, inventory.rules))
    if not len(kept):
        raise Refusal(f"None of the bays in {path.name} is a general space in service.")
    number = np.full(len(inventory.curb) + 1, NO_SPACE)
    number[kept] = np.arange(len(kept))
    space = number[inventory.index_of([by_name.get(bay, (0, 0))[0] for bay in bays])]
    used = (space != NO_SPACE) & (until_s > np.maximum(from_s, 0))
    others = OtherCars(space[used], from_s[used], until_s[used])
    return Replay(simulation_maps.without_rules(inventory.curb, kept), others, last_s - first_s), warnings


def _read(path: Path, zone: ZoneInfo) -> tuple[list[int], list[str], Floats, Floats]:
    """A row that an import would skip for its times is refused, as the bay would seem free."""
    sheet = sheets.opened(path, "stays", {})
    columns.require("stays", sheet.chosen, sheet.headers, drawn=False)
    if "id" not in sheet.chosen:
        raise Refusal(f"{path.name} has no column bay_id. Its first row has: {', '.join(sheet.headers)}.")
    found, bays = reading.moments(sheet, "stays", "", zone), sheet.column("id")
    for row in np.flatnonzero(~(found.end_s >= found.start_s) | (np.array(bays) == ""))[:1].tolist():
        where = f"Row {sheet.numbers[row]} of {path.name}"
        arrival, departure = (
            sheet.column("arrival")[row],
            sheet.column("departure" if "departure" in sheet.chosen else "minutes")[row],
        )
        if not bays[row]:
            raise Refusal(f"{where} names no bay.")
        if not found.fault[row]:
            raise Refusal(f"{where}: the departure {departure} is before the arrival {arrival}.")
        what = f"arrival {arrival!r}" if np.isnan(found.start_s[row]) else f"departure {departure!r}"
        raise Refusal(f"{where}: the {what} is not a date and time such as 2014-06-12 08:20:53.")
    return sheet.numbers, bays, found.start_s, found.end_s
