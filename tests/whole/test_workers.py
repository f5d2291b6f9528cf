"""How Celery's processes start, and how they wait for Redis."""

import socket

import pytest
from kombu.exceptions import OperationalError

from fps_site.celery import app
from tests.support import maps
from tests.support.sites import prepared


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
