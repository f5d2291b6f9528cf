"""Real processes under load, and the faults that befall them. Each fault returns once its cause is mended."""

import os
import signal
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

from tests.faults import history
from tests.faults.crowd import Crowd
from tests.support import deployment, maps
from tests.support.cluster import cluster
from tests.support.sites import Phone, Site, until
from tests.support.trips import DOOR, NEAR

_CYCLING = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND classid = x'465002'::int"


class Trial:
    def __init__(self, site, pg_ctl, drivers, outage_s):
        self.site, self._pg_ctl, self._drivers, self._outage_s = site, pg_ctl, drivers, outage_s

    @contextmanager
    def loaded(self):
        crowd = Crowd(self.site.url, self._drivers)
        try:
            self.first_assignment_after(time.time())
            yield crowd
        finally:
            crowd.abandon()

    def suffer(self, fault):
        """What the checker finds, the seconds from the mend to an assignment, and the calls answered."""
        with self.loaded() as crowd:
            getattr(self, fault)()
            resumed_s = self.first_assignment_after(time.time())
            crowd.finish()
        return (
            history.violations(history.read(self.site), crowd.acknowledged),
            resumed_s,
            len(crowd.acknowledged),
        )

    def first_assignment_after(self, since_s):
        def later():
            return [
                each.assigned_s
                for each in history.read(self.site).changes
                if (each.assigned_s or 0) > since_s
            ]

        return min(until(lambda: time.sleep(0.5) or later(), "an assignment")) - since_s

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

    def _await_cycles(self, count):
        goal = len(history.read(self.site).cycles_s) + count
        until(lambda: time.sleep(0.5) or len(history.read(self.site).cycles_s) >= goal, "more cycles")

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
