"""One region's cycle: snapshot, plan, commit."""

import time
from collections.abc import Sequence
from datetime import datetime
from functools import cache
from uuid import UUID

import numpy as np
from django.utils import timezone

from allocator.network.plane import norm
from allocator.policies import POLICIES, availability
from allocator.policies.snapshot import NO_SPACE, Plan, Snapshot
from parking import learning, lifecycle, locks, reckoning, snapshots, tracking
from parking.inventory import Inventory, inventory_of
from parking.models import CycleHealth, Region, Request, State
from parking.models.request import QUEUED, Notice
from parking.rules.legality import Parker, may_stay


def regions_with_work() -> list[int]:
    return list(Request.objects.driving().values_list("region_id", flat=True).distinct())


def run(region_id: int) -> int:
    """Returns how many spaces were given. Does nothing while another cycle runs in the region."""
    with locks.cycling(region_id) as alone:
        region = Region.objects.filter(pk=region_id).first() if alone else None
        if region is None:
            return 0
        started, now, inventory = time.monotonic(), timezone.now(), inventory_of(region)
        if stale := _stale_holds(region, inventory, now):
            lifecycle.withdraw(region, stale)
        driving = list(region.requests.driving().order_by("created_at", "id"))
        _note_passing(region, inventory, driving, now)
        for request in driving:
            reckoning.advance(request, region, now)
        learner = learning.caught_up(region, inventory, now)
        queue = [request for request in driving if request.state in QUEUED]
        given = _serve(region, learner, queue, now) if queue else 0
        health = {"ran_at": now, "duration_s": time.monotonic() - started, "queue_length": len(queue) - given}
        CycleHealth.objects.update_or_create(region=region, defaults=health)
        return given


def _note_passing(region: Region, inventory: Inventory, driving: Sequence[Request], now: datetime) -> None:
    spaces, moved = tracking.follow(region, inventory, driving, now)
    if moved:
        # A space with an app user's car in it says nothing of how often the others are free.
        parked_in = region.requests.holding().filter(state=State.PARKED).values_list("space_id", flat=True)
        lifecycle.note_passing(
            region, np.setdiff1d(spaces, list(parked_in)) if len(spaces) else spaces, moved, now
        )


def _serve(region: Region, learner: learning.Learner, queue: Sequence[Request], now: datetime) -> int:
    inventory = learner.inventory
    snapshot = snapshots.take(region, inventory, learner.knowledge, queue, now)
    plan = POLICIES[region.policy](snapshot)
    grants, news = _grants(inventory, queue, snapshot, plan), _news(inventory, queue, snapshot, plan)
    ready = [
        request.pk
        for request, inside in zip(queue, plan.ready, strict=True)
        if inside and request.state == State.WAIT
    ]
    return (
        lifecycle.commit(region, learner.last_observation, grants, news, ready)
        if grants or news or ready
        else 0
    )


def _stale_holds(region: Region, inventory: Inventory, now: datetime) -> dict[UUID, int]:
    clock, now_s = region.clock, now.timestamp()

    @cache
    def allowed(rule_set: int, parker: Parker, stay_minutes: int) -> bool:
        return may_stay(inventory.rules[rule_set], clock, parker, now_s, 60 * stay_minutes)

    assigned = region.requests.filter(state=State.ASSIGNED)
    holds = list(assigned.values_list("id", "space_id", "needs", "allow_paid", "stay_minutes"))
    indexes = inventory.index_of([hold[1] for hold in holds])
    return {
        request: space
        for (request, space, needs, allow_paid, stay_minutes), at in zip(holds, indexes, strict=True)
        if at == NO_SPACE
        or not allowed(inventory.curb.rule_set[at], Parker(frozenset(needs), allow_paid), stay_minutes)
    }


def _grants(
    inventory: Inventory, queue: Sequence[Request], snapshot: Snapshot, plan: Plan
) -> list[lifecycle.Grant]:
    served, network = np.flatnonzero(plan.space != NO_SPACE), inventory.curb.network
    spaces, cars = plan.space[served], snapshot.requests.spots[served]
    off_map_m = norm(snapshot.requests.xy[served] - network.streets.at(cars.edge, cars.offset_m)[0])
    drive_s = (
        network.drive.paired_times_s(cars, inventory.curb.spots[spaces]) + off_map_m / reckoning.OFF_MAP_MPS
    )
    return [
        lifecycle.Grant(queue[row].pk, int(inventory.ids[space]), float(seconds))
        for row, space, seconds in zip(served.tolist(), spaces, drive_s, strict=True)
    ]


def _news(
    inventory: Inventory, queue: Sequence[Request], snapshot: Snapshot, plan: Plan
) -> dict[UUID, lifecycle.Progress]:
    """Only what differs from the database."""
    news, everything = {}, np.ones(len(snapshot.curb), dtype=bool)
    for row, request in enumerate(queue):
        notice: str = Notice.SPACE_LOST if request.priority else ""
        if plan.unserved[row] or request.notice == Notice.NO_SPACE_IN_REACH:
            if not len(availability.acceptable(snapshot, row, everything).space):
                notice = Notice.NO_SPACE_IN_REACH
            elif plan.unserved[row]:
                notice = Notice.ALL_SPACES_TAKEN
        progress = lifecycle.Progress(float(plan.radius_m[row]), notice, *_advice(inventory, plan, row))
        if progress != tuple(getattr(request, name) for name in progress._fields):
            news[request.pk] = progress
    return news


def _advice(
    inventory: Inventory, plan: Plan, row: int
) -> tuple[int | None, float | None, float | None, float]:
    """In steps, so that most cycles leave the request's row as it is."""
    if plan.guidance is None:
        return None, None, None, 0
    target, look_within_m = plan.guidance.target[row], float(plan.guidance.look_within_m[row].round(-1))
    if target == NO_SPACE:
        return None, None, None, look_within_m
    chances = _stated(plan.guidance.chance[row]), _stated(plan.guidance.space_chance[row])
    return int(inventory.ids[target]), *chances, look_within_m


def _stated(chance: float) -> float:
    return round(float(chance), 2)
