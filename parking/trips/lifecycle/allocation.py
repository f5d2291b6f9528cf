"""What the cycle does to requests."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple
from uuid import UUID

from django.utils import timezone

from allocator.policies import trip as rules
from parking.lib import bulk, locks
from parking.models import Region, Request, State
from parking.models.request import DRIVING, QUEUED
from parking.trips import timers
from parking.trips.lifecycle import ledger, steps


class Grant(NamedTuple):
    request: UUID
    space: int
    drive_s: float


class Progress(NamedTuple):
    """Each field is the request's column of that name."""

    radius_m: float
    notice: str
    target_id: int | None
    target_chance: float | None
    space_chance: float | None
    look_within_m: float


class NewCourse(NamedTuple):
    """Each field is the request's column of that name."""

    course: bytes
    course_key: int
    progress_m: float
    counted_m: float
    off_course: bool = False


class News(NamedTuple):
    request: UUID
    holding: bool  # as the snapshot found it
    progress: Progress
    course: NewCourse | None


def commit(
    region: Region,
    last_observation: int,
    grants: Sequence[Grant],
    news: Sequence[News],
    ready: Sequence[UUID],
) -> int:
    """Write a plan, less any pair whose request or space changed after the snapshot.

    Returns how many spaces were given. `region` and `last_observation` are as the snapshot read them.
    """
    with locks.changing(region.pk):
        if not Region.objects.filter(pk=region.pk, inventory_version=region.inventory_version).exists():
            return 0
        for holding, replanned in product((False, True), repeat=2):
            told = [
                (*each.progress, *(each.course or ()), each.request)
                for each in news
                if (each.holding, bool(each.course)) == (holding, replanned)
            ]
            fields = Progress._fields + NewCourse._fields * replanned
            bulk.update(Request, fields, told, state=[State.ASSIGNED] if holding else QUEUED)
        bulk.update(
            Request, ["state"], [(State.READY.value, request) for request in ready], state=[State.WAIT]
        )
        now, changed = timezone.now(), _changed_spaces(region, last_observation) if grants else set()
        rows = [
            (
                State.ASSIGNED.value,
                space,
                "",
                now,
                timers.instant(rules.hold_end_s(now.timestamp(), drive_s, 60 * region.hold_grace_minutes)),
                request,
            )
            for request, space, drive_s in grants
            if space not in changed
        ]
        columns = "state", "space_id", "notice", "assigned_at", "expires_at"
        return bulk.update(Request, columns, rows, state=QUEUED)


def _changed_spaces(region: Region, last_observation: int) -> set[int]:
    held = region.requests.holding().values_list("space_id", flat=True)
    return {*held, *region.observations.filter(id__gt=last_observation).values_list("space_id", flat=True)}


def note_passing(
    region: Region,
    spaces: Mapping[float, Sequence[int]],
    counted: Sequence[tuple[float, float, UUID]],
    avoided: Sequence[tuple[list[int], UUID]],
    holds: Mapping[UUID, int],
) -> None:
    """Stores the spaces passed in each second and how far each driver is counted. Releases passed holds."""
    with locks.changing(region.pk):
        bulk.update(Request, ["counted_m", "credit"], counted, state=DRIVING)
        bulk.update(Request, ["avoided"], avoided, state=DRIVING)
        ledger.store_passed(region, spaces)
        steps.change_holders(region, holds, rules.let_go)


def withdraw(region: Region, holds: Mapping[UUID, int]) -> None:
    """Take back held spaces that went out of service, or whose rules no longer allow the stay."""
    with locks.changing(region.pk):
        steps.change_holders(region, holds, rules.lose_space)
