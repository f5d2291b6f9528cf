"""How busy this web process is. While it cannot keep up, drivers are asked to call less often."""

import logging
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

logger = logging.getLogger(__name__)

# From the first share of its time with a call in hand, a process stretches the waits; at the second, doubles.
_OVERLOADED, _SWAMPED, _AVERAGED_S = 0.9, 0.98, 10
OVERLOAD = "This web process is overloaded, so drivers are asked to call less often"


class Load:
    """The share of its time in which this process has a call in hand, as a fading average."""

    def __init__(self) -> None:
        self._share, self._in_hand, self._at_s, self._lock = 0.0, 0, time.monotonic(), threading.Lock()
        self.warned_s = -math.inf

    def now(self, more_in_hand: int = 0) -> float:
        with self._lock:
            now_s, busy = time.monotonic(), bool(self._in_hand)
            # One call that hangs is no overload.
            passed_s = min(now_s - self._at_s, 1) if busy else now_s - self._at_s
            self._share = busy + (self._share - busy) * math.exp(-passed_s / _AVERAGED_S)
            self._in_hand, self._at_s = self._in_hand + more_in_hand, now_s
            return self._share

    @contextmanager
    def serving(self) -> Iterator[None]:
        self.now(+1)
        try:
            yield
        finally:
            self.now(-1)


load = Load()


def stretch() -> float:
    """What the wait for a driver's next call is multiplied by."""
    if (excess := load.now() - _OVERLOADED) <= 0:
        return 1
    if time.monotonic() >= load.warned_s + _AVERAGED_S:
        load.warned_s = time.monotonic()
        logger.warning(OVERLOAD)
    return 1 + min(1, excess / (_SWAMPED - _OVERLOADED))
