from itertools import product
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from allocator.policies import matching
from allocator.policies.matching import match
from allocator.policies.snapshot import NO_SPACE

offers = st.lists(st.dictionaries(st.integers(0, 5), st.integers(0, 500), max_size=4), min_size=1, max_size=5)


def matched(options):
    spaces = [np.array(list(costs), dtype=int) for costs in options]
    return match(spaces, [np.array(list(costs.values()), dtype=float) for costs in options]).tolist()


def rank(options, choice):
    """Who goes without, in queue order, and then the total cost."""
    return [space == NO_SPACE for space in choice], sum(
        o.get(s, 0) for o, s in zip(options, choice, strict=True)
    )


def no_space_twice(choice):
    given_out = [space for space in choice if space != NO_SPACE]
    return len(given_out) == len(set(given_out))


@given(offers)
def test_matching_equals_brute_force(options):
    choice = matched(options)
    assert no_space_twice(choice)
    assert all(space == NO_SPACE or space in costs for space, costs in zip(choice, options, strict=True))
    every_choice = filter(no_space_twice, product(*([*costs, NO_SPACE] for costs in options)))
    assert rank(options, choice) == min(rank(options, other) for other in every_choice)


def test_the_first_driver_gives_way_when_that_saves_more_than_it_costs():
    assert matched([{0: 10, 1: 20}, {0: 10, 1: 100}]) == [1, 0]


def test_the_last_space_goes_to_the_first_in_the_queue_however_far_they_walk():
    assert matched([{0: 900}, {0: 1}]) == [0, NO_SPACE]


@given(offers)
def test_the_matching_for_cities_equals_brute_force(options):
    with mock.patch.object(matching, "MOST_CELLS", 0):
        test_matching_equals_brute_force.hypothesis.inner_test(options)


@pytest.mark.parametrize(("seed", "spaces"), [(1, 60), (2, 150), (3, 400)])
def test_both_matchings_serve_the_same_crowd_at_the_same_cost(seed, spaces, monkeypatch):
    rng = np.random.default_rng(seed)
    near = [rng.integers(spaces, size=rng.integers(1, 20)).tolist() for _ in range(150)]
    options = [{space: space + rng.uniform(-50, 50) for space in each} for each in near]
    left_out, cost = rank(options, matched(options))
    monkeypatch.setattr(matching, "MOST_CELLS", 0)
    assert no_space_twice(choice := matched(options))
    assert rank(options, choice) == (left_out, pytest.approx(cost))
