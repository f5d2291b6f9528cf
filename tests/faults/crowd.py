"""Drivers who make one short trip after another, for too few spaces, and repeat unanswered calls."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import requests

from tests.support.trips import DOOR, NEAR

_PATIENCE_S = 240


class Crowd:
    def __init__(self, url, size):
        self._api, self._stop, self._pool = f"{url}/api/v1", threading.Event(), ThreadPoolExecutor(size)
        self.acknowledged, self.abandoned = [], False
        self._drivers = [self._pool.submit(self._drive, random.Random(seed)) for seed in range(size)]

    def finish(self):
        """Each driver ends the trip that they are on, as usual. A refusal of any call is raised here."""
        self._stop.set()
        for driver in self._drivers:
            driver.result()

    def abandon(self):
        self.abandoned = True
        self._stop.set()
        self._pool.shutdown()

    def _drive(self, rng):
        with requests.Session() as session:
            while not self._stop.is_set():
                session.headers["Authorization"] = f"Bearer {self._send(session, 'drivers/')['token']}"
                self._trip(session, rng)

    def _trip(self, session, rng):
        def call(name, **body):
            answer = self._send(session, f"requests/{trip['id']}/{name}/" if name else "requests/", body)
            told = answer["state"], answer["space"] and answer["space"]["id"], answer["stay_minutes"]
            self.acknowledged.append((name or "create", answer["id"].replace("-", ""), *told))
            return answer

        def assigned():
            deadline = time.monotonic() + _PATIENCE_S
            while not (space := call("position", **NEAR._asdict())["space"]):
                assert time.monotonic() < deadline, f"{trip['id']} never got a space"
                time.sleep(rng.uniform(0.3, 0.7))
            return space["id"]

        trip = call("", position=NEAR._asdict(), destination=DOOR._asdict(), stay_minutes=30)
        call("assign-now")
        space = assigned()
        if rng.random() < 0.1:
            return call("cancel")
        if rng.random() < 0.2:  # from afar, so that the few spaces stay on offer to the others
            call("position", lat=NEAR.lat - 0.05, lon=NEAR.lon)
            call("taken", space=space)
            space = assigned()
        time.sleep(rng.random())
        assert call("parked", space=space)["state"] == "PARKED"
        assert call("extend", minutes=5, key="once")["stay_minutes"] == 35
        time.sleep(rng.random())
        return call("left")

    def _send(self, session, path, body=None):
        deadline = time.monotonic() + _PATIENCE_S
        while not self.abandoned and time.monotonic() < deadline:
            try:
                response = session.post(f"{self._api}/{path}", json=body, timeout=60)
                if response.status_code != 503:
                    assert response.ok, f"{path}: {response.status_code} {response.text[:300]}"
                    return response.json()
            except requests.RequestException:
                pass
            time.sleep(0.3)
        raise TimeoutError(f"{path} was never answered")
