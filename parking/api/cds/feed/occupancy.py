"""The occupancy estimate, for CDS's places."""

from collections import defaultdict
from datetime import date, datetime
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
from django.utils import timezone
from scipy.sparse import csr_array

from allocator.arrays import Bools, Floats
from parking.api.cds.feed.curbs import Curbs
from parking.occupancy import estimate
from parking.occupancy.evidence import Basis
from parking.reports.statistics.periods import by_hour


def hours_begun(start: datetime, end: datetime, time_zone: str) -> dict[date, list[int]]:
    """By the region's clock. An hour that it repeats comes once, and one that it skips not at all."""
    found: dict[date, list[int]] = defaultdict(list)
    for hour, _ in by_hour(start, min(end, timezone.now()), time_zone):
        local = hour.astimezone(ZoneInfo(time_zone))
        if local.hour not in found[local.date()]:
            found[local.date()].append(local.hour)
    return found


class Places:
    """Those of one kind whose spaces are all chosen."""

    def __init__(self, curbs: Curbs, chosen: Bools, kind: str) -> None:
        self._curbs, self._kind, spaces = curbs, kind, np.flatnonzero(chosen)
        if kind == "area":
            self._areas = [area for area, members in curbs.areas.items() if chosen[members].all()]
            inside = [np.flatnonzero(curbs.areas[area]) for area in self._areas]
            self._numbers = np.arange(len(inside))
            row, spaces = (
                self._numbers.repeat([len(each) for each in inside] or 0),
                np.concatenate([*inside, spaces[:0]]),
            )
        else:
            self._numbers, row = np.unique(
                curbs.zone_of[spaces] if kind == "zone" else spaces, return_inverse=True
            )
        self._faces, column = np.unique(curbs.inventory.curb.face[spaces], return_inverse=True)
        self._spaces = csr_array((np.ones(len(row)), (row, column)), (len(self._numbers), len(self._faces)))

    def occupancy(self, day: date, hours: list[int]) -> Floats:
        """(places, 24) NaN in other hours, and where all that is known is a guess."""
        found = estimate.of(self._curbs.region, day, self._faces)
        known = (self._spaces @ (found.basis > Basis.GUESS).astype(float) > 0) & np.isin(np.arange(24), hours)
        return np.where(
            known, self._spaces @ found.occupancy / self._spaces.sum(axis=1).clip(1)[:, None], np.nan
        )

    def covers(self, occupancy: Floats, place_id: str, hour: int) -> bool:
        return place_id in self._rows and not np.isnan(occupancy[self._rows[place_id], hour])

    @cached_property
    def ids(self) -> list[str]:
        if self._kind == "area":
            return [self._curbs.area_id(area) for area in self._areas]
        name = self._curbs.zone_id if self._kind == "zone" else self._curbs.space_id
        return [name(number) for number in self._numbers.tolist()]

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {place_id: row for row, place_id in enumerate(self.ids)}
