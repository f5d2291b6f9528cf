"""The real settings, for Celery processes that also load the module that FPS_TEST_TAMPER names."""

import os

from fps_site.settings import *  # noqa: F403

CELERY_IMPORTS = [os.environ["FPS_TEST_TAMPER"]]
