"""Drivers who make one short trip after another, for too few spaces, and repeat unanswered calls.

Half of them follow their search route and pass spaces. The others tap, as an old app does. Both undo reports.
"""

import itertools
import math
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import requests

from tests.support import maps
from tests.support.trips import DOOR, NEAR

_PATIENCE_S = 240
_SPEED_MPS, _STEP_S, _LONGEST_STEP_S = 20, 0.5, 1
# A follower drives this far before a space is free, and gives up after that far. The curb begins at 50 m.
_FULL_M, _FARTHEST_M = (90, 200), 300
# Long enough for the others' routes to be planned again.
_LONG_STAY_S = 25


class Answer(NamedTuple):
    call: str
    request: str
    state: str
    space: int | None
    stay_minutes: int
    key: str = ""


class Crowd:
    def __init__(self, url, size):
        self.api, self.ending, self._pool = f"{url}/api/v1", threading.Event(), ThreadPoolExecutor(size)
        self.acknowledged, self.abandoned = [], False
        self._drivers = [self._pool.submit(_Driver(self, number).run) for number in range(size)]

    def raise_refusals(self):
        for driver in self._drivers:
            if driver.done():
                driver.result()

    def finish(self):
        """Each driver ends the trip that they are on. A refusal of any call is raised here."""
        self.ending.set()
        for driver in self._drivers:
            driver.result()

    def abandon(self):
        self.abandoned = True
        self.ending.set()
        self._pool.shutdown()


class _Driver:
    def __init__(self, crowd, number):
        self._crowd, self._number, self._rng = crowd, number, random.Random(number)
        self._session, self._trip = requests.Session(), None

    def run(self):
        with self._session:
            for turn in itertools.count(self._number // 2):
                if self._crowd.ending.is_set():
                    return
                self._session.headers["Authorization"] = f"Bearer {self._send('drivers/')['token']}"
                self._trip = None
                ends = {"position": NEAR._asdict(), "destination": DOOR._asdict()}
                self._call("create", **ends, stay_minutes=30, heading=90)
                if place := self._follow() if self._number % 2 else self._tap():
                    self._stay(place, turn)
                else:
                    self._call("cancel")

    def _tap(self):
        self._call("assign-now")
        space = self._await_space()
        if self._rng.random() < 0.1:
            return None
        if (
            space and self._rng.random() < 0.2
        ):  # from afar, so that the few spaces stay on offer to the others
            self._call("position", lat=NEAR.lat - 0.05, lon=NEAR.lon)
            self._call("taken", space=space)
            space = self._await_space()
        time.sleep(self._rng.random())
        return space and {"space": space}

    def _await_space(self):
        deadline = time.monotonic() + _PATIENCE_S
        while not (space := self._call("position", **NEAR._asdict())["space"]):
            assert time.monotonic() < deadline, f"{self._trip['id']} never got a space"
            if self._crowd.ending.wait(self._rng.uniform(0.3, 0.7)):
                return None
        return space["id"]

    def _follow(self):
        car, heading, driven_m, full_m = NEAR, 90, 0, self._rng.uniform(*_FULL_M)
        last_s = time.monotonic()
        while driven_m < _FARTHEST_M and not self._crowd.ending.wait(_STEP_S):
            step_m, last_s = _SPEED_MPS * min(time.monotonic() - last_s, _LONGEST_STEP_S), time.monotonic()
            if search := self._trip["search"]:
                car, heading = _onward(search["geometry"]["coordinates"], step_m)
                driven_m += step_m
            search = self._call("position", **car._asdict(), heading=heading, accuracy_m=5)["search"]
            beside = search and search["stretches"][0]["from_m"] < 5
            if beside and driven_m > full_m:
                return {"position": car._asdict(), "accuracy_m": 5}
        return None

    def _stay(self, place, turn):
        assert self._report("parked", **place)["state"] == "PARKED"
        if turn % 3 == 0:
            assert self._report("undo", key="too early")["state"] in ("WAIT", "READY", "ASSIGNED")
            time.sleep(self._rng.random())
            self._report("parked", **place)
            self._call("undo", key="too early")  # a repeat that the next report has overtaken
        self._call("extend", minutes=5, key="once")
        assert (self._trip["state"], self._trip["stay_minutes"]) == ("PARKED", 35)
        self._crowd.ending.wait(_LONG_STAY_S if self._number % 12 == 2 else self._rng.random())
        self._report("left")
        if turn % 3 == 1:
            time.sleep(self._rng.random())
            assert self._report("undo", key="still here")["state"] == "PARKED"
            self._report("left")

    def _report(self, name, **body):
        """Half the answers are lost on the way to the phone, which calls again."""
        if self._rng.random() < 0.5:
            self._call(name, **body)
        return self._call(name, **body)

    def _call(self, name, **body):
        trip = self._trip = self._send(
            f"requests/{self._trip['id']}/{name}/" if self._trip else "requests/", body
        )
        told = trip["state"], trip["space"] and trip["space"]["id"], trip["stay_minutes"]
        self._crowd.acknowledged.append(Answer(name, trip["id"].replace("-", ""), *told, body.get("key", "")))
        return trip

    def _send(self, path, body=None):
        deadline = time.monotonic() + _PATIENCE_S
        while not self._crowd.abandoned and time.monotonic() < deadline:
            try:
                response = self._session.post(f"{self._crowd.api}/{path}", json=body, timeout=60)
                if response.status_code != 503:
                    assert response.ok, f"{path}: {response.status_code} {response.text[:300]}"
                    return response.json()
            except requests.RequestException:
                pass
            time.sleep(0.3)
        raise TimeoutError(f"{path} was never answered")


def _onward(line, step_m):
    """The point so far along a GeoJSON line, and the heading there."""
    xy = np.array([maps.metres(lat, lon) for lon, lat in line])
    along_m = np.append(0, np.hypot(*np.diff(xy, axis=0).T).cumsum())
    x, y = (np.interp([step_m - 1, step_m], along_m, each) for each in xy.T)
    return maps.point(x[1], y[1]), math.degrees(math.atan2(x[1] - x[0], y[1] - y[0])) % 360
