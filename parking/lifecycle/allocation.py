"""What the cycle does to requests."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple
from uuid import UUID

from django.utils import timezone

from parking import locks, timers
from parking.lifecycle import steps
from parking.models import Region, Request, State


class Grant(NamedTuple):
    request: UUID
    space: int
    drive_s: float


class Progress(NamedTuple):
    """News for a request that stays in the queue."""

    ready: bool
    radius_m: float
    notice: str


def commit(
    region: Region, last_observation: int, grants: Sequence[Grant], news: Mapping[UUID, Progress]
) -> int:
    """Write a plan, less any pair whose request or space changed after the snapshot.

    Returns how many spaces were given. `region` and `last_observation` are as the snapshot read them.
    """
    with locks.changing(region.pk):
        if not Region.objects.filter(pk=region.pk, inventory_version=region.inventory_version).exists():
            return 0
        _tell(news)
        now, given = timezone.now(), 0
        changed = _changed_spaces(region, last_observation) if grants else set()
        for grant in grants:
            if grant.space not in changed:
                given += (
                    Request.objects.queued()
                    .filter(pk=grant.request)
                    .update(
                        state=State.ASSIGNED,
                        space=grant.space,
                        notice="",
                        assigned_at=now,
                        expires_at=timers.hold_end(region, now, grant.drive_s),
                    )
                )
        return given


def _changed_spaces(region: Region, last_observation: int) -> set[int]:
    held = region.requests.holding().values_list("space_id", flat=True)
    return {*held, *region.observations.filter(id__gt=last_observation).values_list("space_id", flat=True)}


def _tell(news: Mapping[UUID, Progress]) -> None:
    alike = defaultdict(list)
    for request, progress in news.items():
        alike[progress].append(request)
    for (ready, radius_m, notice), requests in alike.items():
        state = {"state": State.READY} if ready else {}
        Request.objects.queued().filter(pk__in=requests).update(radius_m=radius_m, notice=notice, **state)


def withdraw(region: Region, holds: Mapping[UUID, int]) -> None:
    """Take back held spaces that went out of service, or whose rules no longer allow the stay."""
    with locks.changing(region.pk):
        for request in Request.objects.filter(pk__in=holds, state=State.ASSIGNED):
            if request.space_id == holds[request.pk]:
                steps.lose_space(request, timezone.now())
