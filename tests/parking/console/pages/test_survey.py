import re
from datetime import timedelta

import pytest
from django.contrib import admin
from django.contrib.auth.models import User
from django.utils import timezone

from parking.curb import surroundings
from parking.models import Count, StaffScope
from parking.occupancy import activity
from tests.support.api import keyed
from tests.support.console import signed_in
from tests.support.maps import point

PAGE = "/admin/survey/"


@pytest.fixture
def surveyor(region):
    return signed_in("Surveyor")


@pytest.fixture
def count(region):
    at = timezone.now() - timedelta(hours=3)
    return {"key": "a-1", "face": region.spaces.first().face_id, "at": at.isoformat(), "occupied": 5}


def test_a_count_keeps_its_time_counts_once_and_can_be_corrected(region, surveyor, count):
    for _ in range(2):
        assert surveyor.post(f"{PAGE}counts/town/", count).json() == {"key": "a-1"}
    stored, version = Count.objects.get(), activity.version(region)
    assert (stored.at.isoformat(), stored.occupied, stored.spaces) == (count["at"], 5, 4)
    surveyor.post(f"{PAGE}counts/town/", count | {"occupied": 3})
    assert Count.objects.get().occupied == 3 and activity.version(region) != version


def test_an_unsound_count_is_refused_with_the_cause_and_spoils_nothing(surveyor, count):
    surveyor.post(f"{PAGE}counts/town/", count)
    for change, words in [
        ({"occupied": -1}, "occupied"),
        ({"occupied": "2.5"}, "whole number"),
        ({"at": "9999-12-31T23:59:59-12:00"}, "clock"),
        ({"at": "noon"}, "valid date"),
        ({"key": ""}, "required"),
        ({"face": 10**9, "occupied": 1}, "no space in service"),
    ]:
        response = surveyor.post(f"{PAGE}counts/town/", count | change)
        assert response.status_code == 400 and words in response.json()["detail"]
    assert Count.objects.get().occupied == 5


def test_only_the_surroundings_are_sent(surveyor, monkeypatch):
    monkeypatch.setattr(surroundings, "_MOST_FACES", 1)
    for place, street in [(point(300, 390)._asdict(), "Street 2"), ({"street": "eet 1"}, "Street 1")]:
        area = surveyor.get(f"{PAGE}faces/", place).json()
        assert [(face["name"][:8], face["spaces"]) for face in area["faces"]] == [(street, 4)]
        assert area["reach_m"] < 20
    assert surveyor.get(f"{PAGE}faces/", {"street": "Nowhere"}).status_code == 404
    assert surveyor.get(f"{PAGE}faces/", {"lat": "nan", "lon": 0}).status_code == 400


def test_a_surveyor_keeps_to_their_own_regions(surveyor, count):
    StaffScope.objects.create(user=User.objects.get())
    assert "no region" in surveyor.get(PAGE).text
    assert surveyor.get(f"{PAGE}faces/", point(300, 200)._asdict()).status_code == 404
    assert surveyor.post(f"{PAGE}counts/town/", count).status_code == 404


def test_operators_and_administrators_count_too_but_not_viewers(region):
    roles = "Viewer", "Operator", "Administrator"
    assert [signed_in(role).get(PAGE).status_code for role in roles] == [403, 200, 200]


def paths(patterns, prefix="/admin/"):
    for each in patterns:
        path = prefix + str(each.pattern)
        if hasattr(each, "url_patterns"):
            yield from paths(each.url_patterns, path)
        elif "(?P" not in path:
            yield re.sub(r"<[^>]*>", "1", path.replace("<slug:slug>", "town"))


def test_a_surveyor_can_do_nothing_else(surveyor):
    assert surveyor.get("/admin/").url == PAGE
    own = re.compile("/admin/($|survey/|login/|logout/|password_change/)")
    others = [path for path in paths(admin.site.get_urls()) if not own.match(path)] + ["/admin/parking/"]
    statuses = {send(path).status_code for path in others for send in (surveyor.get, surveyor.post)}
    assert len(others) > 100 and statuses == {403}
    key = keyed("Surveyor")
    routes = [f"/api/v1/staff/{noun}/" for noun in ("regions", "zones", "spaces", "statistics")]
    assert {key.get(path).status_code for path in [*routes, "/metrics", "/cds/events/events"]} == {403}
