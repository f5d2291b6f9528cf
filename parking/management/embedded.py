"""The web server and the schedule in one process."""

import logging
import signal
import socket
import threading
import time
from collections.abc import Callable, Iterable

import waitress
from celery import current_app
from django.conf import settings
from django.core.servers.basehttp import get_internal_wsgi_application
from django.db import close_old_connections, connection

from parking.api.body_limits import LARGEST_UPLOAD_MB
from parking.console.jobs import launcher
from parking.lib import pulses
from parking.lib.errors import Refusal

logger = logging.getLogger(__name__)

Job = tuple[Callable[[], object], float]  # what to run, and every how many seconds


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise Refusal(f"Cannot listen on {host} port {port}: {cause.split(' (')[0].rstrip('.')}.") from error


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def addresses(listener: socket.socket) -> str:
    url = url_of(listener)
    pages = {"Driver app": "/", "Live map": "/admin/map/", "Admin": "/admin/", "API": "/api/docs/"}
    return "\n".join(f"{name:<12} {url}{path}" for name, path in pages.items())


def serve(listener: socket.socket, extra_jobs: Iterable[Job] = ()) -> None:
    """Runs until Ctrl-C or SIGTERM."""
    current_app.conf.update(CELERY_TASK_ALWAYS_EAGER=True)
    current_app.loader.import_default_modules()
    schedule = [
        (current_app.tasks[job["task"]], job["schedule"]) for job in current_app.conf.beat_schedule.values()
    ]
    schedule.append((pulses.give_for_serve, 1))
    stop = threading.Event()
    threads = [
        threading.Thread(target=_repeat, args=(*job, stop), daemon=True) for job in (*schedule, *extra_jobs)
    ]
    server = waitress.create_server(
        get_internal_wsgi_application(),
        sockets=[listener],
        threads=8,
        max_request_body_size=LARGEST_UPLOAD_MB * 2**20,
        connection_limit=1000,
        asyncore_use_poll=True,
        clear_untrusted_proxy_headers=not settings.FPS_TRUSTED_PROXIES,
    )
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for thread in threads:
        thread.start()
    try:
        server.run()
    finally:
        stop.set()
        launcher.stop()
        for thread in threads:
            thread.join(5)


def _repeat(job: Callable[[], object], every_s: float, stop: threading.Event) -> None:
    """A run that overruns delays the next; missed runs are not made up for."""
    while not stop.is_set():
        started = time.monotonic()
        try:
            close_old_connections()
            job()
        except Exception:
            logger.exception("A scheduled job failed, and will run again")
        stop.wait(max(0.05, every_s - (time.monotonic() - started)))
    connection.close()
