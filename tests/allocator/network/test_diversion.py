"""Blocks are 100 m, and junctions are named by their place in blocks."""

from itertools import product

import numpy as np
import pytest

from allocator.network.diversion import Diversion
from allocator.network.lines import Lines
from allocator.network.network import Network
from allocator.network.plane import Plane, direction
from allocator.network.streets import Streets
from allocator.network.walk import Paths

JUNCTIONS = list(product(range(5), range(2)))
# A ladder: Low and High Street run east, with a rung at each junction.
BLOCKS = [((x, y), (x + 1, y)) for y in (0, 1) for x in range(4)] + [((x, 0), (x, 1)) for x in range(5)]
LOW, HIGH, RUNG = range(4), range(4, 8), range(8, 13)


def ladder(one_way=()):
    lines, edges = Lines.of(list(100.0 * np.array(BLOCKS))), 2 * len(BLOCKS)
    nodes = np.array([[JUNCTIONS.index(end) for end in block] for block in BLOCKS])
    streets = Streets(
        lines=lines,
        nodes=nodes,
        open=~np.isin(np.arange(edges), [2 * segment + 1 for segment in one_way]),
        speed_mps=np.full(edges, 10.0),
        lanes=np.ones(edges, dtype=np.int64),
        name=np.full(len(BLOCKS), ""),
        forbidden=(),
        drives_on_left=False,
    )
    return Network(Plane(52.5, 13.4), streets, Paths(lines, nodes, np.ones(len(BLOCKS), dtype=bool)))


def closing(*segments, one_way=()):
    return Diversion.of(ladder(one_way), frozenset(segments))


def driven(network, xy, heading, goal):
    facing = direction([heading]) if heading is not None else np.zeros((1, 2))
    car, _ = network.drive.locate(np.array([xy], dtype=float), facing)
    route = network.onward.quickest_route(car.edge.item(), car.offset_m.item(), network.drive.doorstep(*goal))
    return [edge >> 1 for edge in route.edges]


def test_a_drive_goes_round_a_closed_street():
    assert driven(ladder(), (50, 0), 90, (250, 0)) == [LOW[0], LOW[1], LOW[2]]
    assert driven(closing(LOW[1]), (50, 0), 90, (250, 0)) == [LOW[0], RUNG[1], HIGH[1], RUNG[2], LOW[2]]


def test_a_car_inside_leaves_at_the_first_open_street():
    route = driven(closing(LOW[1], LOW[2]), (150, 0), 90, (350, 0))
    assert route == [LOW[1], RUNG[2], HIGH[2], RUNG[3], LOW[3]]


def test_a_car_deep_inside_is_led_through_as_few_closed_streets_as_it_can():
    network = closing(LOW[0], LOW[1], LOW[2], RUNG[0], RUNG[1])
    assert driven(network, (50, 0), 90, (350, 0))[:3] in (
        [LOW[0], LOW[1], RUNG[2]],
        [LOW[0], RUNG[1], HIGH[1]],
    )


@pytest.mark.parametrize(("x", "then"), [(130, RUNG[1]), (170, LOW[2])])
def test_with_no_heading_it_takes_the_nearer_end(x, then):
    assert driven(closing(LOW[1]), (x, 0), None, (250, 0))[:2] == [LOW[1], then]


def test_a_position_just_past_the_barrier_is_not_sent_through():
    assert LOW[1] not in driven(closing(LOW[1]), (112, 0), 90, (250, 0))


def test_a_car_off_the_map_does_not_join_it_on_a_closed_street():
    assert {LOW[1], LOW[2]}.isdisjoint(driven(closing(LOW[1], LOW[2], RUNG[2]), (190, -60), 0, (350, 0)))


def test_a_one_way_street_that_leads_only_into_a_closed_one_is_of_no_use():
    network = closing(LOW[2], RUNG[2], one_way=[LOW[1]])
    assert ladder([LOW[1]]).drive.core[2 * LOW[1]] and not network.drive.core[2 * LOW[1]]
    assert not network.allows(np.array([2 * LOW[0], 2 * LOW[1]]))
    assert network.allows(np.array([2 * LOW[0], 2 * RUNG[1]]))


def test_with_every_street_closed_there_is_no_way():
    assert closing(*LOW).passable and not closing(*LOW, *HIGH, *RUNG).passable
