"""Greedy, FPA and FPA-1."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from allocator.policies import fpa, fpa1, greedy
from allocator.policies.availability import mean_stay_s
from allocator.policies.laxity import laxity_s
from allocator.policies.snapshot import NO_SPACE, Tuning
from tests.support.snapshots import nearest, small_curb, snapshot

DOOR = (230, 190)
places = st.tuples(st.integers(0, 600), st.integers(0, 600))


def test_greedy_hands_out_the_nearest_spaces_in_order_of_arrival():
    assert greedy.plan(snapshot([(0, 200)] * 3, [DOOR] * 3)).space.tolist() == nearest(DOOR)[:3]


@given(st.lists(places, min_size=1, max_size=4))
def test_fpa_finds_the_least_total_walk(doors):
    state = snapshot([(0, 200)] * len(doors), doors, urgent=True)
    walks = [small_curb().walks(door, 2000.0) for door in state.requests.destination_xy]
    walk_m = [dict(zip(found.space, found.walk_m, strict=True)) for found in walks]

    def total_m(spaces):
        return sum(row[space] for row, space in zip(walk_m, spaces, strict=True))

    assert total_m(fpa.plan(state).space) == pytest.approx(
        min(map(total_m, permutations(range(6), len(doors))))
    )


def test_laxity_is_the_shorter_of_the_drives_to_the_space_and_to_the_door_in_whole_seconds():
    space = nearest((300, 190))[0]  # at x = 300
    state = snapshot([(220, 200), (220, 200)], [(253, 190), (390, 190)])
    assert laxity_s(state, np.array([0, 1]), np.array([space, space])).tolist() == [3, 8]


def test_fpa_finalises_the_least_laxity_and_its_ties_and_lets_the_rest_wait():
    state = snapshot([(20, 200), (150, 200), (150, 200)], [DOOR] * 3, tuning=Tuning(notice_s=0))
    assert (fpa.plan(state).space != NO_SPACE).tolist() == [False, True, True]


def test_fpa_also_finalises_whoever_needs_the_notice():
    state = snapshot([(10, 200), (100, 200), (190, 200)], [DOOR] * 3, tuning=Tuning(notice_s=20))
    assert (fpa.plan(state).space != NO_SPACE).tolist() == [False, True, True]


def test_a_driver_who_lost_a_space_is_served_whatever_their_laxity():
    state = snapshot([(10, 200), (190, 200)], [DOOR] * 2, priority=[True, False], tuning=Tuning(notice_s=0))
    assert NO_SPACE not in fpa.plan(state).space


def test_the_radius_grows_with_occupancy_under_fpa_and_not_under_greedy():
    tuning = Tuning(initial_radius_m=100, radius_growth=4)
    states = [snapshot([(0, 0)], [(300, 200)], held=range(count), tuning=tuning) for count in (0, 3, 6)]
    assert [fpa.plan(state).radius_m[0] for state in states] == pytest.approx([100, 300, 500], rel=0.11)
    assert len({greedy.plan(state).radius_m[0] for state in states}) == 1


@pytest.mark.parametrize(
    ("policy", "now_s", "rank"), [(fpa1, 99, 1), (fpa1, 100, 0), (fpa, 10_000, 1), (greedy, 10_000, 1)]
)
def test_only_fpa1_offers_an_observed_occupied_space_again(policy, now_s, rank):
    state = snapshot([(150, 200)], [DOOR], reclaim_s={nearest(DOOR)[0]: 100}, now_s=now_s)
    assert policy.plan(state).space[0] == nearest(DOOR)[rank]


def test_the_timer_is_the_streets_mean_then_the_regions_then_the_default():
    stays, total_s = np.array([20, 5]), np.array([2000.0, 3000.0])
    assert [mean_stay_s(stays, total_s, street, 3600) for street in (0, 1, None)] == [100, 200, 200]
    assert mean_stay_s(stays[1:], total_s[1:], 0, 3600) == 3600
