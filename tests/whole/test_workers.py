"""How Celery's processes start, and how they wait for Redis."""

import socket

import psycopg
import pytest
from kombu.exceptions import OperationalError

from fps_site.celery import app
from tests.support import maps
from tests.support.sites import prepared, until


def test_the_pause_between_tries_to_reach_redis_does_not_grow(monkeypatch):
    monkeypatch.setattr("kombu.utils.functional.sleep", lambda seconds: None)
    pauses_s = []
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        connection = app.connection_for_read(f"redis://127.0.0.1:{closed.getsockname()[1]}")
        with pytest.raises(OperationalError):
            connection.ensure_connection(lambda error, pause_s: pauses_s.append(pause_s), 20)
    assert pauses_s == [1] * 20


@pytest.mark.processes
def test_only_the_worker_for_cycles_loads_the_regions_as_it_starts(tmp_path):
    with prepared("full", tmp_path) as site:
        town = maps.grid({(200, 200): maps.parking(capacity=4)}).write(tmp_path / "town.osm")
        site.run("import_streets", town, "--region=town")
        site.env["FPS_LOG_LEVEL"] = "INFO"
        site.start_redis()
        for name in ("worker", "chores"):
            site.start_service(name)
            site.await_log(name, r"\[queues]")
        assert "Loaded the region town" in site.log("worker")
        assert "Loaded the region" not in site.log("chores")


EVIDENCE_AND_A_JOB = """
from django.utils import timezone
from parking.models import Job, Region
from parking.occupancy import activity
region = Region.objects.get()
activity.record_count(region, region.spaces.first().face_id, timezone.now(), 3, "key")
size = {"sites": 2, "drivers": 1, "levels": [0.3, 0.9]}
Job.objects.create(kind="cruising", region_slug="town", options={"size": size})
"""


@pytest.mark.processes
def test_the_worker_for_chores_starts_the_refit_and_the_jobs(tmp_path):
    with prepared("full", tmp_path) as site:
        town = maps.grid({(200, 200): maps.parking(capacity=8)}).write(tmp_path / "town.osm")
        site.run("import_streets", town, "--region=town")
        site.run("shell", "-c", EVIDENCE_AND_A_JOB)
        site.start_redis()
        for name in ("chores", "beat"):
            site.start_service(name)
        with psycopg.connect(site.env["DATABASE_URL"], autocommit=True) as database:
            fitted = "SELECT 1 FROM parking_occupancyfit WHERE version IS NOT NULL"
            until(lambda: database.execute(fitted).fetchone(), "the refit")
            ended = "SELECT state, error FROM parking_job WHERE state NOT IN ('queued', 'running')"
            assert until(lambda: database.execute(ended).fetchone(), "the job") == ("done", "")
