"""Settings for `gunicorn -c python:fps_site.gunicorn`. GUNICORN_CMD_ARGS overrides them."""

import gc
import os
from typing import Any

from django.conf import settings

wsgi_app = "fps_site.wsgi"
workers = min(os.cpu_count() or 1, 8)
# Threads, so that no position waits behind a slow upload, a chart, or a report that waits for a cycle's lock.
worker_class, threads, keepalive = "gthread", 4, 130
worker_connections = 2000
preload_app = True
control_socket_disable = True
logconfig_dict = settings.LOGGING


def when_ready(server: Any) -> None:
    """Workers are forked from here, so they share the streets' memory, and no driver waits for the load."""
    from parking.management.warm_up import warm_up

    warm_up()
    gc.freeze()
    gc.set_threshold(20_000)  # at the usual 700, an answer's route alone sets off a collection
