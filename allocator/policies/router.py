"""Plans one driver's course at a time. Each sees the claims of those planned before."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numba import njit

from allocator.arrays import Bools, Floats, Ints, Records
from allocator.network.walk import WALK_MPS
from allocator.policies import search_route
from allocator.policies.claims import Claims, chance_for, claim
from allocator.policies.course import RUN_ON_M, STOP, Course, copied
from allocator.policies.review import LIKELY, NOBODY, PARKED, SHORT, Review
from allocator.policies.search_route import BARRED_S, MOST_STOPS, OCCUPIED_S, Ground, Wish
from allocator.policies.snapshot import NO_SPACE, NewCourse, Snapshot
from allocator.policies.starts import BEHIND_M, Start, Starts
from allocator.policies.stretches import GOOD_ALONE, LONGEST_M

# A search considers the nearest curb that holds this many free spaces, and a margin around it.
_AMPLE, _WIDER, _MARGIN_M = 6.0, 1.3, 60.0
# And the streets this far beyond. The wider circles are for a curb that only far-off streets join up.
_STREETS_BEYOND_M = 120.0, 600.0, 3000.0
# A course is made no longer than this.
_LONGEST_M = 6000.0
# A driver whose target is at least this likely is not asked to look on the way.
_SURE = 0.9
_NO_STOPS = np.empty(0, STOP)


class Advice(NamedTuple):
    new: NewCourse
    target: int
    chance: float
    space_chance: float
    look_within_m: float


class _Option(NamedTuple):
    cost_s: float
    left: float
    legs: Records
    stops: Records
    onward_s: Floats


class Router:
    def __init__(self, snapshot: Snapshot, offered: Bools, owner: Ints, review: Review) -> None:
        """`owner` has, for each space, the request that holds it or heads for it. The caller keeps it up."""
        self._snapshot, self._offered, self._owner, self._claims = snapshot, offered, owner, review.claims
        curb, spaces, knobs = snapshot.curb, snapshot.spaces, snapshot.searching
        self._arcs, self.starts, self._review = curb.network.arcs, Starts(snapshot), review
        self._ground = Ground(
            *(curb.edge_starts, curb.in_driving_order, curb.spots.offset_m, curb.face, curb.face_on_left),
            *(curb.rule_set, curb.xy, spaces.chance, spaces.usual, float(spaces.stay_s)),
        )
        self._scratch = (
            np.full(len(curb), BARRED_S),
            np.full(len(curb), np.inf),
            np.full(len(self._arcs.edge), -1),
        )
        self._knobs = (
            float(knobs.hope),
            float(knobs.clumping),
            float(knobs.doubt),
            float(knobs.behind),
            float(knobs.lap_s),
        )
        self._claimed: dict[int, tuple[Records, float, float]] = {}

    def to_the_door(self, row: int) -> NewCourse:
        """For a driver who is far away, or for whom no space is left."""
        start = self.starts.of(row)
        legs, door_m = self.starts.to_the_door(row, start)
        return self._course(row, start, legs, _NO_STOPS, door_m)

    def trimmed(self, row: int) -> NewCourse:
        """The present course, less what lies behind the car."""
        start, course = self.starts.of(row), self._snapshot.requests.following.course[row]
        assert course and start.shift_m is not None
        stops = copied(course.between(start.shift_m + start.car_m - BEHIND_M, math.inf))
        stops["at_m"] -= start.shift_m
        stops["at_s"] -= course.legs["end_s"][-1] - start.legs["end_s"][-1]
        return self._course(row, start, start.legs, stops, course.goal_m - start.shift_m)

    def move_on(self, row: int, via: int) -> Advice | None:
        """A new target among the stops of the present course: `via`, or else the next.

        None if there is none.
        """
        requests, following = self._snapshot.requests, self._snapshot.requests.following
        course, car_m = following.course[row], following.progress_m.item(row)
        assert course
        if (at := _target(course.stops, car_m, row, via, NO_SPACE, self._offered, self._owner)) < 0:
            return None
        space, goal_m, goal_s, walk_m, *_ = course.stops.item(at)
        if via != NO_SPACE and (space != via or not car_m <= goal_m <= course.goal_m + LONGEST_M):
            return None  # there may be a quicker way to it
        new = NewCourse(replace(course, goal_m=goal_m, goal_s=goal_s), car_m, following.counted_m.item(row))
        return _aimed(new, at, max(requests.advice.look_within_m.item(row), walk_m))

    def advise(self, row: int, via: int) -> Advice:
        """With `via`, the course passes that space. Otherwise it is free, and the target follows from it."""
        snapshot, requests, start = self._snapshot, self._snapshot.requests, self.starts.of(row)
        course, limit_m = requests.following.course[row], requests.max_walk_m.item(row)
        old, shift_m = (
            (_NO_STOPS, 0.0) if not course or start.shift_m is None else (course.stops, start.shift_m)
        )
        least_s = snapshot.searching.widening * max(0.0, snapshot.now_s - self._since_s(row))
        wish = Wish(*self._scratch, start.car_m, start.car_s, via, least_s, *self._knobs)
        self._replace_claims(row, _NO_STOPS, start)
        near_m, usual_m = _note_listed(wish, old, shift_m, start.blind_m)
        spaces, radius_m = self._consider(row, wish, max(near_m, least_s * WALK_MPS), usual_m)
        option = self._best(row, wish, start, radius_m) if radius_m else None
        unheard = bool(course and requests.following.position_s[row] <= course.planned_s)
        _tidy(wish, spaces, old, shift_m, unheard, start.blind_m, option.stops if option else _NO_STOPS)
        if option is None or not len(option.stops):
            return Advice(self.to_the_door(row), NO_SPACE, 0, 0, limit_m)

        stops, before = copied(option.stops), requests.advice.target.item(row)
        at = _target(stops, start.car_m, row, via, before, self._offered, self._owner)
        new = self._course(row, start, option.legs, stops, stops["at_m"].item(at))
        self._replace_claims(row, stops, start)
        if at < 0:
            return Advice(new, NO_SPACE, 0, 0, limit_m)
        return _aimed(new, at, min(option.onward_s.item(at) * WALK_MPS, limit_m))

    def _replace_claims(self, row: int, stops: Records, start: Start) -> None:
        following = self._snapshot.requests.following
        if row in self._claimed:
            claim(self._claims, *self._claimed[row], -1.0)
        elif course := following.course[row]:
            claim(self._claims, course.stops, following.progress_m[row], self._review.progress_s[row], -1.0)
        self._claimed[row] = stops, start.car_m, start.car_s
        claim(self._claims, stops, start.car_m, start.car_s, 1.0)

    def _consider(self, row: int, wish: Wish, least_m: float, usual_m: float) -> tuple[Ints, float]:
        """Marks the walk from each space that is worth a thought.

        Gives the radius of those, or 0 for none.
        """
        snapshot, requests = self._snapshot, self._snapshot.requests
        avoided, limit_m = requests.avoided.get(row, self._owner[:0]), requests.max_walk_m.item(row)
        for walks, reach_m in snapshot.curb.widening_walks(requests.destination_xy[row], limit_m, usual_m):
            offer = requests.legal[row], snapshot.spaces.held, self._owner, avoided
            radius_m, ample = _mark(
                self._ground, self._claims, wish, row, walks.space, walks.walk_m, offer, least_m
            )
            if ample and radius_m <= _WIDER * reach_m:
                break
        return walks.space, radius_m

    def _best(self, row: int, wish: Wish, start: Start, radius_m: float) -> _Option:
        door_xy, keepable = self._snapshot.requests.destination_xy[row].tolist(), start.shift_m is not None
        if wish.via == NO_SPACE:
            fresh = self._approach(row, start, door_xy, radius_m)
        else:
            spot, same = self.starts.spot_of(wish.via), wish.via == self._snapshot.requests.advice.target[row]
            count = self.starts.meeting(start, spot, BEHIND_M * (keepable and same))[0]
            keepable = keepable and count > 0
            fresh = (
                start.legs[: max(count, start.fixed)]
                if count and same
                else self.starts.quickest(start, spot)[0]
            )
        state, edge, _, end_s = fresh.item(-1)
        walk_m, radius_m = radius_m, max(radius_m, math.dist(door_xy, self._arcs.end_xy[edge]))
        inputs = self._arcs, self._ground, self._claims, wish
        (x, y), due_s = door_xy, end_s - start.car_s
        for beyond_m in _STREETS_BEYOND_M:
            states, rows = search_route.survey(*inputs, state, due_s, x, y, radius_m + beyond_m)
            best = _Option(*search_route.extended(*inputs, rows, fresh, 1.0))
            cramped = beyond_m == _STREETS_BEYOND_M[0] and _misses_the_door(best.stops, walk_m)
            found = len(best.legs) > len(fresh) and not cramped
            if keepable and (found or beyond_m == _STREETS_BEYOND_M[-1]):
                best = self._steadier(wish, start, rows, best)
            wish.local[states] = -1
            if found:
                break
        return best

    def _steadier(self, wish: Wish, start: Start, rows: Floats, fresh: _Option) -> _Option:
        """The present course, made longer if it runs short, unless the fresh one is worth the change."""
        inputs = self._arcs, self._ground, self._claims, wish, rows, start.legs
        kept, (state, _, end_m, _) = _Option(*search_route.extended(*inputs, 0.0)), start.legs.item(-1)
        if (kept.left > SHORT / 2 and len(kept.stops) < MOST_STOPS) or end_m < start.car_m + 2 * RUN_ON_M:
            if end_m < start.car_m + _LONGEST_M and wish.local[state] >= 0:
                kept = _Option(*search_route.extended(*inputs, max(kept.left, 1e-3)))
            elif kept.left > fresh.left + SHORT / 2 or end_m < start.car_m + RUN_ON_M:
                return fresh
        return kept if kept.cost_s <= fresh.cost_s + self._snapshot.searching.worth_s else fresh

    def _approach(self, row: int, start: Start, door_xy: list[float], radius_m: float) -> Records:
        """The way towards the door, as far as the circle in which the search is free to choose."""
        circle = *door_xy, radius_m + _STREETS_BEYOND_M[0]
        if count := _until_inside(start.legs, start.fixed, self._arcs.end_xy, *circle):
            return start.legs[:count]
        legs, _ = self.starts.to_the_door(row, start)
        return legs[: _until_inside(legs, start.fixed, self._arcs.end_xy, *circle) or None]

    def _since_s(self, row: int) -> float:
        following = self._snapshot.requests.following
        if not (course := following.course[row]):
            return math.inf
        begun = len(course.stops) and following.progress_m[row] > course.first_m
        return min(course.searching_since_s, following.position_s.item(row) if begun else math.inf)

    def _course(self, row: int, start: Start, legs: Records, stops: Records, goal_m: float) -> NewCourse:
        requests, streets = self._snapshot.requests, self._snapshot.curb.network.streets
        counted_m, off_road_m = requests.following.counted_m.item(row) - (start.shift_m or 0), 0.0
        if start.shift_m is None:
            counted_m, off_road_m = (
                start.car_m,
                math.dist(streets.point(legs.item(0)[1], start.car_m), requests.xy[row]),
            )
        elif (before := requests.following.course[row]) and abs(
            start.shift_m + start.car_m - before.car_m
        ) < BEHIND_M:
            off_road_m = before.off_road_m
        first_m = stops["at_m"].item(0) if len(stops) else goal_m
        figures = first_m, goal_m, self.starts.time_s(legs, goal_m), start.car_m, off_road_m
        course = Course(
            legs, stops, self._snapshot.now_s, self._since_s(row), *figures, self._review.supply.item(row)
        )
        return NewCourse(course, start.car_m, counted_m)


@njit(cache=True, nogil=True)
def _misses_the_door(stops: Records, radius_m: float) -> bool:
    """It laps the rim of the search, so the way to the middle may lead through farther streets."""
    for stop in stops:
        if stop["space"] != NO_SPACE and stop["walk_m"] <= radius_m / 2:
            return False
    for at in range(len(stops)):
        for earlier in range(at if stops[at]["space"] != NO_SPACE else 0):
            if stops[earlier]["space"] == stops[at]["space"]:
                return True
    return False


def _aimed(new: NewCourse, at: int, look_within_m: float) -> Advice:
    space, _, _, _, chance, *_ = new.course.stops.item(at)
    around = _stretch_chance(new.course.stops, at, new.progress_m)
    return Advice(new, space, around, chance, look_within_m * (chance < _SURE))


@njit(cache=True, nogil=True)
def _stretch_chance(stops: Records, at: int, car_m: float) -> float:
    missed = 1.0
    for other in range(len(stops)):
        if other == at or (stops[other]["stretch"] == stops[at]["stretch"] and stops[other]["at_m"] >= car_m):
            missed *= 1 - stops[other]["chance"]
    return 1 - missed


@njit(cache=True, nogil=True)
def _until_inside(legs: Records, fixed: int, end_xy: Floats, x: float, y: float, radius_m: float) -> int:
    for at in range(fixed - 1, len(legs)):
        if math.hypot(end_xy[legs[at]["edge"], 0] - x, end_xy[legs[at]["edge"], 1] - y) <= radius_m:
            return at + 1
    return 0


@njit(cache=True, nogil=True)
def _note_listed(wish: Wish, old: Records, shift_m: float, blind_m: float) -> tuple[float, float]:
    """Gives the longest walk among the present stops that are about the car, and among all."""
    near_m, longest_m = 0.0, 0.0
    for at in range(len(old) - 1, -1, -1):
        stop = old[at]
        if stop["space"] != NO_SPACE and stop["at_m"] - shift_m > wish.car_m - BEHIND_M:
            wish.listed_m[stop["space"]], longest_m = stop["at_m"] - shift_m, max(longest_m, stop["walk_m"])
            near_m = max(near_m, stop["walk_m"] + 1.0) if stop["at_m"] - shift_m <= blind_m else near_m
    return near_m, longest_m


@njit(cache=True, nogil=True)
def _tidy(
    wish: Wish, spaces: Ints, old: Records, shift_m: float, unheard: bool, blind_m: float, new: Records
) -> None:
    """Says of each new stop whether the driver is told of it in time, and clears the scratch arrays."""
    for stop in old:
        if (
            stop["space"] != NO_SPACE
            and not stop["told"]
            and (unheard or stop["at_m"] - shift_m < wish.car_m)
        ):
            wish.listed_m[stop["space"]] = np.inf
    for stop in new:
        stop["told"] = stop["at_m"] > blind_m or abs(wish.listed_m[stop["space"]] - stop["at_m"]) < 1
    for stop in old:
        wish.listed_m[stop["space"]] = np.inf
    for space in spaces:
        wish.walk_s[space] = BARRED_S


@njit(cache=True, nogil=True)
def _mark(
    ground: Ground,
    claims: Claims,
    wish: Wish,
    row: int,
    spaces: Ints,
    walk_m: Floats,
    offer: tuple[Bools, Bools, Ints, Ints],
    least_m: float,
) -> tuple[float, bool]:
    """Gives the radius of the spaces marked, and whether they hold ample free ones."""
    legal, held, owner, avoided = offer
    supply, radius_m, last_m, via = 0.0, np.inf, 0.0, wish.via
    for at in range(len(spaces)):
        space = spaces[at]
        if walk_m[at] > radius_m:
            break
        if not legal[ground.rule_set[space]] and space != wish.via:  # a hold outlasts the time to offer it
            continue
        theirs = owner[space] != NOBODY and owner[space] != row
        if theirs and owner[space] != PARKED and ground.chance[space] >= LIKELY:
            continue
        taken = theirs and held[space]
        for other in avoided:
            taken |= other == space
        wish.walk_s[space] = OCCUPIED_S if taken else walk_m[at] / WALK_MPS
        if not taken:
            last_m, via = walk_m[at] + 1, NO_SPACE if space == via else via
            supply += chance_for(
                claims, space, 60.0, ground.chance[space], ground.usual[space], ground.stay_s, wish.behind
            )
            if supply >= _AMPLE and via == NO_SPACE and radius_m == np.inf:
                radius_m = max(_WIDER * walk_m[at] + _MARGIN_M, least_m)
    return (radius_m, True) if radius_m < np.inf else (last_m, False)


@njit(cache=True, nogil=True)
def _target(
    stops: Records, car_m: float, row: int, via: int, before: int, offered: Bools, owner: Ints
) -> int:
    """The stop to hold: `via`, the target so far, or of the first few the likeliest and else the last."""
    best, first_m, expected = -1, np.inf, 0.0
    for at in range(len(stops)):
        space = stops[at]["space"]
        kept = via == NO_SPACE and space == before and offered[space] and owner[space] == row
        if space != NO_SPACE and (space == via or kept):
            return at
    for at in range(len(stops)):
        stop = stops[at]
        if stop["at_m"] > first_m + LONGEST_M or expected >= 1 - 1e-3:
            break
        if (
            stop["at_m"] >= car_m
            and stop["space"] != NO_SPACE
            and offered[stop["space"]]
            and owner[stop["space"]] in (NOBODY, row)
        ):
            if best < 0 or stop["chance"] > stops[best]["chance"] - 0.1:
                best = at
            first_m, expected = (
                min(first_m, stop["at_m"]),
                expected + stop["chance"] + (stop["chance"] >= GOOD_ALONE),
            )
    return best
