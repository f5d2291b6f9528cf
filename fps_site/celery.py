"""The Celery app. Its schedule is CELERY_BEAT_SCHEDULE in the settings."""

import gc
import os

from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fps_site.settings")

app = Celery("fps")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()  # so that the threads of embedded mode find it


@signals.setup_logging.connect
def _keep_djangos_logging(**signal: object) -> None:
    """Celery sets up its own logging unless something listens here."""


@signals.worker_init.connect
def freeze_modules(**signal: object) -> None:
    """Otherwise the garbage collector looks through all that was imported in every third cycle of a city."""
    gc.freeze()
