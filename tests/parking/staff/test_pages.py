import pytest
from django.contrib import admin
from django.contrib.auth.models import User
from django.urls import reverse

from parking import lifecycle
from tests.support.trips import assigned, parked

LIVE = "/admin/map/town/live/?bbox=13,52,14,53"


def test_every_list_and_form_opens(admin_client, region):
    parked()
    for model in admin.site._registry:
        name = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        assert admin_client.get(reverse(f"{name}_changelist"), {"q": "Street"}).status_code == 200
        for row in model.objects.all()[:1]:
            assert admin_client.get(reverse(f"{name}_change", args=[row.pk])).status_code == 200


def test_the_map_tells_each_status_and_shows_no_real_car(admin_client, region):
    staying, coming, unlucky = parked(), assigned(), assigned()
    lifecycle.report_taken(unlucky, unlucky.space_id)
    live = admin_client.get(LIVE).json()
    statuses = {pk: status for pk, _, _, status in live["spaces"] if status != "free"}
    assert statuses == {staying.space_id: "parked", coming.space_id: "held", unlucky.space_id: "taken"}
    assert live["cars"] == []


def test_the_map_needs_the_permission_to_see_spaces(client, region):
    assert client.get(LIVE).status_code == 302
    client.force_login(User.objects.create_user("clerk", is_staff=True))
    assert client.get(LIVE).status_code == 403


@pytest.mark.parametrize("bbox", ["", "1,2,3", "nan,1,2,3", "5,5,1,1"])
def test_a_bad_box_is_refused(admin_client, region, bbox):
    assert admin_client.get("/admin/map/town/live/", {"bbox": bbox}).status_code == 400


def test_the_map_with_no_region_says_what_to_do(admin_client):
    assert "no region yet" in admin_client.get("/admin/map/").text
