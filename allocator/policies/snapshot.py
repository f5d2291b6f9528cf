"""What a policy is given, and what it answers."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from allocator.arrays import Bools, Floats, Ints, Records, distinct_points
from allocator.network.curb import Curb
from allocator.network.drive import Spots
from allocator.network.network import Network
from allocator.network.plane import norm
from allocator.policies.course import Course, summaries
from allocator.policies.position_estimate import OFF_MAP_MPS, on_the_road
from allocator.policies.trust import SEARCH_CREDIT

NO_SPACE = -1
CYCLE_S = 2
# Drivers farther than this from their destination are only sent towards it.
NEAR_M = 2000.0


@dataclass(frozen=True)
class Searching:
    """How `fpa2` searches. `python -m benchmarks tuning` chose these, on practice seeds."""

    hope: float = 1.3  # how far a doubtful chance is counted on in choosing the way
    clumping: float = 1.0  # how much the true rate of free spaces varies from street to street, squared
    doubt: float = 0.1  # the same for the whole neighbourhood
    behind: float = 0.3  # how much a driver who comes later counts, against one who comes first
    lap_s: float = 120.0  # the least time in which a street just driven becomes worth driving again
    worth_s: float = 8.0  # the least gain that is worth a new instruction
    widening: float = 0.5  # seconds of walk that become acceptable with each second of searching
    crowd: int = 12  # this many drivers bound for one place are matched


@dataclass(frozen=True)
class Tuning:
    notice_s: float = 20.0
    initial_radius_m: float | None = None  # None: the mean street length
    radius_growth: float = 4.0


@dataclass(frozen=True)
class Guidance:
    """Advice that comes before, and with, a held space. One entry for each request."""

    target: Ints  # the space to head for, or NO_SPACE
    chance: Floats  # of finding a space on the stretch of curb around it
    space_chance: Floats  # that the target itself is free
    look_within_m: Floats  # any free space on the way will do if the walk is no longer; 0 for none

    @classmethod
    def none(cls, count: int) -> "Guidance":
        return cls(np.full(count, NO_SPACE), np.zeros(count), np.zeros(count), np.zeros(count))

    def differs_from(self, other: "Guidance") -> Bools:
        return np.any(
            [mine != theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True)],
            axis=0,
        )

    def only(self, kept: Bools) -> "Guidance":
        """A copy in which the other requests have no advice."""
        return Guidance(
            np.where(kept, self.target, NO_SPACE),
            kept * self.chance,
            kept * self.space_chance,
            kept * self.look_within_m,
        )


@dataclass(frozen=True)
class Following:
    """Where each driver is on their course. One entry for each request."""

    course: Sequence[Course | None]
    progress_m: Floats
    counted_m: Floats  # the stops up to here have been counted as passed
    off_course: Bools
    handed_off: Bools
    held: Ints  # the space that is held for them, or NO_SPACE
    position_s: Floats  # when the position came
    poll_after_s: Floats  # and how long after it they will call again
    credit: Floats  # what is left of `trust.SEARCH_CREDIT`

    @cached_property
    def planned(self) -> Records:
        """Each course's summary."""
        return summaries(self.course)

    def spots(self, network: Network, xy: Floats, heading: Floats, destination_xy: Floats) -> Spots:
        """Puts on the road those whom no course places."""
        lost = np.isnan(self.planned["planned_s"]) | self.off_course | self.handed_off
        spots = Spots(np.zeros(len(xy), dtype=np.int64), np.zeros(len(xy)))
        if lost.any():
            found = on_the_road(network, xy[lost], heading[lost], destination_xy[lost])
            spots.edge[lost], spots.offset_m[lost] = found.edge, found.offset_m
        return spots

    @classmethod
    def none(cls, count: int, now_s: float = 0) -> "Following":
        zeros, no = np.zeros(count), np.zeros(count, dtype=bool)
        held, credit = np.full(count, NO_SPACE), zeros + SEARCH_CREDIT
        return cls([None] * count, zeros, zeros, no, no, held, zeros + now_s, zeros + CYCLE_S, credit)


class NewCourse(NamedTuple):
    course: Course
    progress_m: float
    counted_m: float


@dataclass(frozen=True)
class Requests:
    """In order of arrival. The paper's policies get only those that hold no space yet."""

    xy: Floats  # (requests, 2)
    spots: Spots  # (requests,) meaningless for a driver who is on their course
    destination_xy: Floats  # (requests, 2)
    max_walk_m: Floats  # (requests,)
    legal: Bools  # (requests, rule sets) may this driver park under these rules for the whole stay?
    ready: Bools  # (requests,) READY rather than WAIT
    priority: Bools  # (requests,) has lost a space
    urgent: Bools  # (requests,) asked for a space now
    elapsed_s: Floats  # (requests,) since the request was made
    advice: Guidance  # from the last plan
    following: Following
    avoided: Mapping[int, Ints] = field(
        default_factory=dict
    )  # by request: spaces that only it holds for taken

    def __len__(self) -> int:
        return len(self.xy)

    @cached_property
    def doors(self) -> tuple[Floats, Ints]:
        """The different destinations, and which of them each request has."""
        return distinct_points(self.destination_xy)

    @cached_property
    def destinations(self) -> KDTree:
        return KDTree(self.destination_xy, balanced_tree=False)

    @classmethod
    def of_newcomers(
        cls, curb: Curb, xy: Floats, spots: Spots, destination_xy: Floats, max_walk_m: float
    ) -> "Requests":
        """Drivers who have just asked, and may park anywhere."""
        count, no = len(xy), np.zeros(len(xy), dtype=bool)
        legal = np.ones((count, curb.rule_set.max() + 1), dtype=bool)
        wishes = destination_xy, np.full(count, float(max_walk_m)), legal
        return cls(
            xy, spots, *wishes, no, no, no, np.zeros(count), Guidance.none(count), Following.none(count)
        )

    def wishes(self, row: int) -> Hashable:
        """Equal for requests that the same spaces suit equally well."""
        if row in self.avoided:
            return row
        return self.destination_xy[row].tobytes(), self.max_walk_m[row], self.legal[row].tobytes()


@dataclass(frozen=True)
class Spaces:
    """What the service knows. A space that another car took unseen, a hidden one, looks free here."""

    held: Bools  # (spaces,) assigned to a request, or parked in by one
    reclaim_s: Floats  # (spaces,) when an observed-occupied space's timer ends; NaN for the others
    chance: Floats  # (spaces,) of being free when a driver who is near gets there
    usual: Floats  # (spaces,) that chance when nothing has been seen lately
    stay_s: float = 1800.0  # the mean


@dataclass(frozen=True)
class Snapshot:
    now_s: float
    curb: Curb
    requests: Requests
    spaces: Spaces
    tuning: Tuning = Tuning()
    searching: Searching = Searching()


@dataclass(frozen=True)
class Plan:
    """One entry for each request of the snapshot."""

    radius_m: Floats  # of the allocation area
    ready: Bools
    space: Ints  # to hold from now on, or NO_SPACE
    unserved: Bools  # ready, but no acceptable space is left for it
    guidance: Guidance | None = None
    courses: Mapping[int, NewCourse] = field(default_factory=dict)  # by request; the others keep theirs
    to_goal_s: Floats | None = None  # along each course, to its target
    put_off: int = 0  # courses that were due, and wait for a less busy cycle


def grants(snapshot: Snapshot, plan: Plan) -> tuple[Ints, Floats]:
    """The requests that are given a space, and the drive to each."""
    served, network = np.flatnonzero(plan.space != NO_SPACE), snapshot.curb.network
    if plan.to_goal_s is not None:
        courses = [
            plan.courses[row].course if row in plan.courses else snapshot.requests.following.course[row]
            for row in served.tolist()
        ]
        off_map_m = np.array([course.off_road_m if course else 0.0 for course in courses])
        return served, plan.to_goal_s[served].clip(min=0) + off_map_m / OFF_MAP_MPS
    cars = snapshot.requests.spots[served]
    off_map_m = norm(snapshot.requests.xy[served] - network.streets.at(cars.edge, cars.offset_m)[0])
    drive_s = network.drive.paired_times_s(cars, snapshot.curb.spots[plan.space[served]])
    return served, drive_s + off_map_m / OFF_MAP_MPS
