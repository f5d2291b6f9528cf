"""Real processes under load, and the faults that befall them. Each fault returns once its cause is mended."""

import os
import signal
import time
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import urlsplit

from tests.faults import checker, history
from tests.faults.crowd import Crowd
from tests.faults.history import Change, Cycle
from tests.support import deployment, maps
from tests.support.cluster import cluster
from tests.support.sites import Phone, Site, until
from tests.support.trips import DOOR, NEAR

_CYCLING = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND classid = x'465002'::int"


class Outcome(NamedTuple):
    violations: list[str]
    resumed_s: float  # from the mend
    done: dict[str, int]


class Trial:
    def __init__(self, site, pg_ctl, drivers, outage_s):
        self.site, self._pg_ctl, self._drivers, self._outage_s = site, pg_ctl, drivers, outage_s

    @contextmanager
    def loaded(self):
        history.clear(self.site)
        crowd = Crowd(self.site.url, self._drivers)
        try:
            self._await_guidance()
            yield crowd
        finally:
            crowd.abandon()

    def suffer(self, fault):
        """The crowd drives on after the mend until it has done all that the checker is about."""
        with self.loaded() as crowd:
            getattr(self, fault)()
            resumed_s = self._await_guidance()
            self.watch(
                lambda found: crowd.raise_refusals() or all(checker.exercised(found).values()),
                "routes, passing and undo",
            )
            crowd.finish()
        found = history.read(self.site)
        done = {"calls": len(crowd.acknowledged)} | checker.exercised(found)
        return Outcome(checker.violations(found, crowd.acknowledged), resumed_s, done)

    def watch(self, condition, what, after=0, patience_s=90):
        return until(lambda: time.sleep(0.5) or condition(history.read(self.site, after)), what, patience_s)

    def _await_guidance(self):
        """The seconds until a space has been given and a search route planned."""
        since_s, after = time.time(), history.length(self.site)

        def both(found):
            changes = found.of(Change)
            courses = filter(None, (checker.decoded(each.course) for each in changes))
            given = [each.assigned_at for each in changes if (each.assigned_at or 0) > since_s]
            planned = [each.planned_s for each in courses if len(each.stops) and each.planned_s > since_s]
            return given and planned and max(min(given), min(planned))

        return self.watch(both, "a space and a route", after) - since_s

    def kill_a_worker_mid_cycle(self):
        with history.connect(self.site) as database:
            deadline = time.monotonic() + 90
            while True:
                assert time.monotonic() < deadline, "No cycle was caught running"
                if database.execute(_CYCLING).fetchone()[0]:
                    self._signal("worker", signal.SIGSTOP)
                    time.sleep(0.1)
                    if database.execute(_CYCLING).fetchone()[0]:
                        break
                    self._signal("worker", signal.SIGCONT)
        self._kill("worker")
        self.site.start_service("worker")

    def kill_the_web_server(self):
        self._kill("web")
        self.site.start_web()

    def run_two_beats(self):
        second = self.site.start("second beat", *deployment.command("beat"))
        self._await_cycles(6)
        second.terminate()

    def stop_the_workers(self):
        self._stop("worker", "chores")
        time.sleep(self._outage_s)
        for name in ("worker", "chores"):
            self.site.start_service(name)

    def restart_redis_empty(self):
        phone = Phone(self.site.url)
        phone.ask(NEAR._asdict(), DOOR._asdict())
        space = phone.await_state("ASSIGNED")["space"]["id"]
        self._kill("redis")
        time.sleep(self._outage_s)
        assert [phone.call("parked", space=space)["state"], phone.call("left")["state"]] == ["PARKED", "DONE"]
        self.site.start_redis()

    def crash_postgresql(self):
        self._pg_ctl("stop", "-m", "immediate")
        time.sleep(min(self._outage_s, 10))
        self._pg_ctl("start")

    def deliver_each_task_twice(self):
        self.restart_celery("tests.faults.deliver_twice")
        self._await_cycles(6)

    def kill_embedded_serve(self):
        self._kill("web")
        self.site.start("web", *self.site.command, "serve", "--port", urlsplit(self.site.url).port)

    def restart_celery(self, tamper):
        self._stop("beat", "worker", "chores")
        own, self.site.env = (
            self.site.env,
            self.site.env | {"DJANGO_SETTINGS_MODULE": "tests.faults.settings", "FPS_TEST_TAMPER": tamper},
        )
        for name in ("worker", "chores", "beat"):
            self.site.start_service(name)
        self.site.env = own

    def restart_embedded(self, tamper):
        self._stop("web")
        serve = f"import {tamper}, django.core.management as fps; fps.call_command('serve', port=0)"
        self.site.start("web", *self.site.command, "shell", "-c", serve)
        self.site.url = self.site.await_log("web", r"http://[\d.]+:\d+")[0]

    def _await_cycles(self, count):
        self.watch(lambda found: len(found.of(Cycle)) >= count, "more cycles", history.length(self.site))

    def _signal(self, name, number):
        os.killpg(self.site.processes[name].pid, number)

    def _kill(self, name):
        self._signal(name, signal.SIGKILL)
        self.site.processes[name].wait()

    def _stop(self, *names):
        for name in names:
            self.site.processes[name].terminate()
        for name in names:
            self.site.processes[name].wait(60)


FULL = [
    "kill_a_worker_mid_cycle",
    "kill_the_web_server",
    "run_two_beats",
    "stop_the_workers",
    "restart_redis_empty",
    "crash_postgresql",
    "deliver_each_task_twice",
]


@contextmanager
def trial(folder, full, drivers, outage_s):
    """There are spaces for two drivers in three."""
    folder.mkdir(exist_ok=True)
    with Site(folder, FPS_TILE_URL="", FPS_SIGNUPS_PER_HOUR="100000") as site:
        site.env["DATABASE_URL"], pg_ctl = site.enter_context(cluster()) if full else ("", None)
        site.run("migrate")
        town = maps.grid({(200, 200): maps.parking(capacity=2 * drivers // 3)})
        site.run("import_streets", town.write(folder / "town.osm"), "--region=town")
        history.record(site)
        site.start_full() if full else site.start_embedded()
        yield Trial(site, pg_ctl, drivers, outage_s)
