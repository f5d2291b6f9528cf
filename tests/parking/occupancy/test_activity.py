from datetime import UTC, date, datetime

import numpy as np
import pytest

from parking.curb.inventory import inventory_of
from parking.lib.errors import Refusal
from parking.occupancy import activity
from parking.occupancy.evidence import Hours

AT = datetime(2024, 5, 6, 22, 30, tzinfo=UTC)


def test_a_surveyors_count_is_of_the_whole_face_by_the_regions_clock_and_its_key_counts_once(region):
    face, before = inventory_of(region).face_ids[0], activity.version(region)
    for _ in range(2):
        activity.record_count(region, face, AT, 3, "key")
    expected = [face, date(2024, 5, 7).toordinal(), 30, 3, 4]
    assert [each.tolist() for each in activity.counts(region)] == [[each] for each in expected]
    assert activity.version(region) != before
    assert [(each.rows, each.first_day) for each in activity.sources(region)] == [(1, date(2024, 5, 7))]
    with pytest.raises(Refusal, match="no space in service"):
        activity.record_count(region, 0, AT, 3, "other")


def test_sums_come_back_by_day_and_the_newer_speaks_for_a_face(region):
    faces, days = inventory_of(region).face_ids, [date(2024, 5, day) for day in (7, 6)]
    activity.add_hours(region, "stays", [Hours(day, faces, np.ones((2, 24)), np.full(2, 4)) for day in days])
    activity.add_hours(region, "stays", [Hours(days[0], faces[1:], np.full((1, 24), 2), np.full(1, 4))])
    assert [each.cars[:, 0].tolist() for each in activity.hours(region, "stays")] == [[1, 1], [1, 2]]
    assert [each.day for each in activity.hours(region, "stays", last=days[1])] == [days[1]]
    assert list(activity.hours(region, "payments")) == []
