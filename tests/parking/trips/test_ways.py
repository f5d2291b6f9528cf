import numpy as np
import pytest

from parking.curb.inventory import network_of
from parking.importers import generated_town
from parking.importers.regions import ImportOptions, import_streets
from parking.lib.geo import Point
from parking.models import Region, Request
from parking.trips import courses, cycle, ways
from tests.support.trips import ask


def test_a_piece_of_a_drawn_course_is_that_piece_drawn_alone(db, tmp_path):
    import_streets(generated_town.write(tmp_path / "town.osm"), "town", ImportOptions())
    region, rng = Region.objects.get(), np.random.default_rng(1)
    for _ in range(8):
        ask(*(Point(*rng.uniform((region.south, region.west), (region.north, region.east))) for _ in "ab"))
    cycle.run(region.pk)
    network, turns = network_of(region), 0
    for course in map(courses.of, Request.objects.all()):
        junctions_m = course.legs["end_m"][course.legs["end_m"] < course.end_m].tolist()
        places_m = [0, course.end_m, *junctions_m[:5], *rng.uniform(0, course.end_m, 10)]
        for from_m, to_m in np.sort(rng.choice(places_m, (40, 2))).tolist():
            cut = ways.along(network, course, from_m, to_m, None)
            alone = ways.of(network, course.route(network.streets, from_m, to_m))
            assert _corners(cut) == pytest.approx(_corners(alone), abs=2e-6)
            assert (cut.distance_m, cut.duration_s) == pytest.approx(
                (alone.distance_m, alone.duration_s), abs=0.01
            )
            assert cut.steps == [pytest.approx(tuple(step), abs=0.01) for step in alone.steps]
            turns += len(cut.steps)
    assert turns > 300


def _corners(way):
    """A route that begins or ends at a junction may have its point twice."""
    return way.lon_lat[np.append(True, np.abs(np.diff(way.lon_lat, axis=0)).max(axis=1) > 1.5e-6)]
