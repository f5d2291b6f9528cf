"""Keeps each process's `Knowledge` of a region in step with the database, and stores what is learnt.

Knowledge is rebuilt from recent observations and passings, so a process may lose it at any time. The
tallies are stored with a mark of how far they count, so each sight is learnt from once, and taken back once.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from uuid import UUID
from zoneinfo import ZoneInfo

import numpy as np
from django.db import transaction
from django.db.models import BigIntegerField, Exists, Max, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from allocator.arrays import Ints
from allocator.policies.availability import mean_stay_s
from allocator.policies.chances import Looks, Sight, Tallies, bounded_stay_s, in_order
from allocator.policies.reporting import SIGHTS
from allocator.policies.snapshot import NO_SPACE
from parking.curb.inventory import Inventory
from parking.lib import bulk
from parking.models import FaceTally, LearningMark, Observation, Passing, Region, StreetStays
from parking.models.request import LATEST_UNDO
from parking.occupancy import first_guess, prior, stored_fit
from parking.occupancy.revisable import Revisable

# After this long, few sights say anything about a space. Older ones are still learnt from, once.
MEMORY = timedelta(hours=6)
# With more faces to read than this, it is quicker to read them all.
_MANY_FACES = 1000
# A cycle asks for a new fit only this often.
_FIT_LAG = timedelta(seconds=10)


@dataclass
class Learner:
    inventory: Inventory
    knowledge: Revisable
    this_hour: Tallies
    other_hours: Tallies
    before_looks: prior.Prior = field(init=False)
    fit: UUID | None = None
    fit_read_at: datetime | None = None
    read_for: tuple[object, ...] = ()  # the hour, the guesses and the fit
    last_observation: int = 0
    last_passing: int = 0


_Seen = tuple[float, Sight, list[int]]
Sights = list[_Seen]
_Row = tuple[int, int | None, _Seen]  # its id, that of the row that it takes back, and the sight


class _Undone(NamedTuple):
    at_s: float
    sight: Sight
    space_id: int
    new: bool  # the tallies still count it


@dataclass
class _News:
    """New to this process: the recent sights that the tallies count already, and all that they do not."""

    learnt: Sights = field(default_factory=list)
    unlearnt: Sights = field(default_factory=list)
    undone: list[_Undone] = field(default_factory=list)

    def add(self, rows: list[_Row], mark: int) -> None:
        """One table's rows, in order. The tallies count those up to `mark`."""
        standing: dict[int, _Seen] = {}
        for pk, false, (at_s, sight, spaces) in rows:
            if false is None:
                standing[pk] = at_s, sight, spaces
            elif false in standing and (false > mark) == (pk > mark):
                del standing[false]  # the tallies count both or neither
            else:
                self.undone += [_Undone(at_s, sight, space, pk > mark) for space in spaces]
        for pk, seen in standing.items():
            (self.unlearnt if pk > mark else self.learnt).append(seen)


_learners: dict[int, Learner] = {}


def caught_up(region: Region, inventory: Inventory, now: datetime) -> Learner:
    """Call with the region's `cycling` lock held."""
    learner, curb = _learners.pop(region.pk, None), inventory.curb  # and put back only if all goes well
    if learner is None or learner.inventory is not inventory:
        learner = Learner(inventory, Revisable(curb, 0), Tallies.empty(curb), Tallies.empty(curb))
    hour = hour_of_week(region, now)
    if learner.fit_read_at is None or abs(now - learner.fit_read_at) >= _FIT_LAG:
        learner.fit, learner.fit_read_at = stored_fit.version(region), now
    if learner.read_for != (
        read_for := (now.date(), hour, region.default_stay_minutes, first_guess.said(region), learner.fit)
    ):
        learner.this_hour, learner.other_hours = stored_tallies(region, inventory, hour)
        learner.before_looks = prior.of(region, inventory, learner.fit, *prior.local_hour(region, now))
        learner.read_for = read_for
        _relearn(region, learner)
        learner.knowledge.settle((now - LATEST_UNDO).timestamp())
    learner.knowledge.forget_the_future(now.timestamp())
    if _replay(region, learner, hour, now):
        learner.knowledge.forget_the_future(now.timestamp())
        _relearn(region, learner)
    _learners[region.pk] = learner
    return learner


def regions_behind() -> list[int]:
    """Those with sights that the tallies do not count yet."""

    def unlearnt(model: type[Observation] | type[Passing], mark: str) -> Exists:
        last = LearningMark.objects.filter(region=OuterRef(OuterRef("pk"))).values(mark)
        counted = Coalesce(Subquery(last), 0, output_field=BigIntegerField())
        return Exists(model.objects.filter(region=OuterRef("pk"), id__gt=counted))

    behind = Region.objects.filter(unlearnt(Observation, "observation") | unlearnt(Passing, "passing"))
    return list(behind.values_list("id", flat=True))


def forget_stale_passings(region: Region, now: datetime) -> None:
    learnt = LearningMark.objects.filter(region=region).values("passing")
    if (stale := region.passings.filter(at__lt=now - MEMORY, id__lte=Subquery(learnt))).exists():
        stale.delete()


def hour_of_week(region: Region, when: datetime) -> int:
    local = when.astimezone(ZoneInfo(region.time_zone))
    return 24 * local.weekday() + local.hour


def stored_tallies(region: Region, inventory: Inventory, hour: int) -> tuple[Tallies, Tallies]:
    """Those of one hour of the week, and the sum of all the others."""
    both = Tallies.empty(inventory.curb), Tallies.empty(inventory.curb)
    _read(inventory, region.tallies.filter(hour=hour), both[0])
    _read(inventory, region.tallies.exclude(hour=hour), both[1])
    return both


def _relearn(region: Region, learner: Learner) -> None:
    stays = StreetStays.objects.filter(region=region).aggregate(count=Sum("count"), total_s=Sum("total_s"))
    counts, totals_s = np.array([stays["count"] or 0]), np.array([stays["total_s"] or 0])
    learner.knowledge.stay_s = bounded_stay_s(
        mean_stay_s(counts, totals_s, None, 60 * region.default_stay_minutes)
    )
    curb = learner.inventory.curb
    learner.knowledge.usual = learner.before_looks.free(curb, learner.this_hour, learner.other_hours)[
        curb.face
    ]


def _read(inventory: Inventory, rows: QuerySet[FaceTally], into: Tallies, faces: Ints | None = None) -> None:
    if faces is not None and len(faces) < _MANY_FACES:
        rows = rows.filter(face__in=inventory.face_ids[faces].tolist())
    sums = rows.values_list("face_id").annotate(Sum("looks"), Sum("free")).order_by()
    face_id, looks, free = np.array(bulk.read(sums)).reshape(-1, 3).T
    known = np.isin(face_id, inventory.face_ids)
    at = inventory.face_ids.searchsorted(face_id[known])
    into.looks[at], into.free[at] = looks[known], free[known]


def _replay(region: Region, learner: Learner, hour: int, now: datetime) -> bool:
    """Whether there was anything new. Each look is filed under the hour in which it was made."""
    mark = LearningMark.objects.filter(region=region).first() or LearningMark(region=region)
    inventory, news = learner.inventory, _news(region, learner, mark, now)
    to_file: dict[int, list[Looks]] = defaultdict(list)
    touched: dict[int, list[Ints]] = defaultdict(list)
    for at_s, looks, new in _apply(learner, news):
        if looks.looks.any():
            its_hour = hour_of_week(region, datetime.fromtimestamp(at_s, UTC))
            touched[its_hour].append(looks.face)
            to_file[its_hour] += [looks] * new
    if learner.last_observation > mark.observation or learner.last_passing > mark.passing:
        mark.observation = max(mark.observation, learner.last_observation)
        mark.passing = max(mark.passing, learner.last_passing)
        with transaction.atomic():
            for its_hour, looks_then in to_file.items():
                _file(region, inventory, its_hour, looks_then)
            mark.save()
    # Another process may have been the one that filed them.
    if faces := touched.pop(hour, None):
        _read(
            inventory, region.tallies.filter(hour=hour), learner.this_hour, np.unique(np.concatenate(faces))
        )
    if faces := [each for parts in touched.values() for each in parts]:
        _read(
            inventory,
            region.tallies.exclude(hour=hour),
            learner.other_hours,
            np.unique(np.concatenate(faces)),
        )
    return bool(news.learnt or news.unlearnt or news.undone)


def _apply(learner: Learner, news: _News) -> Iterator[tuple[float, Looks, bool]]:
    """Each change to the tallies, with its time and whether it is still to be filed.

    A false sight is taken back as early as can be, so that it does not lessen the looks that follow it.
    """
    knowledge, index_of = learner.knowledge, learner.inventory.index_of
    undone = [(int(index_of(each.space_id)), each) for each in news.undone]
    for sights, new in ((news.learnt, False), (news.unlearnt, True)):
        waiting, undone = undone, []
        for space, false in waiting:
            if not new and not knowledge.remembers(space, false.sight, false.at_s):
                undone.append((space, false))
            elif space != NO_SPACE:
                yield false.at_s, knowledge.unsee(space, false.sight, false.at_s), false.new
        for at_s, sight, ids in in_order(sights):
            spaces = index_of(ids)
            yield at_s, knowledge.see(spaces[spaces != NO_SPACE], sight, at_s), new


def _file(region: Region, inventory: Inventory, hour: int, looks: list[Looks]) -> None:
    if not looks:
        return
    tallies, faces = Tallies.empty(inventory.curb), np.unique(np.concatenate([each.face for each in looks]))
    _read(inventory, region.tallies.filter(hour=hour), tallies, faces)
    for each in looks:
        tallies.add(each)
    tallies.free[tallies.looks <= 0] = 0  # a look can be taken back after it has faded
    tallies.looks = tallies.looks.clip(min=0)
    columns = inventory.face_ids[faces], tallies.looks[faces], tallies.free[faces]
    FaceTally.objects.bulk_create(
        (
            FaceTally(region_id=region.pk, hour=hour, face_id=face_id, looks=count, free=free)
            for face_id, count, free in zip(*(column.tolist() for column in columns), strict=True)
        ),
        update_conflicts=True,
        update_fields=["looks", "free"],
        unique_fields=["region", "hour", "face"],
    )


def _news(region: Region, learner: Learner, mark: LearningMark, now: datetime) -> _News:
    news = _News()
    observations = region.observations.filter(id__gt=learner.last_observation)
    learner.last_observation = observations.aggregate(last=Max("id"))["last"] or learner.last_observation
    wanted = Q(at__gte=now - MEMORY) | Q(id__gt=mark.observation)
    observations = observations.filter(wanted, id__lte=learner.last_observation).order_by("id")
    rows = observations.values_list(
        "id", "undoes", Coalesce("undoes__at", "at"), Coalesce("undoes__source", "source"), "space_id"
    )
    news.add(
        [(pk, false, (at.timestamp(), SIGHTS[source], [space])) for pk, false, at, source, space in rows],
        mark.observation,
    )
    passed: list[_Row] = []
    for passing in region.passings.filter(id__gt=learner.last_passing).order_by("id"):
        learner.last_passing, at_s = passing.pk, passing.at.timestamp()
        if passing.presumed:
            learner.knowledge.presume(at_s)
        passed.append((passing.pk, passing.undoes, (at_s, Sight.PASSED, passing.space_ids.tolist())))
    news.add(passed, mark.passing)
    return news
