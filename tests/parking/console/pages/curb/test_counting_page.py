import csv
import io
from datetime import date

import numpy as np
import pytest
from django.core.management import call_command

from parking.occupancy import activity, estimate
from parking.occupancy.evidence import Hours
from parking.reports.curb import counting
from tests.support import maps
from tests.support.console import signed_in, square, zone


@pytest.fixture
def region(load):
    mornings = {"restriction__conditional": "no_parking @ (00:00-16:00)"}
    blocks = {
        (0, 200): maps.parking(capacity=20, **mornings),
        (400, 400): maps.parking(capacity=8),
        (0, 600): maps.parking(capacity=3),
    }
    return load(maps.grid(blocks))


def visits(region, hours=range(8, 18)):
    return counting.visits(region, 1, hours, 20)


def test_long_faces_come_first_and_only_while_parking_is_allowed(region):
    assert [visit.spaces for visit in visits(region)] == [20, 8, 3]
    assert visits(region)[0].hour in (16, 17)
    assert [visit.spaces for visit in visits(region, range(8, 12))] == [8, 3]
    assert all(0 < visit.after_cars < visit.doubt_cars for visit in visits(region))


def test_a_well_known_face_drops_down_the_list(region):
    known = np.array([visits(region)[1].face_id])
    days = [Hours(date(2026, 6, day), known, np.full((1, 24), 4.0), np.array([8.0])) for day in range(1, 20)]
    activity.add_hours(region, "stays", days)
    estimate.refit(region)
    assert [visit.spaces for visit in visits(region)] == [20, 3, 8]


def test_the_list_leaves_a_cluster_of_neighbours_and_spreads_over_the_hours():
    xy = np.vstack([np.random.default_rng(0).uniform(0, 50, (20, 2)), [[1000, 0], [0, 1000]]])
    worth = np.repeat([[1.0] * 20 + [0.6, 0.5]], 3, axis=0).T
    assert counting.spread(worth, xy, 3) == [(0, 0), (20, 1), (21, 2)]


def test_the_filled_in_sheet_imports_onto_the_same_faces(region, tmp_path):
    sheet = signed_in("Viewer").get("/admin/curb/counting/town.csv", {"day": 1}).content
    rows = list(csv.DictReader(io.StringIO(sheet.decode("utf-8-sig"))))
    with (path := tmp_path / "sheet.csv").open("w") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows([rows[0] | {"time": "2026-06-02 16:30", "occupied": 17}, rows[1]])
        writer.writerow(rows[2] | {"time": "2026-06-02 09:10", "occupied": 0})
    listed = visits(region)
    call_command("import_counts", str(path), "--region", "town", stdout=io.StringIO())
    counts = activity.counts(region)
    assert set(zip(counts.face_id, counts.minute, counts.occupied, counts.spaces, strict=True)) == {
        (listed[0].face_id, 990, 17, 20),
        (listed[2].face_id, 550, 0, 3),
    }


def test_unsound_hours_are_refused_with_the_cause(region):
    viewer = signed_in("Viewer")
    assert "must end after" in viewer.get("/admin/curb/counting/", {"first": 12, "end": 9}).text
    assert "less than or equal to 200" in viewer.get("/admin/curb/counting/", {"count": 999}).text
    assert viewer.get("/admin/curb/counting/town.csv", {"end": "x"}).status_code == 400


def test_a_zone_keeps_the_list_to_its_own_faces(region):
    middle = zone(region, "Middle", square(350, 350, 650, 450))
    page = signed_in("Viewer").get("/admin/curb/counting/", {"zone": middle.pk})
    assert [visit.spaces for visit, _name in page.context["rows"]] == [8]
