import io
import zipfile
import zlib
from contextlib import suppress

import pytest
from django.apps import apps
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile

from parking.console.jobs import cutting, runner
from parking.importers.activity import sheets
from parking.models import ActivityImport, Job, StaffScope
from tests.support import activity
from tests.support.console import signed_in

PLATE, CARD = "ZZ9PLATE", "4111111111111111"
FILE = f"""meter,start,minutes,grace,plate,card,remark
b0,01/02/2024 10:00,60,30,{PLATE},{CARD},15 min
{PLATE},01/02/2024 10:00,60,30,{PLATE},{CARD},15 min
b1,{PLATE},{CARD},30,{PLATE},{CARD},15 min
"""
READING = {"id": "meter", "start": "start", "minutes": "minutes", "dates": "day-first"}


@pytest.fixture
def staff(region, put):
    put(*activity.SPACES)
    return signed_in("Administrator")


def post(client, address, text=None, **data):
    """Gives the page that follows once the job has run."""
    data |= {"file": SimpleUploadedFile("paid.csv", text.encode())} if text else {}
    answer = client.post(f"/admin/{address}/", data)
    assert_nothing_personal_is_stored()
    if answer.status_code == 302:
        runner.run_all()
        assert_nothing_personal_is_stored()
        answer = client.get(answer.url, follow=True)
    return answer.content.decode()


def assert_nothing_personal_is_stored():
    for model in apps.get_models():
        for value in (value for row in model._base_manager.values_list() for value in row):
            data = bytes(value) if isinstance(value, bytes | memoryview) else str(value).encode()
            with suppress(zlib.error):
                data = zlib.decompress(data)
            with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(data)) as archive:
                data = b"".join(map(archive.read, archive.namelist()))
            assert PLATE.encode() not in data, model
            assert CARD.encode() not in data, model


def test_a_file_is_asked_about_previewed_applied_and_undone_with_no_plate_ever_stored(staff, region):
    page = post(staff, "activity/town/upload", FILE, kind="payments")
    assert "could be 2024-02-01 or 2024-01-02" in page
    assert 'name="apply"' not in page
    job = Job.objects.get().pk

    page = post(staff, f"activity/jobs/{job}/read-again", **READING | {"minutes": "grace"})
    assert "Thu 1 February 2024, 10:00 – 10:30" in page
    assert not ActivityImport.objects.exists()
    skipped = staff.get(f"/admin/jobs/{job}/skipped.csv").content.decode().splitlines()
    assert skipped[1:] == ["3,no space has this id", "4,the time cannot be read"]

    post(staff, f"jobs/{job}/decide", apply="1")
    assert activity.cars(region, "payments", "b0") == {"2024-02-01": (4, {10: 0.5})}
    assert not Job.objects.get().file
    undo = f"activity/town/{ActivityImport.objects.get().pk}/undo"
    assert undo in staff.get("/admin/activity/").content.decode()
    assert "has been undone" in post(staff, undo)
    assert activity.cars(region, "payments", "b0") == {}


def test_a_column_that_was_not_kept_needs_the_file_again(staff):
    post(staff, "activity/town/upload", FILE, kind="payments")
    again, choices = f"activity/jobs/{Job.objects.get().pk}/read-again", READING | {"minutes": "remark"}
    assert "“remark” was not kept" in post(staff, again, **choices)
    assert "10:00 – 10:15" in post(staff, again, FILE, **choices)
    assert "No row can be used" in post(staff, again, FILE, **choices | {"id": "plate", "minutes": "card"})


def test_a_file_that_is_no_table_is_refused_on_the_form(staff):
    assert "binary data" in post(staff, "activity/town/upload", "\0\1\2abcdefgh", kind="stays")
    assert not Job.objects.exists()


def test_a_file_is_not_read_in_the_web_process_and_a_reader_that_dies_is_a_refusal(staff, monkeypatch):
    monkeypatch.delattr(sheets, "opened")
    assert "could be 2024-02-01" in post(staff, "activity/town/upload", FILE, kind="payments")
    monkeypatch.setattr(cutting, "_PROGRAM", "import os; os.kill(os.getpid(), 9)")
    assert "lack of memory" in post(staff, "activity/town/upload", FILE, kind="payments")
    assert Job.objects.count() == 1


def test_viewers_only_look_and_staff_of_other_regions_see_nothing(staff, region):
    post(staff, "activity/town/upload", FILE, kind="payments")
    job, viewer = f"/admin/activity/jobs/{Job.objects.get().pk}/", signed_in("Viewer")
    source = region.activity_imports.create(kind="counts")
    changes = "/admin/activity/town/upload/", f"{job}read-again/", f"/admin/activity/town/{source.pk}/undo/"
    assert viewer.get(job).status_code == 200
    assert [viewer.post(each).status_code for each in changes] == [403] * 3
    StaffScope.objects.create(user=User.objects.get(username="administrator"))
    assert [staff.post(each).status_code for each in (job, *changes)] == [404] * 4
