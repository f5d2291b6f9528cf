import os
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.sessions.models import Session
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.mail import send_mail
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import get_resolver, reverse
from django.utils import timezone

from parking import tasks
from parking.console.jobs import runner
from parking.models import Delivery, Job, LastImport, Space, Subscription
from parking.reports import deliveries
from parking.reports.curb import search_curve
from tests.support import lists
from tests.support.console import signed_in

LIST = lists.table((230, -4, {"id": "a"}), (240, -4, {"id": "b"}), (9000, 9000, {"id": "far"})).encode()


@pytest.fixture(autouse=True)
def later(time_machine, db):
    def later(days):
        time_machine.shift(timedelta(days))
        tasks.forget()

    time_machine.move_to("2026-06-05 10:00Z", tick=False)
    return later


@pytest.fixture
def staff(db, settings):
    settings.SESSION_COOKIE_AGE = 1000 * 86_400
    return signed_in("Administrator")


def previewed(staff, region):
    staff.post("/admin/import-spaces/", {"region": region.pk, "file": SimpleUploadedFile("meters.csv", LIST)})
    runner.run_all()
    return Job.objects.get(state="preview")


def apply(staff, job):
    staff.post(f"/admin/jobs/{job.pk}/decide/", {"apply": 1})
    runner.run_all()


def job(kind, state="done", slug="town"):
    return Job.objects.create(kind=kind, state=state, region_slug=slug, next_try_at=None)


def test_a_preview_that_nobody_decides_on_loses_its_upload_and_cannot_be_applied(region, staff, later):
    waiting = previewed(staff, region)
    later(14)
    assert all(Job.objects.values_list("file", "result", "skipped_rows").get(state="preview"))
    later(1)
    assert not any(Job.objects.values_list("file", "result", "skipped_rows").get(state="discarded"))
    apply(staff, waiting)
    assert Space.objects.count() == 8
    assert "when a preview has waited for 14 days" in staff.get(f"/admin/jobs/{waiting.pk}/").text


def test_a_preview_that_is_read_again_has_its_time_afresh(region, staff, later):
    previewed(staff, region)
    later(13)
    Job.objects.start_afresh(state="queued")
    runner.run_all()
    later(13)
    assert Job.objects.get().state == "preview"


def test_an_import_can_be_undone_after_its_job_has_gone(region, staff, later):
    apply(staff, previewed(staff, region))
    later(90)
    assert Job.objects.get().state == "done"
    later(1)
    assert (Job.objects.count(), Space.objects.in_service().count()) == (0, 10)
    staff.post("/admin/sources/town/undo/", {"at": LastImport.objects.get().at.isoformat()})
    runner.run_all()
    assert (Job.objects.get().state, Space.objects.in_service().count()) == ("done", 8)


def test_only_waiting_and_running_jobs_outlast_any_time_and_no_upload_is_read(later):
    for kind in set(Job.Kind) - {Job.Kind.CRUISING}:
        for state in Job.State:
            job(kind, state)
    with CaptureQueriesContext(connection) as queries:
        later(731)
    assert sorted(Job.objects.values_list("state", flat=True)) == 7 * ["queued"] + 7 * ["running"]
    assert not [each for each in queries if '"parking_job"."file"' in each["sql"]]


@pytest.mark.parametrize(("days", "after", "left"), [(730, 730, 2), (730, 731, 0), (7, 8, 0), (0, 9999, 2)])
def test_answers_are_kept_for_the_set_time(later, settings, days, after, left):
    assert settings.FPS_KEEP_SIMULATIONS_DAYS == 730
    settings.FPS_KEEP_SIMULATIONS_DAYS = days
    job("what_if"), job("simulation")
    later(after)
    assert Job.objects.count() == left


def test_each_region_keeps_the_curve_that_its_page_shows_and_the_failure_since(region, later):
    *_, shown, _, failed = (
        job("cruising", state) for state in ("done", "failed", "done", "failed", "failed")
    )
    others = job("cruising", slug="other")
    later(1000)
    assert list(search_curve.jobs(region)) == [failed, shown]
    assert Job.objects.get(region_slug="other") == others


def test_every_link_to_a_job_that_has_gone_says_why(region, staff, later):
    gone = job("what_if").pk
    later(731)
    routes = get_resolver().namespace_dict["admin"][1].reverse_dict
    names = {name for name in routes if isinstance(name, str) and "job" in name.split("-")}
    assert len(names) >= 9
    for name in names - {"job-progress"} | {"activity-read-again"}:  # only a script asks for progress
        answer = staff.post(reverse(f"admin:{name}", args=[gone]))
        assert (name, answer.status_code, "kept for 730 days" in answer.text) == (name, 404, True)
    assert "kept for 90 days" in staff.get(f"/admin/parking/job/{gone}/change/", follow=True).text


@pytest.fixture
def report(region):
    subscription = Subscription.objects.create(region=region, name="Report", frequency="weekly")
    subscription.recipients.create(email="clerk@example.org")
    return subscription


def settle(**values):
    """Those that are due. Returns their number."""
    return Delivery.objects.filter(pk__in=deliveries.due()).update(next_try_at=None, **values)


@pytest.mark.parametrize("sent", [True, False], ids=["sent", "given up"])
def test_no_report_is_sent_again_once_its_delivery_has_gone(report, later, sent):
    report.recipients.create(email="mayor@example.org")
    for _ in range(30):
        later(7)
        assert settle(sent_at=timezone.now() if sent else None) == 2
    assert Delivery.objects.count() == 2 * (13 if sent else 12)


def test_a_paused_report_goes_on_from_its_last_delivery_however_old(report, later):
    later(21)
    deliveries.send_now(report)
    assert settle(sent_at=timezone.now()) == 4
    Subscription.objects.update(frequency="daily", since=timezone.now())
    later(2)
    assert settle(sent_at=timezone.now()) == 2
    later(140)
    assert sorted(Delivery.objects.values_list("frequency", "by_hand")) == [
        ("daily", False),
        ("weekly", False),
    ]
    assert settle() == 140


def test_a_delivery_that_is_still_to_be_tried_stays(report, later):
    later(200)
    waiting = deliveries.due()
    later(200)
    assert sorted(Delivery.objects.values_list("pk", flat=True)) == sorted(waiting)


def test_old_mail_files_go_and_other_files_stay(later, settings, tmp_path):
    settings.FPS_DATA_DIR, settings.EMAIL_FILE_PATH = tmp_path, tmp_path / "mail"
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    send_mail("Report", "", None, ["clerk@example.org"])
    (notes := tmp_path / "mail" / "my-notes.log").touch()
    for path in notes.parent.iterdir():
        os.utime(path, 2 * (timezone.now().timestamp(),))
    later(90)
    assert len(list(notes.parent.iterdir())) == 2
    later(1)
    assert list(notes.parent.iterdir()) == [notes]


def test_sessions_and_wrong_passwords_go(client, later):
    signed_in("Viewer")
    client.post("/admin/login/", {"username": "viewer", "password": "wrong"})
    later(0)
    assert (Session.objects.count(), AccessAttempt.objects.count()) == (1, 1)
    later(2)
    assert (Session.objects.count(), AccessAttempt.objects.count()) == (0, 0)
