import csv
import io
import uuid

import pytest
from django.utils import timezone

from parking import tasks
from parking.api.cds.feed import ids
from parking.api.cds.feed.curbs import milliseconds
from parking.models import Observation, State
from parking.trips import lifecycle
from tests.support import api
from tests.support.console import zone
from tests.support.maps import point
from tests.support.trips import DOOR, NEAR, assigned, fresh, parked, served


@pytest.fixture
def keyed(region, time_machine):
    time_machine.move_to("2026-06-05 10:00Z", tick=False)
    return api.keyed


def event(space, kind="park_start", age_s=0, **changes):
    at = milliseconds(timezone.now()) - 1000 * age_s
    fields = {
        "event_id": str(uuid.uuid4()),
        "event_type": kind,
        "event_time": at,
        "event_publication_time": at,
    }
    source = {"data_source_type": "in_ground", "data_source_device_id": str(uuid.uuid4())}
    return fields | source | {"curb_space_id": ids.of(ids.SPACE, space.pk, "town")} | changes


def rows(response):
    assert response["Content-Type"] == "application/vnd.cds+csv;version=1.1"
    return list(csv.DictReader(io.StringIO(response.text)))


@pytest.mark.parametrize("path", ["events/events", "metrics/sessions", "metrics/aggregates"])
def test_activity_needs_a_key(keyed, client, path):
    assert (client.get(f"/cds/{path}").status_code, keyed("Viewer").get(f"/cds/{path}").status_code) == (
        401,
        200,
    )


def test_two_trips_of_one_driver_share_no_id(keyed, conforms, time_machine):
    first = parked()
    time_machine.shift(1800)
    lifecycle.leave(first)
    lifecycle.park_at(lifecycle.create(first.driver, NEAR, DOOR), point(300, 397))
    lifecycle.park_at(assigned(), first.region.spaces.order_by("lat", "lon").last().point)
    viewer = keyed("Viewer")
    events = conforms("Events", "/events/events", viewer.get("/cds/events/events").json())["data"]["events"]
    assert [each["event_type"] for each in events][-2:] == ["park_end", "park_start"]
    assert len({each["data_source_device_id"] for each in events}) == 1
    time_machine.shift(60)
    sessions = rows(viewer.get("/cds/metrics/sessions"))
    assert int(sessions[-1]["event_time_end"]) - int(sessions[-1]["event_time_start"]) == 1_800_000
    assert sessions[0]["event_time_end"] == ""
    assert str(first.pk) not in str(events) + str(sessions)
    assert viewer.get("/cds/events/events?event_time=2026-06-05T09").json()["data"]["events"] == []


def test_aggregates_on_a_small_case(keyed, region, time_machine):
    """Two of an area's four spaces are each filled for half of an hour."""
    zone(region)
    trips = parked(), parked()
    time_machine.shift(1800)
    for trip in trips:
        lifecycle.leave(trip)
    found = rows(keyed("Viewer").get("/cds/metrics/aggregates?curb_place_type=area"))
    assert {(row["date"], row["hour"]) for row in found} == {("2026-06-05", "12")}
    assert {row["metric_type"]: row["value"] for row in found} == {
        "total_sessions": "2",
        "turnover": "2",
        "average_dwell_time": "30",
        "occupancy_percent": "0.25",
    }


def test_a_posted_event_becomes_one_observation_and_a_bad_one_does_not_stop_the_rest(keyed, region, conforms):
    operator, space = keyed("Operator"), region.spaces.first()
    by_place = event(
        space, "park_end", event_location={"type": "Point", "coordinates": [space.lon, space.lat]}
    )
    del by_place["curb_space_id"]
    batch = [
        event(space, age_s=60),
        event(space, curb_space_id=str(uuid.uuid4())),
        by_place,
        event(space, age_s=-9999),
    ]
    answers = [operator.post("/cds/events/event", batch) for _ in range(2)]
    assert [answer.status_code for answer in answers] == [201, 200]
    assert conforms("Events", "/events/event", answers[0].json(), "post", "201")["success"] == 2
    assert list(Observation.objects.order_by("at").values_list("space", "taken")) == [
        (space.pk, True),
        (space.pk, False),
    ]
    assert keyed("Viewer").post("/cds/events/event", batch).status_code == 403


def test_a_sensor_reassigns_a_far_driver_but_not_one_who_is_arriving(keyed):
    operator, far, arriving = keyed("Operator"), assigned(point(0, 200)), assigned()
    lifecycle.move(arriving, arriving.space.point)
    operator.post("/cds/events/event", [event(far.space), event(arriving.space)])
    assert (served(far).space not in (None, far.space), fresh(arriving).space) == (True, arriving.space)


def test_a_sensor_frees_a_space_whose_driver_never_said_so_unless_its_news_is_old(keyed, time_machine):
    operator, request = keyed("Operator"), parked()
    time_machine.shift(600)
    operator.post("/cds/events/event", event(request.space, "park_end", age_s=700))
    assert fresh(request).space == request.space
    operator.post("/cds/events/event", event(request.space, "park_end"))
    assert (fresh(request).state, fresh(request).space) == (State.PARKED, None)


def test_an_undone_report_is_no_event(keyed, time_machine):
    lifecycle.undo(parked())
    lifecycle.undo(lifecycle.leave(parked()))
    time_machine.shift(3600)
    events = keyed("Viewer").get("/cds/events/events").json()["data"]["events"]
    assert [event["event_type"] for event in events] == ["park_start"]


def test_an_event_whose_observation_was_deleted_is_refused_when_it_comes_again(
    keyed, region, settings, time_machine
):
    settings.FPS_KEEP_OBSERVATIONS_DAYS = 30
    client, early = keyed("Operator"), event(region.spaces.first(), age_s=-240)  # its clock is fast
    assert client.post("/cds/events/event", [early], format="json").status_code == 201
    tasks.tick(), tasks.roll_up()
    time_machine.shift(30 * 86_400 + 1)
    tasks.forget()
    assert not Observation.objects.exists()
    (failure,) = client.post("/cds/events/event", [early], format="json").json()["failures"]
    assert failure["error_description"] == "event_time lies farther back than events are kept."
    assert not Observation.objects.exists()
