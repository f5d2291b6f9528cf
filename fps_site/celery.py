"""The Celery app. Its schedule is CELERY_BEAT_SCHEDULE in the settings."""

import gc
import os
from typing import Any

from celery import Celery, signals

from fps_site.broker import Broker

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fps_site.settings")

app = Celery("fps", amqp=Broker)
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()  # so that the threads of embedded mode find it


@signals.setup_logging.connect
def _keep_djangos_logging(**signal: object) -> None:
    """Celery sets up its own logging unless something listens here."""


@signals.after_task_publish.connect(sender="parking.tasks.tick")
def _give_beats_pulse(**signal: object) -> None:
    from parking.lib import pulses

    pulses.give(pulses.BEAT)


@signals.worker_init.connect
def _prepare_to_fork(sender: Any, **signal: object) -> None:
    """Otherwise each process of the pool misses a tick or two when it first meets a large region."""
    from parking.management.warm_up import load_regions

    if "cycles" in sender.app.amqp.queues.consume_from:
        load_regions()
    freeze_modules()


def freeze_modules() -> None:
    """Otherwise the garbage collector looks through all that was imported in every third cycle of a city."""
    gc.freeze()
