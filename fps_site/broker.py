"""How Celery finds its way back to Redis."""

from typing import Any

import kombu
from celery.app.amqp import AMQP

# Left alone, the pause between tries grows to 30 s, and no space is given for that long after Redis is back.
RETRIES = {"interval_start": 1, "interval_step": 1, "interval_max": 1}


class _Connection(kombu.Connection):
    def ensure_connection(self, errback: Any = None, max_retries: int | None = None, **options: Any) -> Any:
        """Workers and beat call this with no pauses of their own, and ignore the transport's options."""
        return super().ensure_connection(errback, max_retries, **RETRIES | options)


class Broker(AMQP):
    Connection = _Connection
