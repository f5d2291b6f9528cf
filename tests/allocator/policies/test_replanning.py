from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from allocator.policies import fpa2, replanning
from allocator.policies.snapshot import NO_SPACE, Following
from tests.support.drives import lined_grid
from tests.support.snapshots import curb_of, nearest, snapshot

DOOR, USUAL = (300, 110), 0.1


@cache
def lined():
    return curb_of(lined_grid())


@cache
def first(cars=((130, 120),)):
    return fpa2.plan(snapshot(cars, [DOOR] * len(cars), lined(), chance=USUAL))


def later(after_s, chance=USUAL, cars=((130, 120),), progress_m=None, **columns):
    before = first(cars)
    courses, at_m, _ = zip(*(before.courses[row] for row in range(len(cars))), strict=True)
    following = replace(
        Following.none(len(cars), after_s), course=courses, progress_m=np.array(progress_m or at_m)
    )
    columns |= {"advice": before.guidance, "following": following}
    return fpa2.plan(
        snapshot(cars, [DOOR] * len(cars), lined(), now_s=after_s, chance=chance, usual=USUAL, **columns)
    )


def stops():
    return first().courses[0].course.stops


def chances(spaces, chance):
    return np.where(np.isin(np.arange(len(lined())), spaces), chance, USUAL)


def listed_first():
    return np.setdiff1d(stops()["space"][:12], first().guidance.target)


def test_a_course_about_which_nothing_is_new_is_left_alone_for_a_minute():
    assert [bool(later(after_s).courses) for after_s in (2, 10, 58, 60)] == [False, False, False, True]


def test_news_far_from_the_route_and_the_door_changes_nothing():
    far = nearest(DOOR, lined())[-30:]
    assert not np.isin(far, stops()["space"]).any()
    assert not later(20, chances(far, 0.9)).courses


def test_a_course_whose_spaces_were_seen_taken_is_planned_again_but_not_in_every_cycle():
    news = chances(listed_first(), 0.01)
    assert [bool(later(after_s, news).courses) for after_s in (8, 10)] == [False, True]


def test_a_course_lists_no_more_a_space_that_another_has_taken_however_little_it_counted_on_it():
    last = stops()["space"][-1]
    assert last not in later(10, held=[last]).courses[0].course.stops["space"]


def test_a_target_that_only_its_driver_holds_for_taken_is_not_held_for_them():
    target = first().guidance.target[0]
    before = later(2, urgent=True)
    state = snapshot([(130, 120)], [DOOR], lined(), chance=USUAL, urgent=True, advice=before.guidance)
    state = replace(state, requests=replace(state.requests, avoided={0: np.array([target])}))
    assert before.space[0] == target
    assert fpa2.plan(state).space[0] not in (target, NO_SPACE)


def test_a_car_that_leaves_near_the_door_and_off_the_route_is_news():
    left = next(space for space in nearest(DOOR, lined()) if space not in stops()["space"])
    assert later(10, chances([left], 0.95)).courses


def test_a_route_that_runs_short_is_made_longer_at_once():
    plan = later(4, progress_m=[float(stops()["at_m"][-2])])
    course, progress_m, _ = plan.courses[0]
    assert len(course.between(progress_m, np.inf)) > 10


def test_a_route_whose_curb_no_longer_suits_is_planned_again_in_the_next_cycle():
    assert not len(later(2, legal=[[False] * (lined().rule_set.max() + 1)]).courses[0].course.stops)


@pytest.mark.parametrize(("most", "put_off"), [(3, 0), (1, 2)])
def test_a_plan_says_how_many_courses_had_to_wait(monkeypatch, most, put_off):
    monkeypatch.setattr(replanning, "_MOST_REFRESHED", most)
    plan = later(60, cars=((130, 120), (150, 120), (170, 120)))
    assert (len(plan.courses), plan.put_off) == (3 - put_off, put_off)
