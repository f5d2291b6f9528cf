from dataclasses import replace

import numpy as np
import pytest

from allocator.policies import fpa, fpa2
from allocator.policies.fair_matching import choose
from allocator.policies.prospects import Prospects, after_a_miss_s
from allocator.policies.snapshot import NO_SPACE, Guidance
from tests.support import maps
from tests.support.snapshots import curb_of, nearest, snapshot

DOOR = (230, 190)


def along_street_1(*capacities):
    return curb_of(
        maps.grid({(200 * block, 200): maps.parking(capacity=n) for block, n in enumerate(capacities) if n})
    )


def test_the_drive_counts_as_well_as_the_walk():
    """The space nearest the door is just behind the car."""
    state = snapshot([(285, 200)], [(265, 190)], urgent=True)
    assert fpa.plan(state).space[0] == nearest(DOOR)[0]
    assert fpa2.plan(state).space[0] == nearest(DOOR)[1]


def test_a_far_driver_is_steered_but_holds_nothing_until_the_notice_is_needed():
    curb = along_street_1(0, 0, 3)
    far, near = (fpa2.plan(snapshot([(x, 200)], [(500, 190)], curb, ready=False)) for x in (10, 330))
    assert (far.space[0], far.ready[0]) == (NO_SPACE, False)
    assert far.guidance.target[0] == near.space[0] != NO_SPACE


def test_a_row_of_fair_chances_beats_one_doubtful_space_by_the_door():
    curb = along_street_1(0, 1, 30)
    by_the_door = nearest((340, 190), curb)[0]
    sure, doubtful = (
        fpa2.plan(snapshot([(10, 200)], [(340, 190)], curb, chance=chance)) for chance in (0.999, 0.15)
    )
    assert sure.guidance.target[0] == by_the_door
    assert curb.face[doubtful.guidance.target[0]] != curb.face[by_the_door]
    assert doubtful.guidance.chance[0] > 0.5 > doubtful.guidance.space_chance[0]


def test_only_a_driver_with_a_doubtful_target_is_asked_to_look_and_never_beyond_their_walk():
    sure, doubtful = (
        fpa2.plan(snapshot([(10, 200)], [DOOR], chance=c, max_walk_m=120.0)) for c in (0.999, 0.1)
    )
    assert (sure.guidance.look_within_m[0], doubtful.guidance.look_within_m[0]) == (0, 120)


def test_a_space_just_seen_taken_is_not_offered():
    assert fpa2.plan(snapshot([(200, 200)], [DOOR], chance=0.01, usual=0.5)).unserved[0]


def test_when_stretches_run_out_the_spaces_in_them_are_still_given():
    curb = along_street_1(0, 20)
    plan = fpa2.plan(snapshot([(10, 200)] * 25, [DOOR] * 25, curb, chance=0.2, urgent=True))
    assert sorted(plan.space[:20]) == list(range(20))
    assert plan.unserved[20:].all()


def test_a_target_stays_on_its_block_unless_another_is_clearly_better():
    def target(door_y, before):
        state = snapshot(
            [(10, 200)],
            [(200, door_y)],
            ready=False,
            advice=replace(Guidance.none(1), target=np.array([before])),
        )
        return fpa2.plan(state).guidance.target[0]

    south, north = target(200, NO_SPACE), target(400, NO_SPACE)
    tipping_y = next(y for y in range(200, 400) if target(y, NO_SPACE) == north)
    assert (target(tipping_y, south), target(tipping_y - 1, north), target(tipping_y + 20, south)) == (
        south,
        north,
        north,
    )


@pytest.mark.parametrize(("second_best_s", "chosen"), [(120, [1, 0]), (200, [0, 1])])
def test_a_driver_gives_way_for_the_common_good_only_if_it_costs_them_little(second_best_s, chosen):
    costs_s = [[100, second_best_s], [100, 900]]
    options = [Prospects(np.arange(2), np.array(row, dtype=float), np.zeros(2), 1, 0) for row in costs_s]
    assert choose(snapshot([(150, 200), (10, 200)], [DOOR] * 2), np.arange(2), options, 2).tolist() == chosen


def test_a_miss_costs_more_where_spaces_are_scarce_or_rivals_many():
    def miss_s(expected, rivals):
        return after_a_miss_s(np.arange(50) * 10.0, np.full(50, expected), np.full(50, 10.0), rivals)

    assert miss_s(1, 0) == 20  # two stretches: 15 s of driving for each find, and a mean walk of 5 s
    assert miss_s(1, 0) < miss_s(0.2, 0) < miss_s(0.2, 10)


def test_a_crowd_that_takes_turns_never_shares_a_target_and_a_newcomer_at_the_door_gets_a_near_space():
    curb = curb_of(maps.grid({(x, y): maps.parking("both") for x in (0, 200, 400) for y in (200, 400)}))
    cars, doors = [(10, 0)] * 160, [(300, 390)] * 160
    advice = fpa2.plan(snapshot(cars, doors, curb, ready=False)).guidance
    advice = Guidance(
        *(
            np.append(old, new)
            for old, new in zip(vars(advice).values(), vars(Guidance.none(1)).values(), strict=True)
        )
    )
    for now_s in (0, 2):
        plan = fpa2.plan(
            snapshot([*cars, (250, 400)], [*doors, (300, 390)], curb, now_s=now_s, ready=False, advice=advice)
        )
        assert len(set(plan.guidance.target) - {NO_SPACE}) == 161
        assert plan.space[-1] in nearest((300, 390), curb)[:16]
