"""The quick way to answer a position must be the view's in all but time."""

import json

import pytest
from django.db import connection

from parking.api import rate_limits
from parking.api.driver import plain_positions, trips
from parking.lib import prepared_sql
from parking.models import Request
from parking.trips import cycle
from tests.support.api import signed_up
from tests.support.trips import DOOR, FAR, NEAR

HERE = NEAR._asdict()


@pytest.fixture
def post(region, time_machine):
    time_machine.move_to("2026-06-05 10:00:00.25Z", tick=False)
    phone = signed_up()
    request = phone.post("/api/v1/requests/", {"position": HERE, "destination": DOOR._asdict()}).json()
    cycle.run(region.pk)
    url = f"/api/v1/requests/{request['id']}/position/"
    return lambda body, **more: phone.post(
        url, json.dumps(body), **{"content_type": "application/json"} | more
    )


def test_a_plain_position_does_not_reach_the_view(post, monkeypatch):
    monkeypatch.delattr(trips, "parsed")
    answer = post(HERE | {"heading": 90, "accuracy_m": 5.5, "route_key": None}).json()
    assert answer["space"]
    assert post(HERE | {"route_key": answer["route_key"]}).json()["unchanged"]


ODD = (
    None,
    0,
    1,
    -1,
    90.5,
    181,
    360,
    361,
    1e300,
    10**30,
    float("nan"),
    True,
    "",
    "12",
    " a",
    "\0",
    "a" * 65,
    [],
    {},
)


@pytest.mark.parametrize("field", ["lat", "lon", "heading", "accuracy_m", "route_key", "other"])
def test_any_body_gets_what_the_view_would_give(post, monkeypatch, field):
    monkeypatch.setattr(rate_limits, "DRIVER_CALLS_A_SECOND", 1000)
    before = Request.objects.values().get()

    def outcomes():
        for body in [*(HERE | {field: value} for value in ODD), NEAR.swapped._asdict(), [HERE]]:
            Request.objects.update(**before)
            response = post(body, headers={"Accept-Language": "de"})
            yield (
                response.status_code,
                response["Content-Type"],
                response.json(),
                Request.objects.values().get(),
            )

    quick = list(outcomes())
    monkeypatch.setattr(plain_positions, "answered", lambda request: None)
    assert quick == list(outcomes())


def test_other_types_of_content_are_refused_as_ever(post):
    assert post(HERE, content_type="text/plain").status_code == 415
    assert post(HERE, headers={"Accept": "text/html"}).status_code == 406


def test_plain_positions_count_towards_the_rate_limit(post, monkeypatch):
    monkeypatch.setattr(rate_limits, "DRIVER_CALLS_A_SECOND", 1 / 8)
    assert [post(HERE).status_code for _ in range(3)] == [200, 200, 429]


@pytest.mark.django_db(transaction=True)
def test_a_connection_that_the_database_has_dropped_costs_no_position(post):
    if connection.vendor == "postgresql":
        connection.connection.close()
    assert post(FAR._asdict()).status_code == 200
    assert Request.objects.get().position == FAR


@pytest.mark.django_db(transaction=True)
def test_only_a_position_that_changes_no_state_is_answered_before_it_is_on_disk(post, monkeypatch):
    execute, hasty = prepared_sql.execute, []

    def noted(statement, parameters):
        hasty.extend(["synchronous_commit" in statement] * statement.startswith("UPDATE"))
        return execute(statement, parameters)

    Request.objects.update(state="WAIT", space=None)
    monkeypatch.setattr(prepared_sql, "execute", noted)
    assert post(DOOR._asdict()).json()["state"] == "READY"
    post(HERE)
    assert hasty == [False, connection.vendor == "postgresql"]
    if connection.vendor == "postgresql":
        assert execute("SHOW synchronous_commit", []) == [("on",)]
