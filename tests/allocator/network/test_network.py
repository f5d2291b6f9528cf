import dataclasses

import numpy as np
import pytest

from allocator.network.drive import Spots
from allocator.network.lines import Lines
from allocator.network.network import Network
from allocator.network.plane import Plane
from allocator.network.streets import Streets
from allocator.network.turns import U_TURN_S
from allocator.network.walk import WALK_MPS, Paths

CORNERS = np.array([(0, 0), (100, 0), (100, 100), (0, 100)], dtype=float)
SIDES = np.array([(0, 1), (1, 2), (2, 3), (3, 0)])


def block(one_way=False, forbidden=(), drives_on_left=False):
    """Four streets of 100 m at 10 m/s. Edges 0, 2, 4 and 6 run anticlockwise from the origin."""
    lines = Lines.of(list(CORNERS[SIDES]))
    streets = Streets(
        lines=lines,
        nodes=SIDES,
        open=np.tile([True, not one_way], 4),
        speed_mps=np.full(8, 10.0),
        lanes=np.ones(8, dtype=np.int64),
        name=np.array(["Süd", "Ost", "Nord", "West"]),
        forbidden=forbidden,
        drives_on_left=drives_on_left,
    )
    return Network(Plane(52.5, 13.4), streets, Paths(lines, SIDES, np.ones(4, dtype=bool)))


def spots(*places):
    return Spots(np.array([edge for edge, _ in places]), np.array([float(at_m) for _, at_m in places]))


@pytest.mark.parametrize(
    ("network", "goal", "distance_m", "time_s"),
    [
        pytest.param(block(), (0, 80), 30, 3, id="ahead"),
        pytest.param(block(), (2, 50), 100, 10, id="round the corner"),
        pytest.param(block(), (0, 49), 399, 39.9, id="just behind"),
        pytest.param(block(), (1, 50), 100, 10 + U_TURN_S, id="far curb"),
        pytest.param(block(one_way=True), (6, 90), 340, 34, id="one-way"),
        pytest.param(block(forbidden=((0, 2),)), (3, 50), 400, 40 + U_TURN_S, id="banned turn"),
    ],
)
def test_a_drive_from_the_middle_of_a_street_takes_the_legal_way(network, goal, distance_m, time_s):
    route = network.drive.route(0, 50, *goal)
    assert (route.distance_m, route.duration_s) == pytest.approx((distance_m, time_s))
    assert network.drive.times_s(spots((0, 50)), spots(goal)).item() == pytest.approx(time_s)
    assert np.hypot(*np.diff(route.xy, axis=0).T).sum() == pytest.approx(distance_m)


@pytest.mark.parametrize("table_edges", [100, 0], ids=["district", "city"])
@pytest.mark.parametrize("forbidden", [(), ((0, 2),)])
def test_every_route_lasts_as_long_as_the_table_of_times_says(forbidden, table_edges, monkeypatch):
    monkeypatch.setattr("allocator.network.drive.MOST_EDGES_IN_A_TABLE", table_edges)
    random = np.random.default_rng(1)
    streets = dataclasses.replace(block(forbidden=forbidden).streets, speed_mps=random.uniform(0.3, 12, 8))
    drive = dataclasses.replace(block(), streets=streets).drive
    places = list(zip(random.integers(8, size=20).tolist(), random.uniform(0, 100, 20), strict=True))
    routed_s = np.array([[drive.route(*car, *goal).duration_s for goal in places] for car in places])
    assert drive.times_s(spots(*places), spots(*places)) == pytest.approx(routed_s, abs=1e-3)
    assert drive.paired_times_s(spots(*places), spots(*places[::-1])) == pytest.approx(
        np.fliplr(routed_s).diagonal(), abs=1e-3
    )


def test_there_is_no_route_against_a_one_way():
    drive = block(one_way=True).drive
    assert drive.route(0, 50, 1, 50) is None
    assert drive.times_s(spots((0, 50)), spots((1, 50))).item() == np.inf


@pytest.mark.parametrize(
    ("options", "edges"), [({}, [0, 1]), ({"drives_on_left": True}, [1, 0]), ({"one_way": True}, [0, 0])]
)
def test_a_curb_is_approached_from_its_own_side_of_the_street(options, edges):
    assert block(**options).streets.approach(np.array([0, 0]), np.array([False, True])).tolist() == edges


@pytest.mark.parametrize(("one_way", "edge", "offset_m"), [(False, 1, 70), (True, 0, 30)])
def test_a_car_is_placed_by_its_heading_unless_that_is_against_a_one_way(one_way, edge, offset_m):
    found, gap_m = block(one_way).drive.locate(np.array([[30.0, 2]]), np.array([[-1.0, 0]]))
    assert (found.edge[0], found.offset_m[0], gap_m[0]) == pytest.approx((edge, offset_m, 2))


@pytest.mark.parametrize(("goal", "distance_m"), [((70, -4), 46), ((-4, 50), 86), ((40, 104), 176)])
def test_a_walk_follows_the_streets_and_ignores_one_ways(goal, distance_m):
    walk, start, goal = block(one_way=True).walk, np.array([30.0, -2]), np.array(goal, dtype=float)
    ends, route = (walk.anchor(start[None]), walk.anchor(goal[None])), walk.route(start, goal)
    assert walk.distances_m(*ends, 500).item() == pytest.approx(distance_m)
    assert walk.distances_m(*ends, distance_m - 1).item() == np.inf
    assert (route.distance_m, route.duration_s) == pytest.approx((distance_m, distance_m / WALK_MPS))


@pytest.mark.parametrize("forbidden", [(), ((0, 2, 4), (5, 3))])
def test_a_network_survives_being_stored(forbidden):
    network = block(forbidden=forbidden, drives_on_left=True)
    loaded = Network.from_bytes(network.to_bytes())
    assert loaded.plane == network.plane
    for part in ("streets", "paths"):
        for field in dataclasses.fields(getattr(network, part)):
            before, after = (getattr(getattr(each, part), field.name) for each in (network, loaded))
            np.testing.assert_equal(
                *((vars(after), vars(before)) if field.name == "lines" else (after, before))
            )
