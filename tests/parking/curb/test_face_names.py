import numpy as np
import pytest

from parking.curb import face_lines, face_names
from parking.lib.geo import Box
from tests.support import maps


def names(region, **which):
    return sorted(face_names.of(region, list(region.faces.filter(**which).values_list("id", flat=True))))


def test_a_face_is_named_by_its_side_and_its_cross_streets(region):
    assert face_names.of(region, [region.spaces.filter(face__street="Street 1")[0].face_id]) == [
        "Street 1, south side, from Avenue 1 to Avenue 2"
    ]
    assert face_names.of(region, []) == []
    assert "Avenue 2, east side, from Street 0 to Street 1" in names(region)


def test_a_street_is_followed_past_unnamed_lanes_and_to_its_dead_end(load):
    town = maps.grid(size=2)
    town.street([(200, 0), (300, 0), (400, 0)], {"name": "Mill Lane"})
    town.street([(300, 0), (300, -80)], {"name": ""})
    assert [name for name in names(load(town)) if "Mill Lane" in name and "south side" not in name][:2] == [
        "Mill Lane, north side, east of Avenue 1, part 1 of 2",
        "Mill Lane, north side, east of Avenue 1, part 2 of 2",
    ]


def test_the_halves_of_a_divided_street_are_told_apart_by_their_traffic(load):
    town = maps.Map()
    for line in ([(0, 0), (200, 0)], [(200, 20), (0, 20)]):
        town.street(line, {"name": "Broadway", "oneway": "yes"})
    for x, name in ((0, "West Road"), (200, "East Road")):
        town.street([(x, -200), (x, 0), (x, 20), (x, 200)], {"name": name})
    assert names(load(town), street="Broadway")[1:3] == [
        "Broadway (eastbound), south side, from West Road to East Road",
        "Broadway (westbound), north side, from West Road to East Road",
    ]


@pytest.mark.parametrize("seed", range(4))
def test_no_two_faces_share_a_name_however_the_streets_are_named(load, seed):
    town, random = maps.Map(), np.random.default_rng(seed)
    for x, y, east in np.ndindex(5, 5, 2):
        ends = [(100 * x, 100 * y), (100 * (x + east), 100 * (y + 1 - east))]
        town.street(
            ends[:: random.choice([1, -1])], {"name": random.choice(["", "", "", "A", "B"][: seed + 2])}
        )
    found = names(load(town))
    assert len(set(found)) == len(found) > 40


def test_a_line_runs_beside_its_street_past_all_its_spaces(region):
    lines = face_lines.of(region)
    for face_id, line in zip(lines.face_ids, lines.coordinates(range(2)), strict=True):
        (west, y), (east, _) = (maps.metres(lat, lon) for lon, lat in line)
        xs, ys = zip(
            *(maps.metres(*space.point) for space in region.spaces.filter(face=face_id)), strict=True
        )
        assert west < min(xs) < max(xs) < east
        assert y == pytest.approx(ys[0], abs=1.5)
    assert lines.touching(maps.point(300, 200).box(20)).sum() == 1
    assert not lines.touching(Box(0, 0, 1, 1)).any()
