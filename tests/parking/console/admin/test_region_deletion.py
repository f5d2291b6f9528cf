import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.apps import apps
from django.contrib.admin.models import LogEntry
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.models import QuerySet
from django.test import Client
from django.test.utils import CaptureQueriesContext

from parking import tasks
from parking.api import rate_limits
from parking.console import access
from parking.console.jobs import runner
from parking.curb import bulk_changes, region_deletion
from parking.lib import locks
from parking.lib.errors import NotCovered, Refusal
from parking.models import BlockFace, BulkChange, Driver, Job, Observation, Region, Request, Space, belonging
from parking.reports.statistics import rollup
from parking.trips import cycle, lifecycle
from tests.support import maps, two_regions, unread
from tests.support.console import signed_in
from tests.support.trips import DOOR, NEAR, ask, assigned

# Every other table must lead to a region, or its rows would outlast it.
SHARED = {
    *("ApiKey", "StaffScope", "RuleProfile", "RuleLine", "RuleSet", "CdsPolicy"),
    *("Driver", "PushKey", "PushSubscription", "PushFailure", "Quota", "LastBackup"),
}


def url(region):
    return f"/admin/parking/region/{region.pk}/delete/"


def delete(region):
    with region_deletion.deleting(region):
        pass


def test_every_table_belongs_to_a_region_or_is_known_to_be_shared():
    models = apps.get_app_config("parking").get_models()
    assert {model.__name__ for model in models if belonging.path(model) is None} == SHARED


def test_the_database_need_not_read_a_whole_table_for_each_deleted_space_or_face():
    keys = [
        field
        for model in apps.get_models(include_auto_created=True)
        for field in model._meta.concrete_fields
        if field.related_model in (Space, BlockFace)
    ]
    assert [key for key in keys if key.db_constraint and not key.db_index] == []


def test_a_region_goes_whole_and_the_other_stays_as_it_was(load, tmp_path):
    home, far = two_regions.both(load, tmp_path)
    region, client, before = far["region"], signed_in("Administrator"), two_regions.stored(home["region"])
    doomed = {
        model: list(rows.values_list("pk", flat=True)) for model, rows in region_deletion.rows(region).items()
    }
    assert sum(map(bool, doomed.values())) > 25
    page = client.get(url(region))
    assert (
        {str(name): count for name, count in page.context["counts"]}["Spaces"] == region.spaces.count() == 9
    )
    assert "Trips under way, which end at once: 1." in page.text
    assert "so nothing was deleted" in client.post(url(region), {"slug": "town"}).text
    assert (
        "Xanadu City has been deleted." in client.post(url(region), {"slug": region.slug}, follow=True).text
    )

    assert [model for model, ids in doomed.items() if model._base_manager.filter(pk__in=ids)] == []
    for model in apps.get_models(include_auto_created=True):
        for key in (field for field in model._meta.concrete_fields if field.is_relation):
            pointing = model._base_manager.exclude(**{key.name: None})
            assert not pointing.exclude(**{f"{key.attname}__in": key.related_model._base_manager.all()}), key
    assert two_regions.stored(home["region"]) == before
    entry = LogEntry.objects.latest("pk")
    assert (entry.user.username, entry.object_repr, entry.is_deletion()) == (
        "administrator",
        "Xanadu City",
        True,
    )
    for who in (far["user"], far["apikey"]):
        assert not access.regions_of(who)
    assert client.get(url(region)).status_code == 404
    assert {client.get(path).status_code for path in ("/admin/", "/admin/admin/logentry/")} == {200}


def test_the_work_does_not_grow_with_the_region(load, admin_client):
    def queries(capacity):
        region = load(maps.grid({(200, 200): maps.parking(capacity=capacity)}))
        with CaptureQueriesContext(connection) as made:
            admin_client.get(url(region))
            admin_client.post(url(region), {"slug": "town"})
        assert not any('"parking_space"."lat"' in query["sql"] for query in made)
        return len(made)

    queries(1)
    assert queries(2) == queries(20)
    assert not Region.objects.exists()


def test_a_failure_half_way_deletes_nothing(region, admin_client, monkeypatch):
    before, raw_delete = two_regions.stored(region), QuerySet._raw_delete

    def failing(rows, using):
        if rows.model is Region:
            raise OSError
        return raw_delete(rows, using)

    monkeypatch.setattr(QuerySet, "_raw_delete", failing)
    with pytest.raises(OSError):
        admin_client.post(url(region), {"slug": "town"})
    assert (two_regions.stored(region), LogEntry.objects.count()) == (before, 0)


def test_a_running_job_keeps_the_region_and_a_waiting_one_goes_with_it(region, monkeypatch):
    job = Job.objects.create(kind="streets", region_slug="town", state="running")
    with pytest.raises(Refusal, match="is running"):
        delete(region)
    job.state = "queued"
    job.save()
    delete(region)
    monkeypatch.setattr(runner, "_work", lambda job: pytest.fail("It would bring the region back."))
    runner._run(job)
    assert not Job.objects.exists()


def test_a_bulk_change_of_two_regions_can_still_be_undone_in_the_one_that_stays(region, load, admin_user):
    other = load(maps.grid({(0, 0): maps.parking(capacity=3)}), "other")
    ids = list(Space.objects.values_list("id", flat=True))
    bulk_changes.make(ids, "closed", {"closed": True}, "Close", admin_user.pk)
    delete(region)
    assert len(bulk_changes.undo(change := BulkChange.objects.get(), admin_user.pk)) == 3
    assert (change.count, change.left_alone) == (3, [])
    delete(other)
    assert not BulkChange.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_drivers_and_work_that_was_under_way_get_a_clean_end(region, tmp_path):
    driver, token = Driver.objects.sign_up()
    trip = lifecycle.create(driver, NEAR, DOOR)
    late = lifecycle.driving.drafted(Driver.objects.sign_up()[0], NEAR, DOOR, lifecycle.Wishes(), "")
    phone = Client(headers={"Authorization": f"Bearer {token}"})
    delete(region)
    answer = phone.post(f"/api/v1/requests/{trip.pk}/position/", NEAR._asdict(), "application/json")
    assert (answer.status_code, answer.json()["code"]) == (404, "not_found")
    with pytest.raises(NotCovered):
        lifecycle.driving.stored(late, bool)
    assert cycle.run(region.pk) == 0
    lifecycle.sweep(region)
    rollup.run(region)
    with pytest.raises(Refusal, match="deleted"):
        unread.put(region, tmp_path, "2P")
    tasks.roll_up()
    assert not Space.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_it_waits_for_a_running_cycle(region, monkeypatch):
    assigned(), ask()
    began, may_end = threading.Event(), threading.Event()

    def cycling():
        with locks.cycling(region.pk):
            began.set()
            may_end.wait(60)
        connection.close()

    with ThreadPoolExecutor() as pool:
        pool.submit(cycling)
        began.wait(60)
        with monkeypatch.context() as impatient, pytest.raises(Refusal, match="busy"):
            impatient.setattr(region_deletion, "_CYCLE_WAIT_S", 0.1)
            delete(region)
        threading.Timer(0.1, may_end.set).start()
        delete(region)
    assert not Region.objects.exists()


def test_the_command_asks_first(region):
    with pytest.raises(CommandError, match=r"8 spaces.*--yes"):
        call_command("delete_region", "--region=town")
    call_command("delete_region", "--region=town", "--yes")
    assert not Region.objects.exists()


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
def test_no_call_of_a_driver_fails_while_their_region_goes(region, monkeypatch):
    monkeypatch.setattr(rate_limits, "BURST_S", 10_000)
    monkeypatch.setattr(rate_limits, "_paid_up", {})
    under_way, ends = threading.Barrier(5), {"position": NEAR._asdict(), "destination": DOOR._asdict()}

    def drive(token):
        phone, statuses = Client(headers={"Authorization": f"Bearer {token}"}), []

        def post(path, body=None):
            answer = phone.post(f"/api/v1/requests/{path}", body or {}, "application/json")
            statuses.append(answer.status_code)
            return answer.json()

        try:
            while (trip := post("", ends)).get("code") != "outside_regions":
                if len(statuses) == 1:
                    under_way.wait(120)
                for step, body in (
                    ("position", ends["position"]),
                    ("parked", {"position": DOOR._asdict()}),
                    ("left", None),
                ):
                    post(f"{trip.get('id')}/{step}/", body)
        finally:
            connection.close()
        return statuses

    with ThreadPoolExecutor(4) as pool:
        drives = [pool.submit(drive, Driver.objects.sign_up()[1]) for _ in range(4)]
        under_way.wait(120)
        delete(region)
    assert max(status for each in drives for status in each.result()) < 500
    assert not (Request.objects.exists() or Observation.objects.exists())
