"""One region's cycle: snapshot, plan, commit."""

import logging
import time
from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple
from uuid import UUID

import numpy as np
from django.db.models import F
from django.utils import timezone

from allocator.policies import POLICIES, availability, passing
from allocator.policies.snapshot import CYCLE_S, NO_SPACE, Guidance, Plan, Requests, Snapshot, grants
from parking.curb import closed_streets
from parking.curb.inventory import Inventory, inventory_of
from parking.lib import locks
from parking.models import CycleHealth, Region, Request, State
from parking.models.request import Notice
from parking.occupancy import learning
from parking.rules.legality import may_stay
from parking.trips import courses, lifecycle, on_the_way, snapshots
from parking.trips.on_the_way import OnTheWay

logger = logging.getLogger(__name__)


class _Work(NamedTuple):
    given: int = 0  # spaces
    planned: int = 0  # courses
    put_off: int = 0


def regions_with_work() -> list[int]:
    """Those with a driver on the way, or with evidence that has not been learnt from."""
    driving = Request.objects.driving().values_list("region_id", flat=True).distinct()
    return sorted({*driving, *learning.regions_behind()})


def run(region_id: int, least_gap: timedelta = timedelta()) -> int:
    """Returns how many spaces were given. Does nothing while another cycle runs, or if one just began."""
    with locks.cycling(region_id) as alone:
        started, now = time.monotonic(), timezone.now()
        rested = Region.objects.exclude(health__ran_at__gt=now - least_gap, health__ran_at__lte=now)
        if not alone or not (region := rested.filter(pk=region_id).first()):
            return 0
        usual = inventory_of(region)
        inventory = closed_streets.inventory_at(region, now.timestamp())
        driving = on_the_way.read(region, usual, now)
        if stale := _stale_holds(region, inventory, driving, now):
            lifecycle.withdraw(region, stale)
            driving = on_the_way.read(region, usual, now)
        queued = driving.rows["state"] != State.ASSIGNED.value
        planned, work = driving if region.guides else driving.only(queued), _Work()
        if len(planned):
            work = _serve(region, usual, inventory, planned, now)
        else:
            learning.caught_up(region, usual, now)
        _record(region, now, time.monotonic() - started, int(queued.sum()), work)
        return work.given


def _record(region: Region, now: datetime, duration_s: float, queued: int, work: _Work) -> None:
    facts = {"region": region.slug, "duration_s": round(duration_s, 3), "queued": queued, **work._asdict()}
    logger.log(
        logging.WARNING if duration_s > CYCLE_S else logging.INFO,
        "A cycle took %.2f s",
        duration_s,
        extra=facts,
    )
    latest = {"ran_at": now, "duration_s": duration_s, "queue_length": max(0, queued - work.given)}
    added = {"cycles": 1, "total_s": duration_s, "spaces_given": work.given}
    sums = {name: F(name) + amount for name, amount in added.items()}
    if not CycleHealth.objects.filter(region=region).update(**latest, **sums):
        CycleHealth.objects.get_or_create(region=region, defaults=latest | added)


def _serve(region: Region, usual: Inventory, inventory: Inventory, drivers: OnTheWay, now: datetime) -> _Work:
    """`inventory` is the `usual` one as closed streets leave it. What was learnt outlasts those."""
    now_s, ids = now.timestamp(), drivers.rows["id"]
    requests = _after_passing(
        region, inventory, drivers, snapshots.requests(region, inventory, drivers, now_s)
    )
    learner = learning.caught_up(region, usual, now)
    spaces = snapshots.spaces(region, inventory, learner.knowledge, now_s)
    snapshot = Snapshot(now_s, inventory.curb, requests, spaces, region.tuning)
    plan = POLICIES[region.policy](snapshot)
    given = [
        lifecycle.Grant(ids[row], int(inventory.ids[plan.space[row]]), drive_s)
        for row, drive_s in zip(*(each.tolist() for each in grants(snapshot, plan)), strict=True)
    ]
    news, ready = (
        _news(region, inventory, drivers, snapshot, plan),
        ids[plan.ready & ~requests.ready].tolist(),
    )
    held = (
        lifecycle.commit(region, learner.last_observation, given, news, ready)
        if given or news or ready
        else 0
    )
    return _Work(held, len(plan.courses), plan.put_off)


def _after_passing(region: Region, inventory: Inventory, drivers: OnTheWay, requests: Requests) -> Requests:
    passed, ids = passing.since_last_cycle(inventory.curb, requests), drivers.rows["id"]
    if len(passed.counted) or len(passed.released) or passed.avoided:
        following = passed.requests.following
        counted = (each[passed.counted].tolist() for each in (following.counted_m, following.credit))
        lifecycle.note_passing(
            region,
            {at_s: inventory.ids[spaces].tolist() for at_s, spaces in passed.spaces.items()},
            list(zip(*counted, ids[passed.counted], strict=True)),
            [(inventory.ids[spaces].tolist(), ids[row]) for row, spaces in passed.avoided.items()],
            dict(zip(ids[passed.released], drivers.ids("space_id")[passed.released].tolist(), strict=True)),
        )
        drivers.rows["target_id"][passed.released] = np.nan
    return passed.requests


def _stale_holds(region: Region, inventory: Inventory, driving: OnTheWay, now: datetime) -> dict[UUID, int]:
    clock, now_s = region.clock, now.timestamp()

    @cache
    def allowed(rule_set: int, wish: int) -> bool:
        parker, stay_s = driving.wishes[wish]
        return may_stay(inventory.rules[rule_set], clock, parker, now_s, stay_s)

    assigned = driving.only(driving.rows["state"] == State.ASSIGNED.value)
    spaces = assigned.ids("space_id")
    at = inventory.index_of(spaces)
    rule_sets = np.append(inventory.curb.rule_set, NO_SPACE)[at].tolist()
    holds = zip(assigned.rows["id"], spaces.tolist(), rule_sets, assigned.wish.tolist(), strict=True)
    return {
        request: space
        for request, space, rule_set, wish in holds
        if rule_set == NO_SPACE or not allowed(rule_set, wish)
    }


def _news(
    region: Region, inventory: Inventory, queue: OnTheWay, snapshot: Snapshot, plan: Plan
) -> list[lifecycle.News]:
    """Only what differs from the database. Figures go in steps, so most cycles leave a row as it is."""
    guidance = plan.guidance or Guidance.none(len(queue))
    steered = guidance.target != NO_SPACE
    notices = _notices(queue, snapshot, plan)
    figures = {
        "radius_m": plan.radius_m,
        "target_id": np.append(inventory.ids, 0)[guidance.target],
        "target_chance": guidance.chance * steered,
        "space_chance": guidance.space_chance * steered,
        "look_within_m": guidance.look_within_m,
    }
    changed = notices != queue.rows["notice"]
    for name, values in figures.items():
        changed |= values != np.nan_to_num(queue.rows[name])
    changed[list(plan.courses)] = True
    rows, news = np.flatnonzero(changed), []
    told = zip(
        rows.tolist(), notices[rows], *(values[rows].tolist() for values in figures.values()), strict=True
    )
    for row, notice, radius_m, target, chance, space_chance, look_within_m in told:
        if not target:
            target = chance = space_chance = None
        progress, course = (
            lifecycle.Progress(radius_m, notice, target, chance, space_chance, look_within_m),
            None,
        )
        if new := plan.courses.get(row):
            course = lifecycle.NewCourse(
                *courses.to_store(region, inventory, new.course), new.progress_m, new.counted_m
            )
        news.append(
            lifecycle.News(
                queue.rows["id"][row], snapshot.requests.following.held[row] != NO_SPACE, progress, course
            )
        )
    return news


def _notices(queue: OnTheWay, snapshot: Snapshot, plan: Plan) -> np.ndarray:
    waiting = snapshot.requests.following.held == NO_SPACE
    notices = np.where(snapshot.requests.priority & waiting, Notice.SPACE_LOST.value, "").astype(object)
    in_doubt = plan.unserved | (queue.rows["notice"] == Notice.NO_SPACE_IN_REACH.value)
    in_reach = availability.can_be_served(snapshot, in_doubt, np.ones(len(snapshot.curb), dtype=bool))
    notices[plan.unserved] = Notice.ALL_SPACES_TAKEN.value
    notices[in_doubt & ~in_reach] = Notice.NO_SPACE_IN_REACH.value
    return notices
