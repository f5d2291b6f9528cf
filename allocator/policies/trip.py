"""The rules of a trip on the way. The service and the simulator both call these, and only store the result.

    WAIT -> READY -> ASSIGNED -> PARKED -> DONE
              ^---------'  (the space was lost, or passed)

A driver may park from any state before PARKED, or cancel. Any live state can become EXPIRED. Spaces go by
whatever numbers the caller gives them. `reporting.py` has the rules of a driver's reports.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from allocator.arrays import XY
from allocator.network.streets import Streets
from allocator.policies.course import FASTEST_MPS, Course
from allocator.policies.snapshot import CYCLE_S, NEAR_M
from allocator.policies.trust import SEARCH_CREDIT

WAIT, READY, ASSIGNED, PARKED = "WAIT", "READY", "ASSIGNED", "PARKED"
DONE, CANCELLED, EXPIRED = "DONE", "CANCELLED", "EXPIRED"
QUEUED, DRIVING = (WAIT, READY), (WAIT, READY, ASSIGNED)

# A queued request ends after this long without a position.
SILENCE_S = 3600
# Positions stretch a hold to this. Then the driver goes back into the queue.
LONGEST_HOLD_S = 1800
# The defaults of a region's timers.
HOLD_GRACE_S, OVERSTAY_GRACE_S = 300, 3600

# A shorter step between two positions is noise, and gives no heading.
_STEP_M = 8
# A position vaguer than the first says only that the phone is there; than the second, not where on its
# course.
_USELESS_ACCURACY_M, _VAGUE_M = 250, 60
# With 10 m of error, one position in two thousand is this far aside.
_OFF_COURSE_M = 35.0
# A space counts as passed once a position is this far beyond it.
PASSED_M = 30.0
# After a longer gap, or a jump to somewhere that a short cut reaches, the car may not have driven its course.
_LONGEST_GAP_S, _WINDING, _WINDING_M = 90.0, 2.5, 60.0
# A course may be planned from a position this much older than the last.
_PLANNING_S = 8.0
_HOLDS_KEPT = 4
# Often enough to tell which spaces a looking driver has passed; and the longest wait on the way, and after
# it.
_STEADY_S, _SELDOM_S, _PARKED_S = 5, 15, 60
# The longest wait for a car on its course that cannot come near its door meanwhile.
_FAR_S = 30
# About the drive in which a space must be held.
_NOTICE_M = 350


class Fix(NamedTuple):
    xy: XY
    heading: float | None = None
    accuracy_m: float = 0


@dataclass(slots=True)
class Trip:
    destination_xy: XY
    xy: XY | None  # the latest position alone
    position_s: float
    expires_s: float | None
    radius_m: float
    guided: bool  # the policy gives search routes
    state: str = WAIT
    notice: str = ""
    heading: float | None = None
    handed_off: bool = False
    priority: bool = False
    urgent: bool = False

    space: int | None = None
    assigned_s: float | None = None
    target: int | None = None
    space_chance: float | None = None
    look_within_m: float = 0
    lost_spaces: tuple[int, ...] = ()
    passed_holds: tuple[int, ...] = ()
    avoided: tuple[int, ...] = ()
    believed: bool = True
    credit: float = SEARCH_CREDIT

    course: Course | None = None
    progress_m: float = 0
    counted_m: float = 0
    off_course: bool = False
    poll_after_s: int = CYCLE_S


def begin(xy: XY, destination_xy: XY, radius_m: float, guided: bool, now_s: float) -> Trip:
    trip = Trip(destination_xy, xy, now_s, now_s + SILENCE_S, radius_m, guided)
    _enter_area(trip)
    return trip


def move(trip: Trip, streets: Streets, fix: Fix, now_s: float, grace_s: float, busy: float = 1) -> None:
    """No trip expires while its positions arrive. `busy` stretches the wait for the next."""
    if trip.state == ASSIGNED and now_s - (trip.assigned_s or 0) > LONGEST_HOLD_S:
        let_go(trip, now_s)
    until_s = now_s + (grace_s if trip.state == ASSIGNED else SILENCE_S)
    trip.expires_s = max(trip.expires_s or 0, until_s)
    if fix.accuracy_m > _USELESS_ACCURACY_M:
        return
    (x, y), (last_x, last_y) = fix.xy, trip.xy or fix.xy
    moved_m = math.hypot(x - last_x, y - last_y)
    if trip.handed_off:
        trip.handed_off, trip.off_course = False, True
    elif trip.course and fix.accuracy_m <= _VAGUE_M:
        _follow(trip, trip.course, streets, fix, moved_m, abs(now_s - trip.position_s))
    if fix.heading is not None:
        trip.heading = fix.heading
    elif moved_m >= max(_STEP_M, fix.accuracy_m):
        trip.heading = math.degrees(math.atan2(x - last_x, y - last_y)) % 360
    trip.xy, trip.position_s = fix.xy, now_s
    _enter_area(trip)
    trip.poll_after_s = poll_after_s(trip, fix.xy, busy)


def _follow(trip: Trip, course: Course, streets: Streets, fix: Fix, moved_m: float, gap_s: float) -> None:
    last_m = trip.progress_m
    within_s = max(gap_s, moved_m / FASTEST_MPS * _WINDING) + _PLANNING_S
    at_m, aside_m, contrary = course.locate(streets, fix.xy, fix.heading, last_m, moved_m, within_s)
    trip.off_course = contrary or aside_m > max(_OFF_COURSE_M, 2 * fix.accuracy_m) + course.off_road_m
    if trip.off_course:
        # It left at a junction, so it drove at most the rest of its street for sure.
        street_end_m = float(course.legs["end_m"][course.leg_at(last_m)])
        at_m = last_m if contrary else max(last_m, min(at_m, street_end_m))
    elif at_m > last_m:
        at_m = max(last_m, at_m - max(0.0, 2 * fix.accuracy_m - PASSED_M))
    too_fast = max(moved_m, at_m - last_m) > FASTEST_MPS * gap_s + _OFF_COURSE_M
    if too_fast or at_m - last_m > _WINDING_M + (_WINDING * moved_m if gap_s <= _LONGEST_GAP_S else 0):
        trip.counted_m = max(trip.counted_m, at_m - PASSED_M)
    trip.progress_m = at_m


def _enter_area(trip: Trip) -> None:
    if trip.state == WAIT and trip.xy and math.dist(trip.xy, trip.destination_xy) <= trip.radius_m:
        trip.state = READY


def awaits_a_route(trip: Trip, xy: XY | None) -> bool:
    """The next cycle plans this driver's search from where they are."""
    if not trip.guided or trip.state not in DRIVING or xy is None or (trip.course and not trip.off_course):
        return False
    return trip.state != WAIT or math.dist(xy, trip.destination_xy) <= NEAR_M


def poll_after_s(trip: Trip, xy: XY | None, busy: float = 1) -> int:
    """Positions come often only where they decide something."""
    return round(busy * _when_idle_s(trip, xy))


def _when_idle_s(trip: Trip, xy: XY | None) -> int:
    if trip.state not in DRIVING or xy is None:
        return _PARKED_S
    from_door_m, pressing = math.dist(xy, trip.destination_xy), trip.priority or trip.urgent
    if awaits_a_route(trip, xy):
        return CYCLE_S
    if trip.state == ASSIGNED or trip.notice in ("all_spaces_taken", "no_space_in_reach"):
        return _STEADY_S if trip.state != WAIT else _SELDOM_S
    if trip.course and trip.target is not None and not pressing:
        ahead_m, least_s = min(trip.course.first_m - trip.progress_m, from_door_m) - _NOTICE_M, _STEADY_S
    else:
        ahead_m, least_s = (from_door_m - trip.radius_m) * (trip.state == WAIT), CYCLE_S
    until_near_s = (from_door_m - NEAR_M) / FASTEST_MPS if trip.course and not trip.off_course else 0
    most_s = min(_FAR_S, max(_SELDOM_S, until_near_s))
    return int(min(most_s, max(least_s, ahead_m / FASTEST_MPS)))


def ask_now(trip: Trip) -> None:
    if trip.state in QUEUED:
        trip.state, trip.urgent = READY, True


def hand_off(trip: Trip, now_s: float, drive_left_s: float) -> None:
    if not trip.handed_off:
        trip.handed_off, trip.position_s = True, now_s
        if trip.state in QUEUED:
            trip.expires_s = now_s + SILENCE_S + drive_left_s


def hold_end_s(now_s: float, drive_s: float, grace_s: float) -> float:
    return now_s + min(2 * drive_s, LONGEST_HOLD_S) + grace_s


def let_go(trip: Trip, now_s: float) -> None:
    """Of a held space that the driver has passed. Their search goes on."""
    assert trip.space is not None
    trip.passed_holds = (*trip.passed_holds, trip.space)[-_HOLDS_KEPT:]
    trip.state, trip.space, trip.target, trip.expires_s = READY, None, None, now_s + SILENCE_S
    trip.priority = False


def lose_space(trip: Trip, now_s: float) -> None:
    """Back to the front of the queue."""
    assert trip.space is not None
    trip.lost_spaces = (*trip.lost_spaces, trip.space)
    trip.state, trip.space, trip.target, trip.expires_s = READY, None, None, now_s + SILENCE_S
    trip.priority, trip.notice = True, "space_lost"


def stop_driving(trip: Trip) -> None:
    """Erases all that tells which way the car came."""
    trip.heading = trip.target = trip.course = None
    trip.look_within_m = trip.progress_m = trip.counted_m = 0
    trip.handed_off, trip.off_course, trip.passed_holds, trip.avoided = False, False, (), ()


def end(trip: Trip, state: str) -> None:
    reasons = {ASSIGNED: "hold_expired", PARKED: "stay_expired"}
    trip.notice = reasons.get(trip.state, "went_silent") if state == EXPIRED else ""
    stop_driving(trip)
    trip.state, trip.xy, trip.expires_s = state, None, None
