from itertools import pairwise

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from allocator.network.graphs import PointMemo, cheapest_arcs
from allocator.network.search import Search


@pytest.mark.parametrize("seed", range(20))
def test_a_search_agrees_with_scipy_however_uneven_the_arcs(seed):
    rng = np.random.default_rng(seed)
    weight = rng.lognormal(0, seed % 5, 700)
    graph, _ = cheapest_arcs(*rng.integers(300, size=(2, 700)), weight, 300)
    search = Search(graph)
    for limit in rng.choice([np.inf, 5, 50], 10):
        sources, head_start, goals = (
            rng.integers(300, size=3),
            rng.lognormal(0, 3, 3),
            rng.integers(300, size=5),
        )
        expected = (dijkstra(graph, indices=sources) + head_start[:, None]).min(axis=0)[goals]
        found = search.costs(sources, head_start, goals, limit)
        assert found == pytest.approx(np.where(expected <= limit, expected, np.inf))
        for goal, cost in zip(goals[found < np.inf], found[found < np.inf], strict=True):
            path = search.path_to(goal)
            arcs = sum(graph[tail, head] for tail, head in pairwise(path))
            assert head_start[sources == path[0]].min() + arcs == pytest.approx(cost)


def test_a_point_is_worked_out_once_and_forgotten_when_there_are_too_many():
    asked = []
    memo = PointMemo(lambda xy: asked.extend(xy[:, 0]) or 2 * xy, size=2)
    for xs in ([1, 2, 1], [2, 3], [4, 5], [6], [1]):
        rows, which = memo(xy := np.array([[x, 0.0] for x in xs]))
        assert (rows[which] == 2 * xy).all()
    assert asked == [1, 2, 3, 4, 5, 6, 1]
