"""FPA-2: give each driver a search route, spread a crowd by matching, and hold a space late."""

import numpy as np

from allocator.arrays import Bools, Floats, Ints
from allocator.network.plane import norm
from allocator.policies import area, availability, replanning, review, targets
from allocator.policies.chances import HORIZON_S, relaxed
from allocator.policies.course import FASTEST_MPS
from allocator.policies.prospects import RIVALRY_M
from allocator.policies.review import NOBODY, PARKED
from allocator.policies.router import Router
from allocator.policies.snapshot import CYCLE_S, NEAR_M, NO_SPACE, NewCourse, Plan, Snapshot, Spaces

# A space seen taken is offered again once its chance is back to this share of the usual, and no sooner
# than this, lest a driver be given it again on their next time round the block.
_RECOVERED, _REST_S = 0.4, 180.0
# Parts of the map take turns to have their crowds matched again, each once in so many cycles. A part has
# about as many drivers as any other, but no fewer than this, and lies in columns this wide.
_TURNS, _FEWEST_A_TURN, _COLUMN_M = 20, 400, 1500.0
# A target is matched again until it is the first time away, and twice as often within the second.
_COMMITTED_S, _SOON_S = 20.0, 70.0
# A driver for whom no space was left is looked at once in so many cycles.
_RETRY = 3
# So that a cycle stays short after an outage, it begins no more courses than this, the oldest first.
_MOST_NEWCOMERS = 500


def plan(snapshot: Snapshot) -> Plan:
    requests, spaces, held = snapshot.requests, snapshot.spaces, snapshot.requests.following.held
    offered = _on_offer(spaces)
    supply = area.supply(snapshot, offered * spaces.chance)
    initial_m = area.initial_radius_m(snapshot.curb.network, snapshot.tuning, requests.destination_xy)
    # The area changes only with the course, which spares a city's cycle thousands of writes.
    supply_then = requests.following.planned["supply"]
    radius_m = area.grown_m(snapshot, initial_m, np.where(np.isnan(supply_then), supply, supply_then))
    from_door_m = norm(requests.xy - requests.destination_xy)
    ready = area.ready(requests, radius_m) | (held != NO_SPACE)

    planner = _Planner(snapshot, offered, ready, ready | (from_door_m <= NEAR_M), supply)
    planner.run()
    guidance, replanned = planner.guidance, list(planner.courses)
    radius_m[replanned] = area.grown_m(snapshot, initial_m[replanned], supply[replanned])
    due = _due(
        snapshot, ready, guidance.target, planner.to_goal_s, planner.standing, from_door_m <= initial_m
    )
    due &= planner.served
    unserved = ready & (guidance.target == NO_SPACE) & planner.served
    # A route may just pass no space that is on offer.
    unserved[
        availability.can_be_served(
            snapshot, unserved & planner.has_stops, offered & (planner.owner == NOBODY)
        )
    ] = False
    space = np.where(due, guidance.target, NO_SPACE)
    return Plan(
        radius_m, ready | due, space, unserved, guidance, planner.courses, planner.to_goal_s, planner.put_off
    )


def _on_offer(spaces: Spaces) -> Bools:
    low = np.flatnonzero(spaces.chance < spaces.usual)
    usual, offered = spaces.usual[low], ~spaces.held
    rested = relaxed(np.zeros(len(low)), _REST_S + HORIZON_S, usual, spaces.stay_s)
    offered[low] &= spaces.chance[low] >= np.maximum(_RECOVERED * usual, rested)
    return offered


class _Planner:
    def __init__(self, snapshot: Snapshot, offered: Bools, ready: Bools, near: Bools, supply: Floats) -> None:
        self._snapshot, self._offered, self._ready, self._near = snapshot, offered, ready, near
        self._following = snapshot.requests.following
        self._holding = self._following.held != NO_SPACE
        self.guidance = snapshot.requests.advice.only(self._holding | _standing(snapshot, offered))
        self.guidance.target[self._holding] = self._following.held[self._holding]
        self.owner = np.empty(len(offered), dtype=np.int64)
        self._note_owners()
        self._review = review.of_courses(snapshot, self.owner, supply)
        self.has_stops, self.standing = self._review.has_stops.copy(), self._review.standing
        self.served = self._served()
        self.to_goal_s, self.courses = self._review.to_goal_s.copy(), dict[int, NewCourse]()

    def run(self) -> None:
        snapshot, target, seen = self._snapshot, self.guidance.target, self._review
        served, since_turn = self.served, _cycles_since_turn(snapshot, self._near)
        stale, trimming, put_off = replanning.due(snapshot, seen, self._near)
        self.put_off = put_off + int((~served).sum())
        stale &= served
        looked_at = stale | ((since_turn % _RETRY == 0) & ~seen.has_stops) | ~self._in_vain()
        asking = served & self._near & (target == NO_SPACE) & looked_at
        matched = self._near & ~self._holding & self._to_be_matched()
        in_turn = since_turn % np.where(seen.to_goal_s < _SOON_S, _TURNS // 2, _TURNS) == 0
        movable = in_turn & (seen.to_goal_s > _COMMITTED_S)
        matching = matched & (asking | movable | self._following.off_course)
        if not (stale | trimming | asking | matching).any():
            return
        self._router, before = Router(snapshot, self._offered, self.owner, seen), target.copy()
        self._match(matching, self._offered)
        # A target that moves along its course needs no new plan.
        moving_on = ~stale & seen.has_stops & np.where(matched, target != NO_SPACE, seen.passed_goal & asking)
        self._route(stale | asking | (target != before), matched | self._holding, moving_on)
        self._serve_the_needy((asking | stale) & ~matching)
        for row in np.flatnonzero(trimming).tolist():
            if row not in self.courses:
                self.courses[row] = self._router.trimmed(row)

    def _served(self) -> Bools:
        """Everybody, unless too many have no course yet.

        Those who wait meanwhile drive towards their door.
        """
        served = np.ones(len(self._near), dtype=bool)
        served[self._in_order(np.isnan(self._review.planned_s))[_MOST_NEWCOMERS:]] = False
        return served

    def _in_vain(self) -> Bools:
        """Those for whom there was no target last time.

        They are looked at again when their turn or their refresh comes.
        """
        requests, seen = self._snapshot.requests, self._review
        none = (requests.advice.target == NO_SPACE) & (requests.advice.look_within_m > 0)
        return none & ~seen.passed_goal & ~(requests.priority & seen.has_stops)

    def _serve_the_needy(self, among: Bools) -> None:
        """One who needs a space soon, and whose route has none, may take that of a driver behind them."""
        requests, target = self._snapshot.requests, self.guidance.target
        needy = (
            among
            & self._ready
            & (target == NO_SPACE)
            & (requests.priority | requests.urgent | ~self.has_stops)
        )
        if needy.any():
            offered, before, everybody = self._offered.copy(), target.copy(), np.ones_like(needy)
            ahead = self._ready & (requests.priority | ~requests.priority[needy].any())
            offered[target[ahead & (target != NO_SPACE)]] = False
            self._match(needy, offered)
            self._route(target != before, everybody, ~everybody)

    def _to_be_matched(self) -> Bools:
        """A crowd, until each one's search has begun; and whoever follows no route of ours."""
        doors, door = self._snapshot.requests.doors
        crowd = self._snapshot.searching.crowd
        if len(door) < crowd:
            return self._following.handed_off
        nearest = self._snapshot.requests.destinations.query(doors, [crowd], distance_upper_bound=RIVALRY_M)
        return (
            np.isfinite(nearest[0][door, 0]) & ~(self._review.to_search_m < 0)
        ) | self._following.handed_off

    def _match(self, among: Bools, offered: Bools) -> None:
        if not among.any():
            return
        snapshot, target = self._snapshot, self.guidance.target
        queue = self._in_order(among)
        for pushy in (self._ready & (target == NO_SPACE), np.zeros_like(among)):
            spots = self._router.starts.first_free_spots(queue)
            queue = targets.match(snapshot, queue, spots, pushy, offered, target)
        self._note_owners()

    def _route(self, among: Bools, by_target: Bools, moving_on: Bools) -> None:
        guidance = self.guidance
        for row in self._in_order(among).tolist():
            before = int(guidance.target[row])
            if self._near[row]:
                via = before if by_target[row] else NO_SPACE
                advice = (self._router.move_on(row, via) if moving_on[row] else None) or self._router.advise(
                    row, via
                )
                if not self._holding[row]:
                    self._set_target(row, advice.target)
                guidance.chance[row], guidance.space_chance[row] = (
                    round(advice.chance, 2),
                    round(advice.space_chance, 2),
                )
                guidance.look_within_m[row], new = round(advice.look_within_m, -1), advice.new
            else:
                self._set_target(row, NO_SPACE)
                new = self._router.to_the_door(row)
            self.courses[row], course = new, new.course
            self.has_stops[row] = len(course.stops) > 0
            self.to_goal_s[row] = course.goal_s * (1 - new.progress_m / max(course.goal_m, 1))

    def _set_target(self, row: int, space: int) -> None:
        if (before := self.guidance.target[row]) != NO_SPACE:
            self.owner[before] = NOBODY
        if space != NO_SPACE:
            self.owner[space] = row
        self.guidance.target[row] = space

    def _note_owners(self) -> None:
        self.owner[:] = np.where(self._snapshot.spaces.held, PARKED, NOBODY)
        steered = np.flatnonzero(self.guidance.target != NO_SPACE)
        self.owner[self.guidance.target[steered]] = steered

    def _in_order(self, among: Bools) -> Ints:
        return np.append(
            availability.queue(self._snapshot, among & self._ready), np.flatnonzero(among & ~self._ready)
        )


def _standing(snapshot: Snapshot, offered: Bools) -> Bools:
    """Whose target is still on offer to them, and to them alone; or who had none."""
    requests, standing = snapshot.requests, snapshot.requests.advice.target == NO_SPACE
    refused = [row for row, spaces in requests.avoided.items() if requests.advice.target[row] in spaces]
    rows = np.setdiff1d(np.flatnonzero(~standing), refused, assume_unique=True)
    target = requests.advice.target[rows]
    rows = rows[offered[target] & requests.legal[rows, snapshot.curb.rule_set[target]]]
    standing[rows[np.unique(requests.advice.target[rows], return_index=True)[1]]] = True
    return standing


def _cycles_since_turn(snapshot: Snapshot, near: Bools) -> Ints:
    """Give or take some whole rounds. Those who are bound for one door have their turn together."""
    doors, door = snapshot.requests.doors
    order = np.lexsort((doors[:, 1], np.round(doors[:, 0] / _COLUMN_M)))
    drivers, before = np.bincount(door, near, len(doors))[order], np.empty(len(doors))
    before[order] = drivers.cumsum() - drivers
    turn = before[door] // max(near.sum() / _TURNS, _FEWEST_A_TURN)
    return (snapshot.now_s // CYCLE_S - turn).astype(np.int64)


def _due(
    snapshot: Snapshot, ready: Bools, target: Ints, to_goal_s: Floats, standing: Bools, at_the_door: Bools
) -> Bools:
    """Whose space is to be held now."""
    requests = snapshot.requests
    waiting = (target != NO_SPACE) & (requests.following.held == NO_SPACE)
    if not waiting.any():
        return waiting
    at_least_s = norm(requests.xy - snapshot.curb.xy[target]) / FASTEST_MPS  # for a car that is off the map
    laxity_s = np.where(waiting, np.maximum(to_goal_s, at_least_s).round(), np.inf)
    least = ready & standing & (laxity_s == laxity_s[ready & standing].min(initial=np.inf))
    pressing = requests.priority | requests.urgent | at_the_door | least
    lag_s = np.minimum(
        2 * requests.following.poll_after_s, 10
    )  # to the next position, and to the next answer
    return waiting & (pressing | (laxity_s <= snapshot.tuning.notice_s + lag_s))
