"""Settings, URLs, the Celery app and WSGI: wiring only."""

from fps_site import encoding
from fps_site.celery import app as celery_app

__all__ = ["celery_app", "encoding"]
