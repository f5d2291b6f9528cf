import pytest
from django.contrib.admin.models import LogEntry
from django.contrib.auth.models import Group
from rest_framework.test import APIClient

from parking import tasks
from parking.models import ApiKey, Driver, Space
from tests.support.console import STREET_1, ring, zone
from tests.support.trips import parked

ROOT = "/api/v1/staff/"


def with_token(token):
    return APIClient(headers={"Authorization": f"Bearer {token}"})


@pytest.fixture
def key(admin_client, region):
    def key(role):
        page = admin_client.post(
            "/admin/parking/apikey/add/", {"name": role, "role": Group.objects.get(name=role).pk}
        )
        assert page.context["secret"] not in str(list(ApiKey.objects.values()))
        return with_token(page.context["secret"])

    return key


@pytest.mark.parametrize(
    ("method", "path", "viewer", "operator"),
    [
        ("get", "regions/", 200, 200),
        ("get", "zones/", 200, 200),
        ("get", "spaces/{space}/", 200, 200),
        ("get", "statistics/?region=town", 200, 200),
        ("post", "zones/", 403, 201),
        ("patch", "zones/{zone}/", 403, 200),
        ("delete", "zones/{zone}/", 403, 204),
        ("patch", "spaces/{space}/", 403, 200),
    ],
)
def test_every_caller_against_every_route(key, region, admin_client, method, path, viewer, operator):
    url, body = (
        ROOT + path.format(zone=zone(region).pk, space=region.spaces.first().pk),
        {"region": "town", "name": "New", "area": STREET_1},
    )
    revoked = key("Administrator")
    ApiKey.objects.update(revoked=True)
    callers = [APIClient(), with_token(Driver.objects.sign_up()[1]), revoked, key("Viewer"), key("Operator")]
    statuses = [
        getattr(caller, method)(url, None if method == "get" else body).status_code for caller in callers
    ]
    assert statuses == [401, 401, 401, viewer, operator]
    assert admin_client.get(url).status_code == 401


def test_a_zone_made_by_key_holds_its_spaces_and_is_logged(key):
    operator = key("Operator")
    made = operator.post(ROOT + "zones/", {"region": "town", "name": "New", "area": STREET_1}).json()
    page = operator.get(ROOT + "spaces/", {"zone": made["id"], "limit": 3}).json()
    spaces = page["results"] + operator.get(page["next"]).json()["results"]
    assert [space["zones"] for space in spaces] == [[made["id"]]] * 4
    assert "API key “Operator”" in LogEntry.objects.first().change_message


def test_a_space_can_be_changed_and_retired(key, region):
    operator, space = key("Operator"), region.spaces.first()
    answer = operator.patch(f"{ROOT}spaces/{space.pk}/", {"kind": "disabled", "retired": True}).json()
    assert (answer["retired"], answer["rules"][0]) == (True, "Disabled: allowed")
    assert Space.objects.in_service().count() == len(operator.get(ROOT + "spaces/").json()["results"]) == 7


def test_the_statistics_are_those_of_the_page(key, admin_client):
    parked()
    tasks.roll_up()
    totals = key("Viewer").get(ROOT + "statistics/?region=town").json()["totals"]
    assert totals["parked"] == 1
    assert ("Walk", f"{totals['walk_m']:.0f} m") in admin_client.get("/admin/statistics/").context["figures"]


@pytest.mark.parametrize(
    ("method", "path", "body", "cause"),
    [
        (
            "post",
            "zones/",
            {"region": "town", "name": "X", "area": ring((0, 0), (9, 9), (9, 0), (0, 9))},
            "crosses itself",
        ),
        ("post", "zones/", {"region": "gone", "name": "X", "area": STREET_1}, "region"),
        ("get", "spaces/?bbox=1,2", None, "bbox"),
        ("get", "spaces/?zone=x", None, "zone"),
        ("get", "statistics/?region=town&first_day=2030-01-01&last_day=2020-01-01", None, "must end after"),
    ],
)
def test_bad_input_is_named(key, method, path, body, cause):
    response = getattr(key("Operator"), method)(ROOT + path, body)
    assert (response.status_code, cause in response.json()["detail"]) == (400, True)
