"""Calls a second, for each token and each address.

A caller's debt is how long their rate takes to pay off their calls so far. Each process decides by the debts
that it knows, so no call waits for Redis. In the full mode, a thread adds the new ones to Redis, and learns
the totals.
"""

import logging
import threading
import time
from collections import defaultdict
from typing import Any

import kombu
from cachetools import LRUCache
from django.conf import settings
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from parking.lib.addresses import address_of, scrambled
from parking.models import Driver

logger = logging.getLogger(__name__)

DRIVER_CALLS_A_SECOND = 10
# A caller who has been quiet may use this much of their allowance at once.
BURST_S = 20
# New debts are shared this often, and at once when one caller's have grown this large.
_SHARE_S = 0.5
_TIMEOUT_S, _PAUSE_S = 2, 5
# A key lives as long as its debt, so no clocks need agree. The cap is for a Redis whose clock is set back.
_ADD_DEBTS = """
local totals = {}
for i, key in ipairs(KEYS) do
    totals[i] = math.min(math.max(redis.call('PTTL', key), 0) + ARGV[i], 60000)
    redis.call('SET', key, 0, 'PX', totals[i])
end
return totals
"""

_lock = threading.Lock()
_paid_up: LRUCache[str, float] = LRUCache(100_000)  # when each caller's calls so far will be paid off


class Rate(BaseThrottle):
    """A view's `weight` says how many ordinary calls one of its own counts as."""

    def allow_request(self, request: Request, view: object) -> bool:
        weight = getattr(view, "weight", 1)
        costs_s = {address_of(request): weight / max(settings.FPS_PHONES_PER_ADDRESS, 10)}
        if isinstance(request.auth, Driver):
            costs_s[request.auth.token_hash] = weight / DRIVER_CALLS_A_SECOND
        now_s = time.monotonic()
        with _lock:
            due = {who: max(now_s, _paid_up.get(who, 0)) + cost_s for who, cost_s in costs_s.items()}
            self._wait_s = max(due.values()) - now_s - BURST_S
            if self._wait_s <= 0:
                _paid_up.update(due)
                if not settings.CELERY_TASK_ALWAYS_EAGER:
                    _sharing.note(costs_s)
        return self._wait_s <= 0

    def wait(self) -> float:
        return self._wait_s


def key_of(who: str) -> str:
    """Scrambled with the secret key, so two sites can use one Redis."""
    return "fps:rate:" + scrambled(f"rate {who}")


class _Sharing:
    def __init__(self) -> None:
        self._unshared_s: defaultdict[str, float] = defaultdict(float)
        self._urgent, self._failing = threading.Event(), False
        self._thread: threading.Thread | None = None

    def note(self, costs_s: dict[str, float]) -> None:
        """Under the lock. A call starts the thread, as one from before a worker's fork would be lost."""
        for who, cost_s in costs_s.items():
            self._unshared_s[who] += cost_s
            if self._unshared_s[who] >= _SHARE_S:
                self._urgent.set()
        if not (self._thread and self._thread.is_alive()):
            self._thread = threading.Thread(target=self._run, name="rate limits", daemon=True)
            self._thread.start()

    def _run(self) -> None:
        timeouts = {"socket_timeout": _TIMEOUT_S, "socket_connect_timeout": _TIMEOUT_S}
        while True:
            try:
                # Through kombu, which knows every form of REDIS_URL that Celery does.
                with kombu.Connection(settings.CELERY_BROKER_URL, transport_options=timeouts) as broker:
                    redis = broker.ensure_connection(max_retries=0).channel().client
                    while True:
                        self._share(redis)
                        self._urgent.wait(_SHARE_S)
            except Exception as error:
                if not self._failing:
                    logger.warning("Each process counts calls for itself until Redis works again: %s", error)
                self._failing = True
            time.sleep(_PAUSE_S)
            self._take()  # old debts would refuse callers who have paid them off

    def _take(self) -> dict[str, float]:
        with _lock:
            taken, self._unshared_s = self._unshared_s, defaultdict(float)
            self._urgent.clear()
        return taken

    def _share(self, redis: Any) -> None:
        if not (debts_s := self._take()):
            return
        debts_ms = [max(round(debt_s * 1000), 1) for debt_s in debts_s.values()]
        asked_s = time.monotonic()
        totals_ms = redis.eval(_ADD_DEBTS, len(debts_s), *map(key_of, debts_s), *debts_ms)
        with _lock:
            for who, total_ms in zip(debts_s, totals_ms, strict=True):
                shared = asked_s + total_ms / 1000 + self._unshared_s.get(who, 0)
                _paid_up[who] = max(_paid_up.get(who, 0), shared)
        if self._failing:
            logger.info("Calls are counted in Redis again")
        self._failing = False


_sharing = _Sharing()
