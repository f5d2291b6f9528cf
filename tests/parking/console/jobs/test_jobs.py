import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from parking.console.jobs import runner
from parking.models import Job, Region, Space
from tests.support import maps
from tests.support.console import signed_in, square
from tests.support.stubs import stub

CHANGED = maps.grid({(200, 200): maps.parking(capacity=4), (0, 0): maps.parking(capacity=3)}).xml().encode()


@pytest.fixture
def administrator(db):
    return signed_in("Administrator")


def started(client, url="/admin/import-streets/", **form):
    response = client.post(url, form)
    assert response.status_code == 302, response.context["form"].errors
    runner.run_all()
    return Job.objects.first()


@pytest.mark.parametrize(("decision", "spaces"), [("apply", 7), ("discard", 8)])
def test_an_upload_shows_what_would_change_and_changes_it_only_when_applied(
    region, administrator, decision, spaces
):
    job = started(administrator, region=region.pk, file=SimpleUploadedFile("../town.osm", CHANGED))
    assert (job.state, [job.result[key] for key in ("added", "kept", "retired")]) == ("preview", [3, 4, 4])
    assert Space.objects.count() == 8
    assert "waiting for your decision" in administrator.get("/admin/").text
    for _ in range(2):
        administrator.post(f"/admin/jobs/{job.pk}/decide/", {decision: 1})
        runner.run_all()
    assert (Space.objects.in_service().count(), bytes(Job.objects.get().file)) == (spaces, b"")
    assert administrator.get(f"/admin/jobs/{job.pk}/").status_code == 200


def test_a_drawn_box_is_downloaded_once_and_makes_a_named_region(administrator, settings):
    with stub(CHANGED) as overpass:
        settings.FPS_OVERPASS_URL = overpass.url
        job = started(administrator, name="Mitte Süd", box=json.dumps(square(0, 0, 600, 600)))
        administrator.post(f"/admin/jobs/{job.pk}/decide/", {"apply": 1})
        runner.run_all()
    assert (len(overpass.calls), list(Region.objects.values_list("slug", "name"))) == (
        1,
        [("mitte-sud", "Mitte Süd")],
    )


@pytest.mark.parametrize(
    ("streets", "state"), [(CHANGED, "preview"), (b"", "failed")], ids=["read", "refused"]
)
def test_a_preview_says_which_place_was_found(administrator, settings, streets, state):
    place = {"lat": 52.5, "lon": 13.4, "boundingbox": [52.49, 52.51, 13.39, 13.41], "type": "suburb"}
    with (
        stub(json.dumps([place | {"display_name": "Mitte, Berlin"}])) as nominatim,
        stub(streets) as overpass,
    ):
        settings.FPS_NOMINATIM_URL, settings.FPS_OVERPASS_URL = nominatim.url, overpass.url
        job = started(administrator, name="Mitte", place="mitte")
    assert job.state == state
    assert "Found “Mitte, Berlin” (suburb, 1.4 × 2.2 km)" in administrator.get(f"/admin/jobs/{job.pk}/").text


def test_a_bad_file_fails_with_its_cause(administrator):
    job = started(administrator, name="Town", file=SimpleUploadedFile("town.osm", CHANGED[:-99]))
    assert "town.osm is cut short" in administrator.get(f"/admin/jobs/{job.pk}/").text


@pytest.mark.parametrize(
    ("form", "reason"),
    [
        ({"name": "A"}, "Give one of these"),
        ({"name": "A", "box": json.dumps(square(0, 0, 20_000, 20_000))}, "more than 100 km²"),
    ],
)
def test_an_unusable_form_starts_nothing(administrator, form, reason):
    assert reason in administrator.post("/admin/import-streets/", form).text
    assert not Job.objects.exists()


def test_a_job_whose_process_died_is_marked_failed(db):
    Job.objects.create(kind="streets", region_slug="town", state="running")
    runner.run_all()
    assert "interrupted" in Job.objects.get().error


def test_a_what_if_simulation_gives_a_report_and_changes_nothing(region):
    operator, before = signed_in("Operator"), list(Space.objects.values())
    numbers = {
        "occupancy": 50,
        "adoption": 100,
        "drivers": 5,
        "arrival_minutes": 1,
        "destinations": 1,
        "spaces": 50,
        "runs": 1,
    }
    job = started(
        operator, "/admin/simulate/", region=region.pk, policies=["fpa1", "bound"], notice_s=40, **numbers
    )
    assert job.result["scenario"]["tuning"]["notice_s"] == 40
    assert "Town: 50 spaces" in operator.get(f"/admin/jobs/{job.pk}/report/").text
    assert list(Space.objects.values()) == before
