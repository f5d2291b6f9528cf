"""Schemathesis on our OpenAPI document and on the official ones of CDS. No call may fail the server."""

import re

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from django.urls import get_resolver
from hypothesis import given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

from parking import tasks
from parking.api import rate_limits
from parking.models import Driver, Request, State
from parking.trips import lifecycle
from tests.parking.console.test_every_role import paths
from tests.support import api, fuzzing, push, services
from tests.support.console import STREET_1, zone
from tests.support.trips import DOOR, FAR, NEAR, fresh, parked, served

pytestmark = pytest.mark.slow

application = get_wsgi_application()
STAFF, CDS = "/api/v1/staff/", ["Curbs", "Events", "Metrics"]
IDS = {
    "zones": "curb_zone_id",
    "spaces": "curb_space_id",
    "areas": "curb_area_id",
    "policies": "curb_policy_id",
}
BOX = ",".join(map(str, NEAR.box(300)))


@pytest.fixture(autouse=True)
def _unhindered(region, monkeypatch):
    monkeypatch.setattr(rate_limits, "BURST_S", float("inf"))
    for signal in (request_started, request_finished):  # as Django's own test client does
        signal.disconnect(close_old_connections)
    api.keyed("Administrator")
    lifecycle.leave(parked())
    tasks.roll_up()
    yield
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def statuses(operation, secret, known, examples):
    """Most cases take known values for all their ids and places, or all but one, to get past the look-ups."""
    seen = set()
    cases = st.one_of(operation.as_strategy(generation_mode=mode) for mode in GenerationMode)

    def send(case, steered):
        for part in (case.path_parameters, case.query, case.body):
            if isinstance(part, dict):
                part.update({name: value for name, value in steered.items() if name in part})
        with transaction.atomic():
            answer = case.call(app=application, headers={"Authorization": f"Bearer {secret}"})
            transaction.set_rollback(True)
        assert answer.status_code < 500 or answer.status_code == 501, case.as_curl_command()
        seen.add(answer.status_code)

    @settings(max_examples=examples * fuzzing.TIMES)
    @given(cases, st.sampled_from([set(), set(known), *({name} for name in known)]))
    def check(case, unsteered):
        send(case, {name: value for name, value in known.items() if name not in unsteered})

    check()
    if operation.path.startswith("/api/"):
        send(plain_case(operation, known), {})
    return seen


def plain_case(operation, known):
    """As a well-behaved client would call."""
    parts = {"path_parameters": operation.path_parameters, "query": operation.query}
    given = {
        part: {each.name: known[each.name] for each in parameters if each.name in known}
        for part, parameters in parts.items()
    }
    if operation.body:
        unwanted = "position" if operation.path.endswith("/parked/") else None
        given["body"] = {name: value for name, value in known.items() if name != unwanted}
    return operation.Case(**given)


def operations(schema):
    schema.config.generation.update(with_security_parameters=False)
    return [each.ok() for each in schema.get_all_operations()]


def ours():
    return operations(schemathesis.openapi.from_wsgi("/api/schema/", application))


def of_cds(name):
    schema = schemathesis.openapi.from_path(services.sample(f"cds/openapi-1.1/APIs/{name} API.yaml"))
    schema.app = application
    schema.config.update(base_url="http://localhost/cds")
    return operations(schema)


def never_served(seen):
    return [label for label, codes in seen.items() if min(codes) >= 300]


def trip_in(state):
    driver, token = Driver.objects.sign_up()
    request = lifecycle.create(driver, FAR if state == State.WAIT else NEAR, DOOR)
    if state != State.WAIT:
        request = lifecycle.assign_now(request)
    if state in (State.ASSIGNED, State.PARKED, State.DONE):
        request = served(request)
    if state in (State.PARKED, State.DONE):
        request = lifecycle.park_in(request, request.space_id)
    if state == State.DONE:
        lifecycle.leave(request)
    if state in (State.CANCELLED, State.EXPIRED):
        lifecycle.cancel(request)
        Request.objects.filter(pk=request.pk).update(state=state)
    assert fresh(request).state == state
    return request, token


def test_every_route_of_an_api_is_in_a_document_that_is_fuzzed():
    def shape(path):
        return re.sub(r"<\w+>|{\w+}", "*", path)

    fuzzed = {shape(each.path) for each in ours()}
    fuzzed |= {shape(f"/cds{each.path}") for name in CDS for each in of_cds(name)}
    routed = {shape(f"/{path}") for path in paths(get_resolver().url_patterns)}
    assert {path for path in routed if re.match("/(api/v1|cds)/.", path)} - fuzzed == set()


def test_the_calls_on_a_request_in_each_state(region):
    seen = {each.label: set() for each in ours() if each.path.startswith("/api/v1/requests/{id}/")}
    calls = [each for each in ours() if each.label in seen]
    for state in State:
        request, token = trip_in(state)
        known = {"id": str(request.pk), "space": request.space_id or region.spaces.last().pk}
        known |= {"position": DOOR._asdict(), "minutes": 30} | NEAR._asdict()
        for operation in calls:
            seen[operation.label] |= statuses(operation, token, known, 10)
    assert never_served(seen) == []
    assert set().union(*seen.values()) >= {200, 400, 404, 409}


def test_the_drivers_other_calls():
    token = Driver.objects.sign_up()[1]
    known = dict.fromkeys(["position", "start", "near"], NEAR._asdict())
    known |= dict.fromkeys(["destination", "end"], DOOR._asdict())
    known |= {"bbox": BOX, "needs": ["charging"], "keys": push.KEYS}
    known["endpoint"] = "https://fcm.googleapis.com/never-called"
    seen = {
        each.label: statuses(each, token, known, 30)
        for each in ours()
        if not each.path.startswith((STAFF, "/api/v1/requests/{id}/"))
    }
    assert never_served(seen) == []


def test_the_staff_api(region):
    ids, seen = {"zones": zone(region).pk, "spaces": region.spaces.first().pk}, {}
    for operation in ours():
        if operation.path.startswith(STAFF):
            known = {"region": "town", "id": ids.get(operation.path.split("/")[4])}
            known |= {"name": "New", "area": STREET_1}
            seen[operation.label] = statuses(operation, "Administrator", known, 25)
    assert never_served(seen) == []
    assert set().union(*seen.values()) >= {200, 204, 400, 404}


@pytest.mark.parametrize("name", CDS)
def test_cds(name):
    seen, calls = set(), {each.path: each for each in of_cds(name)}
    for path, operation in calls.items():
        known = {}
        if (kind := path.split("/")[2]) in IDS:
            listed = (
                calls[f"/curbs/{kind}"]
                .Case()
                .call(app=application, headers={"Accept-Encoding": "identity"})
                .json()["data"][kind]
            )
            known = {"id": listed[0][IDS[kind]]} if listed else {}
        seen |= statuses(operation, "Administrator", known, 15)
    assert seen >= {200, 400}
