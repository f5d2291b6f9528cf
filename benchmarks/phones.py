"""Drivers who make whole trips over HTTP as the app does, and never tap.

They obey `poll_after_s`, name the routes that they hold, call at once after a wrong turn, and report parking
by position. As one parks another sets off, so the number on their way stays the same.
"""

import asyncio
import itertools
import json
import math
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from benchmarks.cars import Answer, Car
from benchmarks.light_client import LightClient
from benchmarks.traffic import Demand
from parking.curb.inventory import inventory_of
from parking.models import Region
from tests.support.sites import Site

# Each phone has an address of its own, as if behind the proxy.
SETTINGS = {"FPS_TRUSTED_PROXIES": "1", "FPS_LOG_LEVEL": "INFO"}
_STAY_S, _TRIPS_EACH, _ACCURACY_M = (60, 180), 8, 10
# The app takes this long to notice that the car is parked, and this long to try a call again.
_NOTICING_S, _RETRY_S = 50, 4
# A driver who has been offered nothing for this long gives up.
_PATIENCE_S = 120
_STUCK = "no_space_in_reach", "all_spaces_taken"


class Call(NamedTuple):
    at_s: float  # when it was due, so that a late client hides no slow answer
    seconds: float
    status: int  # 0 for no answer


class Wait(NamedTuple):
    """From the first answer that says a search route is to come, to the one that has it."""

    at_s: float
    seconds: float  # infinite until then


class Cycle(NamedTuple):
    began_s: float
    seconds: float
    region: str
    worker: str


class Phones:
    def __init__(self, site: Site) -> None:
        self._site, self.calls, self.waits, self.made = site, list[Call](), list[Wait](), Counter[str]()
        self._drivers: list[Iterator[Answer]] = []
        self._idle, self._numbers = list[str](), itertools.count()  # a phone is its headers
        self._rng = np.random.default_rng(1)

    def add(self, region: Region, count: int, venues: int) -> None:
        curb = inventory_of(region).curb
        network, demand = curb.network, Demand(curb, venues)
        spots, doors = demand.trips(count * _TRIPS_EACH, 500)
        ends = (
            network.plane.to_lon_lat(xy) for xy in (network.streets.at(spots.edge, spots.offset_m)[0], doors)
        )
        trips = [
            {
                "position": {"lon": a[0], "lat": a[1]},
                "destination": {"lon": b[0], "lat": b[1]},
                "allow_paid": True,
            }
            for a, b in zip(*(each.tolist() for each in ends), strict=True)
        ]
        self._drivers += [itertools.cycle(trips[number::count]) for number in range(count)]

    async def drive(self, joining_s: float) -> None:
        """Until it is cancelled."""
        with closing(LightClient(self._site.url)) as self._client:
            async with asyncio.TaskGroup() as self._tasks:
                for trips in self._drivers:
                    self._tasks.create_task(self._one_after_another(trips, self._rng.uniform(0, joining_s)))

    async def _one_after_another(self, trips: Iterator[Answer], first_s: float) -> None:
        await asyncio.sleep(first_s)
        phone, answer = await self._set_off(next(trips))
        for trip in trips:
            ended = phone, f"requests/{answer['id']}", await self._drive(phone, answer)
            phone, answer = await self._set_off(trip)
            self._tasks.create_task(self._end(*ended))

    async def _set_off(self, trip: Answer) -> tuple[str, Answer]:
        if self._idle:
            phone = self._idle.pop()
        else:
            address = "198.18.{}.{}".format(*divmod(next(self._numbers), 256))
            phone = f"X-Forwarded-For: {address}\r\nAccept-Language: en\r\nContent-Type: application/json\r\n"
            phone += f"Authorization: Bearer {(await self._call('drivers', phone))['token']}\r\n"
        return phone, await self._call("requests", phone, trip)

    async def _drive(self, phone: str, answer: Answer) -> dict[str, float] | None:
        """Where the car is parked, or None for a driver who gives up."""
        if not answer["route"]:
            return None
        car, path = Car(answer, self._rng), f"requests/{answer['id']}/position"
        awaited, stood_s, stuck_s = None, 0.0, 0.0
        while stuck_s < _PATIENCE_S:
            stuck = bool(answer["notice"]) and answer["notice"]["code"] in _STUCK
            awaited = self._note_wait(awaited, answer, stuck)
            wait_s, astray = car.drive(answer["poll_after_s"])
            stood_s, stuck_s = (stood_s + wait_s) * car.parked, (stuck_s + wait_s) * stuck
            if stood_s > _NOTICING_S:
                return car.position()
            body = car.position(astray) | {"accuracy_m": _ACCURACY_M, "route_key": answer["route_key"]}
            answer = await self._call(path, phone, body, after_s=wait_s)
            self.made["unchanged"] += bool(answer["unchanged"])
            if not car.parked:
                car.hear(answer)
        return None

    def _note_wait(self, awaited: int | None, answer: Answer, stuck: bool) -> int | None:
        """The index of this driver's open wait. An answer that no space is to be had ends it too."""
        if awaited is None and answer["provisional"]:
            self.waits.append(Wait(time.time(), math.inf))
            return len(self.waits) - 1
        if awaited is not None and (answer["search"] or (stuck and not answer["provisional"])):
            since_s = self.waits[awaited].at_s
            self.waits[awaited] = Wait(since_s, time.time() - since_s)
            self.made["told that no space is to be had"] += not answer["search"]
            return None
        return awaited

    async def _end(self, phone: str, path: str, car: dict[str, float] | None) -> None:
        if car is None:
            await self._call(f"{path}/cancel", phone)
        else:
            body = {"position": {"lat": car["lat"], "lon": car["lon"]}, "accuracy_m": _ACCURACY_M}
            answer, stay_s = await self._call(f"{path}/parked", phone, body), self._rng.uniform(*_STAY_S)
            while stay_s > (wait_s := answer["poll_after_s"]):
                answer, stay_s = await self._call(path, phone, method="GET", after_s=wait_s), stay_s - wait_s
            await self._call(f"{path}/left", phone, after_s=stay_s)
        self._idle.append(phone)

    async def _call(
        self, path: str, phone: str, body: Any = None, method: str = "POST", after_s: float = 0
    ) -> Answer:
        """Repeats a call that fails. A refusal ends the benchmark."""
        sent = b"" if body is None else json.dumps(body).encode()
        while True:
            at_s = time.time() + after_s
            await asyncio.sleep(after_s)
            status, text = await self._client.call(method, f"/api/v1/{path}/", phone, sent)
            self.calls.append(Call(at_s, time.time() - at_s, status))
            if 0 < status < 500:
                assert status < 400, f"{path}: {text!r}"
                self.made[path.rpartition("/")[2] if method == "POST" else "read"] += 1
                return json.loads(text)
            after_s = _RETRY_S


def cycles(site: Site, *workers: str) -> list[Cycle]:
    """From the workers' logs."""
    found = []
    for worker in workers:
        for line in (json.loads(line) for line in site.log(worker).splitlines() if '"duration_s"' in line):
            began_s = datetime.fromisoformat(line["time"]).timestamp() - line["duration_s"]
            found.append(Cycle(began_s, line["duration_s"], line["region"], worker))
    return sorted(found)
