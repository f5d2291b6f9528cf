import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from parking.console.jobs import runner
from parking.models import Job, Space, SpaceSource
from tests.support import maps
from tests.support.console import signed_in
from tests.support.maps import point
from tests.support.unread import FLAG, listing


@pytest.fixture
def administrator(region):
    return signed_in("Administrator")


@pytest.fixture
def upload(region, administrator):
    """Gives the page of the preview."""

    def upload(files, url="/admin/import-spaces/", **form):
        chosen = [SimpleUploadedFile(name, data) for name, data in files.items()]
        job = administrator.post(url, {"region": region.pk, "file": chosen} | form).url
        runner.run_all()
        return administrator.get(job)

    return upload


def apply(client):
    client.post(f"/admin/jobs/{Job.objects.first().pk}/decide/", {"apply": 1})
    runner.run_all()


def at(*places):
    return "\n".join(["lat,lon", *(",".join(map(str, point(*xy))) for xy in places)]).encode()


def test_a_preview_has_the_held_back_spaces_their_column_and_rows_beside_their_rules(upload):
    data = listing("2 hours", "2 hours", FLAG).replace(b"\n", b",Acme\n").replace(b"Acme", b"Maker", 1)
    page = upload({"bays.csv": data + b",Acme"})
    figures, result = dict(page.context["changes"]), page.context["job"].result
    assert (figures["To add"], figures["To hold back"], len(page.context["map"]["held_back"])) == (3, 1, 1)
    assert (result["unread"], result["unused"]) == ({"Restriction": [FLAG]}, ["Maker"])
    read, unread = result["samples"]
    assert ["Restriction", "2 hours"] in read["cells"] and "2 h" in read["sentences"][0]
    assert (unread["row"], unread["sentences"], unread["unread"]) == (4, [], [f"Restriction: {FLAG}"])
    assert FLAG in page.text and Space.objects.count() == 8


def test_a_preview_has_the_maps_spaces_that_would_be_replaced(upload, region):
    space = region.spaces.first()
    page = upload({"bays.csv": f"lat,lon\n{space.lat},{space.lon}".encode()})
    assert dict(page.context["changes"])["The map's, to replace"] == len(page.context["map"]["replaced"]) > 0


def test_a_preview_of_streets_has_the_held_back_spaces(upload):
    town = maps.grid({(0, 0): maps.parking(capacity=3, restriction__conditional="no_parking @ (flag up)")})
    page = upload({"town.osm": town.xml().encode()}, "/admin/import-streets/")
    assert dict(page.context["changes"])["To hold back"] == len(page.context["map"]["held_back"]) == 3


def test_the_form_says_that_every_row_is_of_one_kind(upload, administrator):
    page = upload({"bays.csv": at((50, 4), (80, 4))}, kind="disabled")
    assert dict(page.context["rules"])["Kind: disabled"] == 2
    assert page.context["mapping"]["kind"].value() == "disabled"
    apply(administrator)
    assert {space.rule_set.rules.kind for space in Space.objects.filter(source="city")} == {"disabled"}


@pytest.mark.parametrize(
    ("chosen", "says", "spaces"), [(False, "new list", 2), (True, "updates the list", 1)]
)
def test_a_namesake_that_shares_no_space_is_a_new_list_unless_staff_chose_the_old(
    upload, administrator, chosen, says, spaces
):
    upload({"export.csv": at((50, 4))})
    apply(administrator)
    page = upload({"export.csv": at((450, 4))}, source=SpaceSource.objects.get().pk if chosen else "")
    assert says in page.text and "--source" not in page.text
    apply(administrator)
    assert Space.objects.current().filter(source="city").count() == spaces


def test_the_pages_of_a_feed_are_imported_together(upload, administrator):
    def page(x, **links):
        line = {"type": "LineString", "coordinates": [point(x, 4).swapped, point(x + 20, 4).swapped]}
        zone = {"curb_zone_id": f"z{x}", "geometry": line, "curb_policy_ids": ["p"], "num_spaces": 3}
        return json.dumps({"version": "1.1", "data": {"zones": [zone]}, "links": links}).encode()

    policy = {"curb_policy_id": "p", "priority": 1, "rules": [{"activity": "parking"}]}
    policies = json.dumps({"version": "1.1", "data": {"policies": [policy]}}).encode()
    upload({"zones-1": page(50, next="zones-2"), "zones-2": page(250), "policies.json": policies})
    apply(administrator)
    assert Space.objects.in_service().filter(source="city").count() == 6


def test_several_files_that_are_no_feed_are_refused_by_name(upload):
    page = upload({"north.csv": at((50, 4)), "south.csv": at((80, 4))})
    assert "north.csv is not a page of a CDS feed" in page.text


def test_a_list_of_something_else_is_refused_with_advice_that_fits_the_form(upload):
    page = upload({"sales.csv": listing("T-1", "T-2", header="Transaction ID")})
    assert f"choose “Transaction ID” under “{page.context['mapping']['column_ignore'].label}”" in page.text


def test_a_preview_that_the_last_release_stored_is_shown_and_can_be_applied(administrator, region):
    counts = {"rows": 1, "spaces": 1, "added": 1, "kept": 0, "retired": 0, "skipped": {}, "notes": []}
    how = {"headers": ["lat", "lon"], "columns": {"lat": ["lat"], "lon": ["lon"]}, "values": {}}
    job = Job.objects.create(
        kind="spaces",
        region_slug="town",
        state="preview",
        options={"source": "bays", "choices": {"columns": {}, "values": {}, "crs": ""}},
        file_name="bays.csv",
        file=at((50, 4)),
        result=counts | how | {"map": {"box": region.box, "added": [point(50, 4).swapped], "retired": []}},
    )
    figures = administrator.get(f"/admin/jobs/{job.pk}/").context["changes"]
    assert figures == [("Rows", 1), ("Spaces", 1), ("To add", 1), ("To keep", 0), ("To retire", 0)]
    apply(administrator)
    assert SpaceSource.objects.get(name="bays").spaces.count() == 1
