"""A history that keeps every promise, and for each check the smallest change that breaks one."""

import numpy as np
import pytest

from allocator.policies.course import LEG, STOP, Course
from tests.faults import checker
from tests.faults.crowd import Answer
from tests.faults.history import Change, Cycle, History, Observation, Passing
from tests.support.maps import point


def course(*spaces):
    """As a request's columns. Space N is 10 N metres along."""
    stops = np.zeros(len(spaces), STOP)
    stops["space"], stops["at_m"] = spaces, 10 * np.array(spaces)
    stored = bytes(16) + Course(np.array([(0, 0, 200, 20)], LEG), stops, *[0.0] * 7).to_bytes()
    return {"course": stored, "course_key": hash(spaces)}


def passing(number, *spaces, at=0, **facts):
    return Passing(number, np.array(spaces, "<i8").tobytes(), at, **facts)


def cycles(count):
    return [Cycle(100 + 2 * number) for number in range(count)]


WHOLE = {
    "asks": Change("a", "READY", **point(0, 0)._asdict()),
    "cycle": Cycle(0),
    "holds": Change("a", "ASSIGNED", 1, **course(1, 2, 3)),
    "drives": Change("a", "ASSIGNED", 1, **point(15, 0)._asdict(), **course(1, 2, 3)),
    "passes": passing(1, 1),
    "presumed": passing(2, 2, at=5, presumed=True),
    "seen": Observation(1, "parked", 5),
    "parks": Change("a", "PARKED", 3, parked_at=5),
    "not presumed": passing(3, 2, at=5, presumed=True, undoes=2),
    "unseen": Observation(2, "undone", 6, 1),
    "undoes": Change("a", "READY"),
    "parks again": Change("a", "PARKED", 3, parked_at=7),
    "seen again": Observation(3, "parked", 7),
    "leaves": Change("a", "DONE", 3, parked_at=7, ended_at=8),
    "seen leaving": Observation(4, "left", 8),
    "stays": Change("a", "PARKED", 3, parked_at=7),
    "unseen leaving": Observation(5, "undone", 9, 4),
    "ends": Change("a", "DONE", 3, parked_at=7, ended_at=10),
}
TOLD = [
    Answer("parked", "a", "PARKED", 3, 30),
    Answer("undo", "a", "READY", None, 30, "first"),
    Answer("undo", "a", "PARKED", 3, 30, "first"),
    Answer("undo", "a", "PARKED", 3, 30, "second"),
]
B_ENDS = Change("b", "CANCELLED")


def found(told=TOLD, **instead):
    events = [each for name, event in WHOLE.items() for each in instead.get(name.replace(" ", "_"), [event])]
    return checker.violations(History(events, {n: (10 * n, -4) for n in (1, 2, 3)}), told)


def test_a_trip_with_passing_and_both_undos_breaks_no_promise():
    assert found() == []
    assert list(checker.exercised(History(list(WHOLE.values()), {})).values()) == [1, 1, 1, 1, 2]


@pytest.mark.parametrize(
    ("violation", "instead"),
    [
        ("Space 3 had two holders", {"stays": [Change("b", "ASSIGNED", 3), WHOLE["stays"], B_ENDS]}),
        ("The call extend on a was lost", {"told": [*TOLD, Answer("extend", "a", "PARKED", 3, 35)]}),
        ("a is stuck in PARKED", {"ends": []}),
        ("Two cycles began 0.10 s apart", {"cycle": [Cycle(0), Cycle(0.1)]}),
        (
            "The course of a cannot be read",
            {"holds": [Change("a", "READY", course=course(1)["course"][:-1], course_key=1)]},
        ),
        (
            "The course of a does not match its key",
            {"holds": [WHOLE["holds"]._replace(course=course(1)["course"])]},
        ),
        ("a kept its course in PARKED", {"parks": [WHOLE["parks"]._replace(**course(3))]}),
        (
            "Space 1 was held for a, and is not on its route",
            {"holds": [WHOLE["holds"]._replace(**course(2))]},
        ),
        ("a got no route in 3 cycles", {"cycle": cycles(3)}),
        ("a got no route in 3 cycles", {"holds": [WHOLE["holds"]._replace(off_course=True), *cycles(3)]}),
        (
            "b was still sent to space 3, where another had parked",
            {"parks": [WHOLE["parks"], Change("b", "READY", **course(3)), *cycles(9), B_ENDS]},
        ),
        (
            "b was newly sent to space 3, where another had parked",
            {"parks": [WHOLE["parks"], *cycles(2), Change("b", "READY", **course(3)), B_ENDS]},
        ),
        ("Space 1 was counted as passed 1 times too often", {"passes": [passing(1, 1), passing(9, 1)]}),
        ("a had 2 reports taken back by 1 undos", {"told": TOLD[:3]}),
        ("a had 2 reports taken back by 3 undos", {"told": [*TOLD, TOLD[3]._replace(key="third")]}),
        ("Observation 1 was taken back 0 times, and its report was undone", {"unseen": []}),
        ("Observation 4 was taken back 0 times, and its report was undone", {"unseen_leaving": []}),
        ("Passing 2 was taken back 0 times, and its report was undone", {"not_presumed": []}),
        (
            "Observation 3 was taken back 1 times, and its report stands",
            {"seen_again": [WHOLE["seen again"], Observation(9, "undone", 8, 3)]},
        ),
        ("Observation 3 repeats another", {"seen_again": [WHOLE["seen again"]] * 2}),
    ],
)
def test_the_checker_names_each_kind_of_violation(violation, instead):
    assert found(**instead) == [violation]
