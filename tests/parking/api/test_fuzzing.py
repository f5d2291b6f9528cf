"""Schemathesis on our OpenAPI document and on the official ones of CDS. No call may fail the server."""

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, transaction
from hypothesis import given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

from fps_site.wsgi import application
from parking import tasks
from parking.api import rate_limits
from parking.models import Driver
from parking.trips import lifecycle
from tests.support import api, services
from tests.support.console import zone
from tests.support.trips import DOOR, NEAR, parked, served

pytestmark = pytest.mark.slow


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
    """Half of the cases take known values for their ids and places, so that they get past the look-ups."""
    seen = set()
    cases = st.one_of(operation.as_strategy(generation_mode=mode) for mode in GenerationMode)

    @settings(max_examples=examples)
    @given(cases, st.booleans())
    def check(case, steered):
        for part in (case.path_parameters, case.query, case.body):
            if steered and isinstance(part, dict):
                part.update({name: value for name, value in known.items() if name in part})
        with transaction.atomic():
            answer = case.call(app=application, headers={"Authorization": f"Bearer {secret}"})
            transaction.set_rollback(True)
        assert answer.status_code < 500 or answer.status_code == 501, case.as_curl_command()
        seen.add(answer.status_code)

    check()
    return seen


def operations(schema, prefix=""):
    schema.config.generation.update(with_security_parameters=False)
    found = [each.ok() for each in schema.get_all_operations()]
    return [operation for operation in found if operation.path.startswith(prefix)]


@pytest.mark.parametrize("state", ["ASSIGNED", "PARKED"])
def test_the_driver_api(state):
    driver, token = Driver.objects.sign_up()
    request = served(lifecycle.assign_now(lifecycle.create(driver, NEAR, DOOR)))
    if state == "PARKED":
        lifecycle.park_in(request, request.space_id)
    known = {"id": str(request.pk), "space": request.space_id, "destination": DOOR._asdict()}
    seen = set()
    for operation in operations(schemathesis.openapi.from_wsgi("/api/schema/", application)):
        if "/staff/" not in operation.path and (state == "ASSIGNED" or "{id}" in operation.path):
            seen |= statuses(operation, token, known, 25)
    assert seen >= {200, 400, 404, 409}


def test_the_staff_api(region):
    ids = {"zones": zone(region).pk, "spaces": region.spaces.first().pk}
    seen = set()
    for operation in operations(
        schemathesis.openapi.from_wsgi("/api/schema/", application), "/api/v1/staff/"
    ):
        known = {"region": "town", "id": ids.get(operation.path.split("/")[4])}
        seen |= statuses(operation, "Administrator", known, 25)
    assert seen >= {200, 204, 400, 404}


@pytest.mark.parametrize("name", ["Curbs", "Events", "Metrics"])
def test_cds(name):
    schema = schemathesis.openapi.from_path(services.sample(f"cds/openapi-1.1/APIs/{name} API.yaml"))
    schema.app = application
    schema.config.update(base_url="http://localhost/cds")
    assert set().union(*(statuses(each, "Administrator", {}, 15) for each in operations(schema))) >= {
        200,
        400,
    }
