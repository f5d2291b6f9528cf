"""Which of the processes behind the schedule are at work now.

Each gives a pulse, and only one that comes while we watch counts. So a process that has just died, a restored
database and another machine's clock cannot mislead.
"""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from celery import current_app
from django.conf import settings

BEAT = "beat"
# Five ticks, and long enough for a busy worker to come to a task.
PATIENCE_S = 10
_SERVE = "serve"
_REDIS_TIMEOUTS = {"socket_connect_timeout": 3, "socket_timeout": 3, "max_retries": 0}


def give(part: str) -> None:
    """For beat, or for the workers of a queue."""
    with current_app.pool.acquire(block=True) as broker:
        broker.default_channel.client.incr(_key(part))


def silent_services() -> list[str]:
    """Of beat and the queues. A worker answers a task of ours, so neither is judged by the other."""
    queues = list(settings.CELERY_TASK_QUEUES)
    with current_app.connection_for_write(transport_options=_REDIS_TIMEOUTS) as broker:
        redis = broker.default_channel.client
        before = {part: redis.get(_key(part)) for part in (BEAT, *queues)}
        for queue in queues:
            current_app.send_task(
                "parking.tasks.pulse",
                [queue],
                queue=queue,
                expires=PATIENCE_S,
                connection=broker,
                retry=False,
                ignore_result=True,
            )
        return _unchanged(before, lambda part: redis.get(_key(part)))


def give_for_serve() -> None:
    _file().touch()


def serve_runs() -> bool:
    def touched(part: str) -> float:
        return _file().stat().st_mtime if _file().exists() else 0

    before = touched(_SERVE)
    return time.time() - before < PATIENCE_S and not _unchanged({_SERVE: before}, touched)


def _unchanged(before: dict[str, Any], read: Callable[[str], Any]) -> list[str]:
    deadline, parts = time.monotonic() + PATIENCE_S, list(before)
    while parts and time.monotonic() < deadline:
        time.sleep(0.1)
        parts = [part for part in parts if read(part) == before[part]]
    return parts


def _key(part: str) -> str:
    return f"fps:pulse:{part}"


def _file() -> Path:
    return Path(settings.FPS_DATA_DIR, "pulse")
