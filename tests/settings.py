"""The real settings, kept away from any real data. FPS_TEST_DATABASE=postgresql selects that database."""

import atexit
import os
import shutil
import tempfile

from tests.support.services import POSTGRES_URL

for _name in [name for name in os.environ if name.startswith("FPS_") and not name.startswith("FPS_TEST_")]:
    del os.environ[_name]
_data_dir = tempfile.mkdtemp(prefix="fps-tests-")
atexit.register(shutil.rmtree, _data_dir, ignore_errors=True)
os.environ.update(
    FPS_DATA_DIR=_data_dir,
    FPS_TILE_URL="",
    FPS_NOMINATIM_URL="",
    FPS_OVERPASS_URL="",
    DATABASE_URL=POSTGRES_URL if os.environ.get("FPS_TEST_DATABASE") == "postgresql" else "",
    REDIS_URL="",
    EMAIL_URL="",
)

from fps_site.settings import *  # noqa: E402, F403
from fps_site.settings import DATABASES, FPS_EMBEDDED  # noqa: E402

# A file, as threads cannot share SQLite's memory. A name of its own, so that runs can overlap.
DATABASES["default"]["TEST"] = (
    {"NAME": f"{_data_dir}/test.sqlite3"}
    if FPS_EMBEDDED
    else {"NAME": f"fps_test_{os.getpid()}", "CHARSET": "UTF8", "TEMPLATE": "template0"}
)
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # spares each test client a scan of every static file
