"""The simulator's `Server`, over HTTP in the test's own process."""

import numpy as np

from allocator.policies.trip import Fix
from parking import tasks
from parking.curb.inventory import inventory_of
from parking.management.demo.drivers import LiveServer
from parking.models import Request
from tests.support.api import signed_up

EPOCH_S = 1_780_653_600  # ten o'clock UTC on Friday 5 June 2026


class HttpServer(LiveServer):
    """Keeps each driver's last answer. What they drive is read from the stored course, as in the demo."""

    def __init__(self, region, clock, ids=None, **wishes):
        super().__init__(region, inventory_of(region).ids if ids is None else ids, np.random.default_rng(0))
        self.answers, self._clients, self._clock, self._wishes = {}, {}, clock, wishes

    def ask(self, driver, xy, destination_xy, now_s):
        """A moment apart, as the order of arrival counts."""
        self._clients[driver] = self._clients.get(driver) or signed_up()
        ends = {"position": self._point(xy)._asdict(), "destination": self._point(destination_xy)._asdict()}
        self.report(driver, "", now_s + driver / 1e5, **ends, **self._wishes)
        self._trips[driver] = Request.objects.get(pk=self.answers[driver]["id"])

    def position(self, driver, fix, now_s):
        self.report(
            driver,
            "position",
            now_s,
            **self._point(fix.xy)._asdict(),
            heading=fix.heading,
            accuracy_m=fix.accuracy_m,
        )
        return self.read(driver)

    def hand_off(self, driver, now_s):
        self.report(driver, "hand-off", now_s)

    def taken(self, driver, space, whole_block, now_s):
        self.report(driver, "taken", now_s, space=int(self._ids[space]), whole_block=whole_block)

    def parked(self, driver, where, now_s):
        if isinstance(where, int):
            self.report(driver, "parked", now_s, space=int(self._ids[where]))
        else:
            self.report(
                driver, "parked", now_s, position=self._point(where.xy)._asdict(), accuracy_m=where.accuracy_m
            )

    def left(self, driver, now_s):
        self.report(driver, "left", now_s)

    def cancel(self, driver, now_s):
        self._clock.move_to(EPOCH_S + now_s, tick=False)
        super().cancel(driver, now_s)
        self.answers[driver] = (
            self._clients[driver].get(f"/api/v1/requests/{self.answers[driver]['id']}/").json()
        )

    def cycle(self, now_s):
        self._clock.move_to(EPOCH_S + now_s, tick=False)
        if now_s % 10 == 0:
            tasks.sweep()
        tasks.tick()

    def as_received(self, value):
        """A position after its way through degrees. On a grid, its last bit can settle a tie."""
        if isinstance(value, Fix):
            return value._replace(xy=self.as_received(value.xy))
        return self._plane.xy_of(*self._point(value)) if isinstance(value, tuple) else value

    def report(self, driver, call, now_s, **body):
        self._clock.move_to(EPOCH_S + now_s, tick=False)
        path = f"{self.answers[driver]['id']}/{call}/" if call else ""
        response = self._clients[driver].post(f"/api/v1/requests/{path}", body)
        assert response.status_code < 300, response.content
        self.answers[driver] = response.json()
