import json

import pytest
import shapely
from django.contrib import admin
from django.contrib.admin.models import LogEntry
from django.contrib.auth.models import Group, User

from parking.console import change_log
from parking.console.admin.base import LoggedAdmin
from parking.lib import tokens
from parking.models import ApiKey
from tests.support.console import STREET_1, profile, signed_in, zone
from tests.support.maps import point


def last():
    return LogEntry.objects.order_by("id").last().get_change_message()


def as_shown(client, url):
    """What a browser would send back unchanged."""
    context = client.get(url).context
    forms = [context["adminform"].form]
    for inline in context["inline_admin_formsets"]:
        forms += [inline.formset.management_form, *inline.formset]
    return {
        f.html_name: f.value()
        for form in forms
        for f in form
        if f.value() is not None and f.value() is not False
    }


@pytest.fixture
def operator(region):
    return signed_in("Operator")


def test_every_form_in_the_console_logs_values():
    assert [
        type(each).__name__ for each in admin.site._registry.values() if not isinstance(each, LoggedAdmin)
    ] == []


def test_a_spaces_form_logs_old_and_new(region, operator):
    space = region.spaces.first()
    url = f"/admin/parking/space/{space.pk}/change/"
    operator.post(url, as_shown(operator, url) | {"kind": "charging", "retired": "on"})
    assert last() == "Changed Kind: whatever its rules say → Charging bay. Retired: no → yes."
    assert last() in operator.get("/admin/admin/logentry/?q=Charging").text


def test_a_line_of_an_inline_form_is_logged_as_it_was_and_is(operator):
    url = f"/admin/parking/ruleprofile/{profile('Short', max_stay_minutes=15).pk}/change/"
    operator.post(url, as_shown(operator, url) | {"name": "Long", "lines-0-max_stay_minutes": 240})
    assert "Name: Short → Long." in last()
    assert last().index(": 15") < last().rindex("→") < last().index(": 240")


def test_a_deleted_zone_leaves_its_values_and_outline(region, operator):
    operator.post(f"/admin/parking/zone/{zone(region, 'Harbour').pk}/delete/", {"post": "yes"})
    assert last().startswith("Deleted.")
    assert "Name: Harbour." in last()
    assert f"POLYGON (({round(STREET_1['coordinates'][0][0][0], 7)}" in last()


def test_a_change_to_a_long_outline_is_noticed_and_kept_short(region, admin_user):
    circle = shapely.Point(point(300, 200).swapped).buffer(0.001)
    made = zone(region, area=json.loads(shapely.to_geojson(circle)))
    with change_log.changing(admin_user.pk, made):
        made.area["coordinates"][0][5][0] -= 0.00001
        made.save()
    assert (last().count("65 corners"), len(last()) < 300) == (2, True)


def test_a_change_of_role_is_logged_and_a_password_never(admin_client, operator):
    user = User.objects.get(username="operator")
    url = f"/admin/auth/user/{user.pk}"
    form = {"username": "operator", "email": user.email, "is_active": "on"}
    admin_client.post(f"{url}/change/", form | {"groups": Group.objects.get(name="Viewer").pk})
    assert last() == "Changed Groups: Operator → Viewer."
    secret = "a long enough phrase"
    admin_client.post(
        f"{url}/password/", {"password1": secret, "password2": secret, "usable_password": "true"}
    )
    assert last().lower() == "changed password."


def test_the_staff_api_logs_old_and_new(client, region, admin_user):
    role, key = Group.objects.get(name="Operator"), tokens.new()
    ApiKey.objects.create(name="Robot", key_hash=tokens.hashed(key), role=role, created_by=admin_user)

    def patch(path, body):
        headers = {"Authorization": f"Bearer {key}"}
        return client.patch(f"/api/v1/staff/{path}/", body, "application/json", headers=headers).json()

    assert patch(f"spaces/{region.spaces.first().pk}", {"closed": True})["in_service"] is False
    assert last() == "Changed, with the API key “Robot”. Closed: no → yes."
    patch(f"zones/{zone(region).pk}", {"name": "Old town"})
    assert last().endswith("Name: Centre → Old town.")
