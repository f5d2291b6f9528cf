import json
from types import SimpleNamespace

import pytest
from django.core.management import call_command
from rest_framework.test import APIClient

from parking import tasks
from parking.lib.geo import Point
from parking.models import Driver
from parking.trips import lifecycle, server_load
from tests.support.api import signed_up
from tests.support.maps import point
from tests.support.trips import DOOR, FAR, NEAR

pytestmark = pytest.mark.usefixtures("region")
TRIP = {"position": NEAR._asdict(), "destination": DOOR._asdict()}
CALLS = {
    "position": NEAR._asdict(),
    "assign-now": {},
    "hand-off": {},
    "taken": {"space": 1},
    "parked": {"position": NEAR._asdict()},
    "extend": {"minutes": 5},
    "left": {},
    "cancel": {},
    "undo": {},
    "move-car": {"position": NEAR._asdict()},
}


@pytest.fixture
def phone():
    return signed_up()


def start(phone, **changes):
    response = phone.post("/api/v1/requests/", TRIP | changes)
    assert response.status_code == 201, response.json()
    return f"/api/v1/requests/{response.json()['id']}/"


def test_a_token_is_stored_only_as_a_hash(client):
    response = client.post("/api/v1/drivers/")
    assert response.status_code == 201
    assert response.json()["token"] not in str(list(Driver.objects.values()))


def test_signups_are_limited_for_each_address_whatever_it_claims(client, settings, time_machine):
    def sign_up(**headers):
        return client.post("/api/v1/drivers/", **headers).status_code

    settings.FPS_SIGNUPS_PER_HOUR = 2
    time_machine.move_to("2026-06-05 10:30Z")
    assert [sign_up(HTTP_X_FORWARDED_FOR=f"192.0.2.{n}") for n in range(3)] == [201, 201, 429]
    assert sign_up(REMOTE_ADDR="127.0.0.2") == 201
    time_machine.shift(1800)
    assert sign_up() == 201


def test_the_answer_carries_the_drive_to_the_space_and_the_walk_from_it(phone):
    url = start(phone)
    tasks.tick()
    answer = phone.get(url).json()
    space = Point(answer["space"]["lat"], answer["space"]["lon"])
    drive, walk = (
        [Point(lat, lon) for lon, lat in answer[key]["geometry"]["coordinates"]] for key in ("route", "walk")
    )
    assert (answer["state"], answer["space"]["street"]) == ("ASSIGNED", "Street 1")
    assert drive[0].distance_m(NEAR) < 1
    assert drive[-1].distance_m(space) < 6
    assert answer["route"]["distance_m"] == pytest.approx(NEAR.distance_m(space), abs=2)
    assert walk[0].distance_m(space) + walk[-1].distance_m(DOOR) < 1


def test_a_far_driver_is_asked_to_call_less_often(phone):
    far, near = (
        phone.get(start(phone, position=FAR._asdict())).json(),
        signed_up().post("/api/v1/requests/", TRIP),
    )
    assert (far["state"], far["space"]) == ("WAIT", None)
    assert far["poll_after_s"] > near.json()["poll_after_s"]


def test_an_overloaded_server_asks_for_half_as_many_calls_until_it_has_recovered(phone, monkeypatch, caplog):
    clock = SimpleNamespace(now_s=0, monotonic=lambda: clock.now_s)
    monkeypatch.setattr(server_load, "time", clock)
    monkeypatch.setattr(server_load, "load", server_load.Load())
    url = start(phone, position=FAR._asdict())
    assert phone.get(url).json()["poll_after_s"] == 15
    for idle_s, wait_s in ((0.02, 15), (0, 30)):
        for _ in range(600):
            with server_load.load.serving(), server_load.load.serving():
                clock.now_s += 0.1
            clock.now_s += idle_s
        assert phone.get(url).json()["poll_after_s"] == wait_s
        assert caplog.text.count(server_load.OVERLOAD) == (wait_s > 15)
    clock.now_s += 20
    assert phone.get(url).json()["poll_after_s"] == 15


def test_no_space_within_the_walking_limit_is_said_at_once(phone):
    answer = phone.get(start(phone, destination=point(0, 0)._asdict(), max_walk_m=50)).json()
    assert answer["notice"]["code"] == "no_space_in_reach"
    assert "walking limit" in answer["notice"]["message"]


@pytest.mark.parametrize(
    ("changes", "status", "cause"),
    [
        ({"destination": {"lat": 48.1, "lon": 11.6}}, 422, "outside every region"),
        (
            {"destination": DOOR.swapped._asdict()},
            400,
            "destination's latitude and longitude seem to be swapped",
        ),
        ({"position": NEAR.swapped._asdict()}, 400, "position's latitude and longitude seem to be swapped"),
        ({"position": {"lat": -122.7, "lon": 45.5}}, 400, "position.lat: A latitude lies between"),
        (
            {"position": {"lat": float("nan"), "lon": 13.4}},
            400,
            "position.lat: A finite number is required, not NaN",
        ),
        ({"position": {"lat": "NaN", "lon": 13.4}}, 400, "position.lat: A finite"),
        ({"position": {"lat": 52.5, "lon": 10**400}}, 400, "position.lon"),
        ({"position": {"lat": True, "lon": 13.4}}, 400, "position.lat: A finite number"),
        ({"destination": {"lat": 52.5}}, 400, "destination.lon: This field is required"),
        ({"destination": None}, 400, "destination: This field is required"),
        ({"destination": [52.5, 13.4]}, 400, "destination: Invalid data"),
        ({"stay_minutes": 0}, 400, "stay_minutes"),
        ({"max_walk_m": float("inf")}, 400, "max_walk_m"),
        ({"needs": ["valet"]}, 400, "'valet' is not known"),
        ({"needs": [{}]}, 400, "needs.0"),
    ],
)
def test_a_bad_request_is_refused_with_its_cause(phone, changes, status, cause):
    response = phone.post("/api/v1/requests/", json.dumps(TRIP | changes), content_type="application/json")
    assert response.status_code == status
    assert cause in response.json()["detail"]


@pytest.mark.parametrize("body", ["{", "[]", "null", "[" * 50_000, b"\xff\xfe{", " " * 100_000], ids=range(6))
def test_a_body_that_is_no_json_object_is_refused(phone, body):
    response = phone.post("/api/v1/requests/", body, content_type="application/json")
    assert (response.status_code, response.json()["code"]) == (400, "parse_error")


def test_a_null_heading_is_no_heading(phone):
    assert phone.post(start(phone) + "position/", NEAR._asdict() | {"heading": None}).status_code == 200


def test_an_illegal_transition_names_the_state(phone):
    response = phone.post(start(phone) + "left/")
    assert (response.status_code, response.json()["code"]) == (409, "illegal_transition")
    assert "READY" in response.json()["detail"]


@pytest.mark.parametrize(
    "body",
    [
        {},
        {"space": 1, "position": NEAR._asdict()},
        {"space": 10**9},
        {"position": {"lat": 0, "lon": 0}},
        {"space": 10**30},
    ],
)
def test_parked_needs_one_real_place(phone, body):
    assert phone.post(start(phone) + "parked/", body).status_code == 400


@pytest.mark.parametrize("call", [None, *CALLS])
def test_only_its_driver_can_reach_a_request(phone, admin_user, call):
    url = start(phone)
    before, forger, staff = phone.get(url).json(), APIClient(), APIClient()
    forger.credentials(HTTP_AUTHORIZATION="Bearer guess")
    staff.force_login(admin_user)
    for client, status in ((signed_up(), 404), (APIClient(), 401), (forger, 401), (staff, 401)):
        assert (client.post(f"{url}{call}/", CALLS[call]) if call else client.get(url)).status_code == status
    assert phone.get(url).json() == before


def test_a_wrong_route_answers_in_json(phone):
    assert "slash" in phone.post("/api/v1/drivers").json()["detail"]
    assert phone.get("/api/v1/requests/17/").status_code == 404


def test_the_schema_is_valid_and_describes_every_call_and_field(phone, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    schema = phone.get("/api/schema/?format=json").json()
    assert {f"/api/v1/requests/{{id}}/{call}/" for call in CALLS} <= set(schema["paths"])
    assert set(schema["components"]["schemas"]["Request"]["properties"]) == set(
        phone.get(start(phone)).json()
    )


def test_a_call_that_loses_a_race_with_deletion_is_a_404(phone, monkeypatch):
    def deleted_meanwhile(request):
        lifecycle.forget(request.driver)
        return cancel(request)

    url, cancel = start(phone), lifecycle.cancel
    monkeypatch.setattr(lifecycle, "cancel", deleted_meanwhile)
    assert phone.post(url + "cancel/").status_code == 404


def test_a_car_outside_the_streets_is_told_how_far_they_are(phone):
    assert phone.get(start(phone, position=FAR._asdict())).json()["route"]["approach_m"] == pytest.approx(
        3000, rel=0.01
    )
