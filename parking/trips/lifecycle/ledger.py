"""The records that the rules of a report read and write. All expect the region's lock to be held."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from uuid import UUID

import numpy as np
from django.utils import timezone

from allocator.policies import NEVER_RECLAIM
from allocator.policies.trip import Trip
from parking.models import Observation, Passing, Region, Request, Space, State
from parking.trips import lookup, quotas, timers
from parking.trips.lifecycle import steps

# After these, a space counts as occupied until its timer runs out.
_TIMED = Observation.Source.REPORT, Observation.Source.BLOCK_REPORT, Observation.Source.SENSOR_TAKEN


class Ledger:
    """For one driver's report."""

    def __init__(self, request: Request) -> None:
        self._request = request

    def holders(self, spaces: Sequence[int]) -> Iterator[Trip]:
        for holder in map(lookup.holder, spaces):
            if holder and holder != self._request:
                holder.region = self._request.region
                with steps.ruled(holder) as trip:
                    yield trip

    def observe(self, spaces: Sequence[int], source: str, at_s: float) -> None:
        if found := list(Space.objects.filter(pk__in=spaces).select_related("face")):
            at, reported = datetime.fromtimestamp(at_s, UTC), source.endswith("report")
            reclaim_at = (
                timers.reclaim_time(self._request.region, found[0].face.street, at) if reported else None
            )
            observe(found, Observation.Source(source), at, reclaim_at)

    def note_passed(self, spaces: Sequence[int], at_s: float) -> None:
        store_passed(self._request.region, {at_s: spaces}, presumed=True)

    def spend(self, kind: str, limit: int, cost: int) -> bool:
        request = self._request
        if request.driver_id and not quotas.spend(f"{kind} driver {request.driver_id}", limit, cost):
            return False
        shared = quotas.for_an_address(limit)
        return not request.address or quotas.spend(f"{kind} {request.address}", shared, cost)

    def refund(self, kind: str) -> None:
        quotas.refund(f"{kind} driver {self._request.driver_id}")
        quotas.refund(f"{kind} {self._request.address}")


def store_passed(region: Region, by_time: Mapping[float, Sequence[int]], presumed: bool = False) -> None:
    """A space with an app user's car in it says nothing of how often the others are free."""
    if not (passed := [space for spaces in by_time.values() for space in spaces]):
        return
    parked = region.requests.holding().filter(state=State.PARKED)
    parked_in = list(
        (parked.filter(space__in=passed) if len(passed) < 500 else parked).values_list("space_id", flat=True)
    )
    Passing.objects.bulk_create(
        Passing(
            region=region,
            at=datetime.fromtimestamp(at_s, UTC),
            spaces=ids.astype("<i8").tobytes(),
            presumed=presumed,
        )
        for at_s, spaces in by_time.items()
        if len(ids := np.setdiff1d(spaces, parked_in))
    )


def take_back_passed(region: Region, at: datetime) -> None:
    """What the report of parking that was made then implied of the spaces before its own."""
    if false := region.passings.filter(at=at, presumed=True).standing().last():
        region.passings.create(at=at, spaces=false.spaces, presumed=True, undoes=false.pk)


def observe(
    spaces: Sequence[Space],
    source: Observation.Source,
    now: datetime,
    reclaim_at: datetime | None = None,
    event_id: UUID | None = None,
) -> None:
    taken = source not in (Observation.Source.LEFT, Observation.Source.SENSOR_FREE)
    Observation.objects.bulk_create(
        Observation(
            region_id=space.region_id, space=space, at=now, taken=taken, source=source, event_id=event_id
        )
        for space in spaces
    )
    seen = Space.objects.filter(pk__in=[space.pk for space in spaces]).exclude(seen_at__gt=now)
    seen.update(seen_at=now, seen_taken=taken, reclaim_at=reclaim_at)


def take_back(space: Space, sources: Sequence[str], at: datetime) -> Observation | None:
    """The observation made then, if there is one. The space is again as the others say."""
    standing, now = space.observations.standing().order_by("at", "id"), timezone.now()
    if (false := standing.filter(at=at, source__in=sources).last()) is None:
        return None
    last, reclaim_at = standing.exclude(pk=false.pk).last(), None
    if last and last.source in _TIMED:
        reclaim_at = timers.reclaim_time(space.region, space.face.street, last.at)
        if reclaim_at <= now and space.region.policy not in NEVER_RECLAIM:
            reclaim_at = None
    taken = bool(last and last.taken)
    space.observations.create(
        region_id=space.region_id, at=now, taken=taken, source=Observation.Source.UNDONE, undoes=false
    )
    Space.objects.filter(pk=space.pk, seen_at=at).update(
        seen_at=last.at if last else None, seen_taken=taken, reclaim_at=reclaim_at
    )
    return false
