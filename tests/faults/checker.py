"""Holds a recorded history against the promises of docs/driver-api.md, and against what drivers were told."""

import struct
from collections import Counter, defaultdict
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from allocator.policies.course import Course
from tests.faults.history import Change, Cycle, Observation, Passing
from tests.support import maps

_DRIVING, _HOLDING = ("WAIT", "READY", "ASSIGNED"), ("ASSIGNED", "PARKED")
# A cycle that was running at a change may have missed it, and the next may have lost a race with a call.
_CYCLES_TO_REACT = 3
# News is planned for within the first time. After the second, a course may be stored anew only to trim it.
_REFRESH_S, _TRIM_S = 10, 60
# From the middle of a street to a space on it.
_BESIDE_M = 10


def violations(history, acknowledged):
    """Call once every driver has finished. Waits are counted in cycles, so a slow machine breaks none."""
    of_calls = lost_calls, miscounted_undos
    of_trips = double_holds, stuck, bursts, broken_courses, holds_off_route, waits_for_routes
    of_evidence = blind_plans, stale_offers, passed_too_often, wrong_evidence
    found = [each for check in of_calls for each in check(history, acknowledged)]
    return list(dict.fromkeys(found + [each for check in of_trips + of_evidence for each in check(history)]))


def exercised(history):
    """How often each thing happened that the checks are about."""
    undone, passings = Counter(call for _, call, _ in _undone(history)), history.of(Passing)
    courses = {each.course for each in history.of(Change)}
    return {
        "search routes": sum(bool(course and len(course.stops)) for course in map(decoded, courses)),
        "spaces passed": sum(len(each.space_ids) for each in passings if not each.presumed),
        "parkings undone": undone["parked"],
        "leavings undone": undone["left"],
        "observations taken back": sum(bool(each.undoes_id) for each in history.of(Observation)),
    }


@lru_cache(100_000)
def decoded(stored):
    """None if it is no course. The first 16 bytes name its network."""
    try:
        course = Course.from_bytes(stored[16:])
    except (ValueError, struct.error):
        return None
    in_order = all((np.diff(each) >= 0).all() for each in (course.legs["end_m"], course.stop_m))
    return course if len(course.legs) and in_order else None


def double_holds(history):
    holding = {}
    for change in history.of(Change):
        holding.pop(change.id, None)
        if change.state in _HOLDING and change.space_id:
            if change.space_id in holding.values():
                yield f"Space {change.space_id} had two holders"
            holding[change.id] = change.space_id


def lost_calls(history, acknowledged):
    """Each answer shows the request just after the call, so the history must have it so, in that order."""
    trails = {
        request: [
            (each.state, each.space_id if each.state in _HOLDING else None, each.stay_minutes)
            for each in trail
        ]
        for request, trail in _trails(history).items()
    }
    for answer in acknowledged:
        trail, told = trails.get(answer.request, []), (answer.state, answer.space, answer.stay_minutes)
        if told in trail:
            del trail[: trail.index(told)]
        else:
            yield f"The call {answer.call} on {answer.request} was lost"


def stuck(history):
    for request, trail in _trails(history).items():
        if trail[-1].state not in ("DONE", "CANCELLED"):
            yield f"{request} is stuck in {trail[-1].state}"


def bursts(history):
    for a, b in pairwise(sorted(each.ran_at for each in history.of(Cycle))):
        if b - a < 1:
            yield f"Two cycles began {b - a:.2f} s apart"


def broken_courses(history):
    """Processes keep courses by their keys, so one key must never stand for two."""
    by_key = {0: b""}
    for change in history.of(Change):
        if change.course and not decoded(change.course):
            yield f"The course of {change.id} cannot be read"
        if by_key.setdefault(change.course_key, change.course) != change.course:
            yield f"The course of {change.id} does not match its key"
        if change.course and change.state not in _DRIVING:
            yield f"{change.id} kept its course in {change.state}"


def holds_off_route(history):
    for change in history.of(Change):
        course = decoded(change.course)
        if change.state == "ASSIGNED" and course and change.space_id not in course.stops["space"]:
            yield f"Space {change.space_id} was held for {change.id}, and is not on its route"


def waits_for_routes(history):
    """Of a driver who has no course, or has left it."""
    waited = {}
    for event in history.events:
        if isinstance(event, Change):
            cycles = waited.pop(event.id, 0)
            if event.state in _DRIVING and (event.off_course or not event.course):
                waited[event.id] = cycles
        elif isinstance(event, Cycle):
            waited = {request: cycles + 1 for request, cycles in waited.items()}
            for request in (request for request, cycles in waited.items() if cycles == _CYCLES_TO_REACT):
                yield f"{request} got no route in {_CYCLES_TO_REACT} cycles"


def blind_plans(history):
    """A new plan lists no space in which another driver had parked before its cycle began."""
    parked, planned_s = {}, {}
    for event in history.events:
        if isinstance(event, Cycle):
            parked = {request: (space, cycles + 1) for request, (space, cycles) in parked.items()}
        elif isinstance(event, Change):
            space, cycles = parked.pop(event.id, (None, 0))
            if event.state == "PARKED":
                parked[event.id] = event.space_id, cycles * (space == event.space_id)
            if course := decoded(event.course):
                age_s = course.planned_s - planned_s.get(event.id, course.planned_s - 1)
                planned_s[event.id] = course.planned_s
                known = {space for space, cycles in parked.values() if cycles >= 2}
                for space in known.intersection(_ahead(event)) if 0 < age_s < _TRIM_S else ():
                    yield f"{event.id} was newly sent to space {space}, where another had parked"


def stale_offers(history):
    """A space in which one driver has parked leaves the others' routes with their next refresh."""
    live, offered_at = {}, {}
    for event in history.events:
        if isinstance(event, Change):
            live[event.id] = event
        elif isinstance(event, Cycle):
            parked = {each.space_id: each for each in live.values() if each.state == "PARKED"}
            offered_at = {
                offer: [*offered_at.get(offer, []), event.ran_at]
                for each in live.values()
                for offer in ((each.id, space, parked[space].id) for space in _ahead(each) if space in parked)
            }
            for (request, space, _), times in offered_at.items():
                if sum(at > times[0] + _REFRESH_S for at in times) >= _CYCLES_TO_REACT:
                    yield f"{request} was still sent to space {space}, where another had parked"


def passed_too_often(history):
    """A passing names no driver, only the second of their position. Each needs a drive past of its own."""
    driven, counted = defaultdict(list), defaultdict(list)
    for trail in _trails(history).values():
        seconds = {each.position_at // 1 for each in trail}
        for space, at in _driven_past(trail, history.space_xy):
            driven[space].append({second for second in seconds if second >= at // 1})
    for passing in history.of(Passing):
        for space in () if passing.presumed else passing.space_ids:
            counted[space].append(passing.at)
    for space, seconds in counted.items():
        fits = csr_array([[False, *(second in each for each in driven[space])] for second in seconds])
        if extra := (maximum_bipartite_matching(fits, "column") < 0).sum():
            yield f"Space {space} was counted as passed {extra} times too often"


def miscounted_undos(history, acknowledged):
    """However often a key was sent, and whatever came between, it takes back one report."""
    asked = Counter(
        request for request, _ in {(each.request, each.key) for each in acknowledged if each.call == "undo"}
    )
    done = Counter(request for request, _, _ in _undone(history))
    for request in sorted(asked | done):
        if asked[request] != done[request]:
            yield f"{request} had {done[request]} reports taken back by {asked[request]} undos"


def wrong_evidence(history):
    """What a report added has the report's time. It is there once, and taken back once if the report was."""
    undone = {at for _, _, at in _undone(history)}
    observations, passings = history.of(Observation), [each for each in history.of(Passing) if each.presumed]
    reported = [each for each in observations if each.source in ("parked", "parked_unasked", "left")]
    for name, added, taken_back in (
        ("Observation", reported, Counter(each.undoes_id for each in observations)),
        (
            "Passing",
            [each for each in passings if not each.undoes],
            Counter(each.undoes for each in passings),
        ),
    ):
        at_once = Counter(each.at for each in added)
        for each in added:
            if at_once[each.at] > 1:
                yield f"{name} {each.id} repeats another"
            if taken_back[each.id] != (each.at in undone):
                report = "was undone" if each.at in undone else "stands"
                yield f"{name} {each.id} was taken back {taken_back[each.id]} times, and its report {report}"


def _trails(history):
    trails = defaultdict(list)
    for change in history.of(Change):
        trails[change.id].append(change)
    return trails


def _driven_past(trail, space_xy):
    """The stops of its courses that a car drove past, each with the time. A slow cycle adds one late."""
    courses = filter(None, map(decoded, {each.course for each in trail}))
    stops = space_xy.keys() & {space for course in courses for space in course.stops["space"].tolist()}
    for before, after in pairwise(each for each in trail if each.lat):
        if (before.lat, before.lon) != (after.lat, after.lon):
            a, b = maps.metres(before.lat, before.lon), maps.metres(after.lat, after.lon)
            east, north = (b - a) / (length_m := np.hypot(*(b - a)))
            for space in stops:
                along_m, aside_m = [[east, north], [north, -east]] @ (space_xy[space] - a)
                if 0 <= along_m < length_m and abs(aside_m) < _BESIDE_M:
                    yield space, after.position_at


def _ahead(change):
    course = change.state in _DRIVING and decoded(change.course)
    return set(course.between(change.progress_m, np.inf)["space"].tolist()) if course else ()


def _undone(history):
    """Each report that was taken back: its request, its call and its time."""
    for request, trail in _trails(history).items():
        parked_at = ended_at = None
        for before, after in pairwise(trail):
            parked_at, ended_at = before.parked_at or parked_at, before.ended_at or ended_at
            if before.state == "PARKED" and after.state in _DRIVING:
                yield request, "parked", parked_at
            elif (before.state, after.state) == ("DONE", "PARKED"):
                yield request, "left", ended_at
