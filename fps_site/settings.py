"""Every setting that an operator may change is an environment variable; docs/running.md lists them."""

from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

from fps_site import environment

env = environ.Env()

FPS_DEMO = env.bool("FPS_DEMO", False)
FPS_DATA_DIR = environment.data_dir(FPS_DEMO)
FPS_SIGNUPS_PER_HOUR = environment.count("FPS_SIGNUPS_PER_HOUR", 1000)
FPS_TRUSTED_PROXIES = environment.count("FPS_TRUSTED_PROXIES", 0)
FPS_PUBLIC_URL = env.str("FPS_PUBLIC_URL", "").rstrip("/")
FPS_TILE_URL = env.str("FPS_TILE_URL", "https://tile.openstreetmap.org/{z}/{x}/{y}.png")
FPS_NOMINATIM_URL = env.str("FPS_NOMINATIM_URL", "https://nominatim.openstreetmap.org/search")
FPS_OVERPASS_URL = env.str("FPS_OVERPASS_URL", "https://overpass-api.de/api/interpreter")
FPS_CONTACT = env.str("FPS_CONTACT", "")
FPS_PUSH_SERVICES = env.list(
    "FPS_PUSH_SERVICES",
    default=[
        "https://fcm.googleapis.com",
        "https://*.push.services.mozilla.com",
        "https://*.push.apple.com",
        "https://*.notify.windows.com",
    ],
)

DEBUG = env.bool("FPS_DEBUG", False)
SECRET_KEY = env.str("FPS_SECRET_KEY", "") or environment.secret_key(FPS_DATA_DIR)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.list("FPS_ALLOWED_HOSTS", default=[])]
if FPS_PUBLIC_URL:
    _public = urlsplit(FPS_PUBLIC_URL)
    if _public.scheme not in ("http", "https") or not _public.hostname or _public.path:
        raise ImproperlyConfigured("FPS_PUBLIC_URL must look like https://parking.example.org.")
    ALLOWED_HOSTS.append(_public.hostname)
    CSRF_TRUSTED_ORIGINS = [FPS_PUBLIC_URL]
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _public.scheme == "https"
if FPS_TRUSTED_PROXIES:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
# OpenStreetMap's tile servers need a Referer, which Django's default policy strips.
SECURE_REFERRER_POLICY = "strict-origin-when-cross-origin"

_database_url = "" if FPS_DEMO else env.str("DATABASE_URL", "")
FPS_EMBEDDED = not _database_url
_database: dict[str, Any]
if FPS_EMBEDDED:
    _database = {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": FPS_DATA_DIR / "fps.sqlite3",
        # IMMEDIATE makes writers queue at BEGIN, which is this mode's region lock.
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
            "init_command": "PRAGMA journal_mode=WAL",
        },
    }
elif _database_url.startswith(("postgres://", "postgresql://", "psql://")):
    _database = env.db_url_config(_database_url)
else:
    raise ImproperlyConfigured("DATABASE_URL must begin with postgres://. Leave it unset for embedded mode.")
DATABASES = {"default": _database | {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

_redis_url = "" if FPS_DEMO else env.str("REDIS_URL", "")
CELERY_BROKER_URL = _redis_url or "memory://localhost/"
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_ALWAYS_EAGER = not _redis_url
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_BEAT_SCHEDULE_FILENAME = str(FPS_DATA_DIR / "beat-schedule")
# Ticks expire, so that none pile up while the workers are away.
CELERY_BEAT_SCHEDULE = {
    "tick": {"task": "parking.tasks.tick", "schedule": 2.0, "options": {"expires": 4}},
    "push": {"task": "parking.tasks.push", "schedule": 2.0, "options": {"expires": 4}},
    "start_jobs": {"task": "parking.tasks.start_jobs", "schedule": 2.0, "options": {"expires": 4}},
    "roll_up": {"task": "parking.tasks.roll_up", "schedule": 60.0, "options": {"expires": 60}},
    "send_reports": {"task": "parking.tasks.send_reports", "schedule": 15.0, "options": {"expires": 15}},
    "sweep": {"task": "parking.tasks.sweep", "schedule": 10.0, "options": {"expires": 10}},
}

if env.str("EMAIL_URL", "") and not FPS_DEMO:
    globals().update(env.email_url("EMAIL_URL"))
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = FPS_DATA_DIR / "mail"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = FPS_CONTACT or "fps@localhost"

INSTALLED_APPS = [
    "parking.apps.StaffAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "parking.apps.ParkingConfig",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.humanize",
    "django.forms",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "leaflet",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.middleware.gzip.GZipMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "parking.driver_app.language.DriverLocaleMiddleware",
    "parking.staff.time_zone.staff_time_zone",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "fps_site.urls"
WSGI_APPLICATION = "fps_site.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [environment.ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("de", "Deutsch")]
LOCALE_PATHS = [Path(__file__).resolve().parents[1] / "parking" / "locale"]
TIME_ZONE = "UTC"

STATIC_URL = "/static/"
STATICFILES_DIRS = [environment.ASSETS_DIR / "static"]
WHITENOISE_USE_FINDERS = True  # serves files where they lie, so there is no collectstatic step

GDAL_LIBRARY_PATH = environment.bundled_library("pyogrio", "gdal")
GEOS_LIBRARY_PATH = environment.bundled_library("shapely", "geos_c")

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [],
    "DEFAULT_PERMISSION_CLASSES": ["parking.api.permissions.Nobody"],
    "DEFAULT_PARSER_CLASSES": ["parking.api.parsers.JsonParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "parking.api.errors.handle",
    "NUM_PROXIES": FPS_TRUSTED_PROXIES,
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Free Parking System",
    "DESCRIPTION": "Get a token from `POST /api/v1/drivers/`, then send it as `Authorization: Bearer TOKEN`.",
    "VERSION": "1",
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SERVE_INCLUDE_SCHEMA": False,
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
