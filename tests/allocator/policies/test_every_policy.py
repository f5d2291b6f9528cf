"""What holds under every policy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from allocator.policies import POLICIES
from allocator.policies.snapshot import NO_SPACE
from tests.support import maps
from tests.support.snapshots import curb_of, small_curb, snapshot

pytestmark = pytest.mark.parametrize("policy", POLICIES.values(), ids=POLICIES)
DOOR = (230, 190)
places = st.tuples(st.integers(0, 600), st.integers(0, 600))
drivers = st.tuples(places, places, st.sampled_from([100.0, 400.0, 2000.0]), st.booleans())
held = st.sets(st.integers(0, 5), max_size=3)


@given(st.lists(drivers, min_size=1, max_size=9), held, st.booleans())
def test_equations_3a_and_3b_one_space_a_driver_and_one_driver_a_space(policy, queue, held, urgent):
    cars, doors, max_walk_m, priority = zip(*queue, strict=True)
    state = snapshot(cars, doors, held=list(held), max_walk_m=max_walk_m, priority=priority, urgent=urgent)
    plan = policy(state)
    assert plan.space.shape == (len(queue),)
    given_out = plan.space[plan.space != NO_SPACE].tolist()
    assert len(given_out) == len(set(given_out))
    assert not held.intersection(given_out)
    for row, space in enumerate(plan.space):
        within_walk = (
            set(small_curb().walks(state.requests.destination_xy[row], max_walk_m[row]).space) - held
        )
        assert space == NO_SPACE or space in within_walk
        if urgent and space == NO_SPACE:
            assert plan.unserved[row]
            assert within_walk <= set(given_out)


def test_scarce_spaces_go_by_priority_and_then_by_arrival(policy):
    priority = [False, False, False, True]
    plan = policy(snapshot([(0, 200)] * 4, [DOOR] * 4, held=[0, 1, 2, 3], priority=priority, urgent=True))
    assert plan.unserved.tolist() == [False, True, True, False]
    assert sorted(plan.space[[0, 3]]) == [4, 5]


def test_a_request_outside_its_area_waits(policy):
    plan = policy(snapshot([(-4000, 200)], [DOOR], ready=False))
    assert (plan.ready[0], plan.space[0], plan.unserved[0]) == (False, NO_SPACE, False)


def test_only_legal_spaces_are_given(policy):
    curb = curb_of(
        maps.grid({(200, 200): maps.parking(capacity=1, fee="yes"), (200, 400): maps.parking(capacity=1)})
    )
    for space in (0, 1):
        legal = [np.arange(curb.rule_set.max() + 1) == curb.rule_set[space]]
        assert policy(snapshot([(0, 200)], [DOOR], curb, legal=legal, urgent=True)).space[0] == space


def test_a_region_with_every_space_held_tells_its_drivers(policy):
    assert policy(snapshot([(200, 200)], [DOOR], held=range(6))).unserved.tolist() == [True]
