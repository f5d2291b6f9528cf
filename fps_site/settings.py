"""Every setting that an operator may change is an environment variable; docs/running.md lists them."""

import sys
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

from fps_site import broker, environment, security

env = environ.Env()

FPS_DEMO = env.bool("FPS_DEMO", False)
FPS_DATA_DIR = environment.data_dir(FPS_DEMO)
FPS_SIGNUPS_PER_HOUR = environment.count("FPS_SIGNUPS_PER_HOUR", 300)
FPS_PHONES_PER_ADDRESS = environment.count("FPS_PHONES_PER_ADDRESS", max(300, FPS_SIGNUPS_PER_HOUR))
FPS_UNLINK_HOURS = environment.count("FPS_UNLINK_HOURS", 24)
FPS_KEEP_TRIPS_DAYS = environment.count("FPS_KEEP_TRIPS_DAYS", 90)
# For these two, 0 is for ever.
FPS_KEEP_SIMULATIONS_DAYS = environment.count("FPS_KEEP_SIMULATIONS_DAYS", 730)
FPS_KEEP_OBSERVATIONS_DAYS = environment.count("FPS_KEEP_OBSERVATIONS_DAYS", 0)
if 0 < FPS_KEEP_OBSERVATIONS_DAYS < 30:
    raise ImproperlyConfigured(
        "FPS_KEEP_OBSERVATIONS_DAYS must be 30 or more, as the console reads that far back, or 0 to keep all."
    )
FPS_TRUSTED_PROXIES = environment.count("FPS_TRUSTED_PROXIES", 0)
FPS_PUBLIC_URL = env.str("FPS_PUBLIC_URL", "").rstrip("/")
FPS_TILE_URL = env.str("FPS_TILE_URL", "https://tile.openstreetmap.org/{z}/{x}/{y}.png")
FPS_NOMINATIM_URL = env.str("FPS_NOMINATIM_URL", "https://nominatim.openstreetmap.org/search")
FPS_OVERPASS_URL = env.str("FPS_OVERPASS_URL", "https://overpass-api.de/api/interpreter")
FPS_CONTACT = env.str("FPS_CONTACT", "")
FPS_PUSH_SERVICES = environment.origins(
    "FPS_PUSH_SERVICES",
    default=[
        "https://fcm.googleapis.com",
        "https://jmt17.google.com",
        "https://*.push.services.mozilla.com",
        "https://*.push.apple.com",
        "https://*.notify.windows.com",
    ],
)

DEBUG = env.bool("FPS_DEBUG", False)
SECRET_KEY, *SECRET_KEY_FALLBACKS = environment.secret_keys(FPS_DATA_DIR)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.list("FPS_ALLOWED_HOSTS", default=[])]
if FPS_PUBLIC_URL:
    _public = urlsplit(FPS_PUBLIC_URL)
    if _public.scheme not in ("http", "https") or not _public.hostname or _public.path:
        raise ImproperlyConfigured("FPS_PUBLIC_URL must look like https://parking.example.org.")
    ALLOWED_HOSTS.append(_public.hostname)
    CSRF_TRUSTED_ORIGINS = [FPS_PUBLIC_URL]
    if _public.scheme == "https":
        SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_HSTS_INCLUDE_SUBDOMAINS = True
        SECURE_HSTS_SECONDS = 365 * 86_400
        SECURE_SSL_REDIRECT = bool(FPS_TRUSTED_PROXIES)  # only a proxy can say that a call came by HTTPS
        SECURE_REDIRECT_EXEMPT = ["^healthz$", "^metrics$"]
# HSTS preloading binds a whole domain, which is not this service's to decide.
SILENCED_SYSTEM_CHECKS = ["security.W021"]
# parking.W002 and W003 say the same, and name the variables that an operator can set.
SILENCED_SYSTEM_CHECKS += ["security.W004", "security.W008", "security.W012", "security.W016"]
if FPS_TRUSTED_PROXIES:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
# OpenStreetMap's tile servers need a Referer, which Django's default policy strips.
SECURE_REFERRER_POLICY = "strict-origin-when-cross-origin"
CONTENT_SECURITY_POLICY = security.content_security_policy(FPS_TILE_URL)
SESSION_COOKIE_AGE = 12 * 3600

AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
# By name and address together, so that a stranger cannot lock a clerk out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT, AXES_COOLOFF_TIME = 5, timedelta(minutes=15)
AXES_CLIENT_IP_CALLABLE = "parking.lib.addresses.address_of"
AXES_LOCKOUT_TEMPLATE = "staff/locked_out.html"
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = False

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
    _database = environment.url("DATABASE_URL", env.db_url_config)
    _database["OPTIONS"] = {"connect_timeout": 5, "prepare_threshold": 5} | _database.get("OPTIONS", {})
else:
    raise ImproperlyConfigured("DATABASE_URL must begin with postgres://. Leave it unset for embedded mode.")
DATABASES = {"default": _database | {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

_redis_url = "" if FPS_DEMO else env.str("REDIS_URL", "")
CELERY_BROKER_URL = _redis_url or "memory://localhost/"
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_TRANSPORT_OPTIONS = broker.RETRIES
CELERY_TASK_ALWAYS_EAGER = not _redis_url
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
# Cycles have a queue of their own, so that a worker can be kept for them. One with no -Q takes both.
CELERY_TASK_QUEUES: dict[str, Any] = {
    name: {"exchange": name, "routing_key": name} for name in ("cycles", "chores")
}
CELERY_TASK_DEFAULT_QUEUE = "chores"
CELERY_TASK_ROUTES = {f"parking.tasks.{name}": {"queue": "cycles"} for name in ("tick", "run_cycle")}
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"  # keeps no file: what is due is in the database
# Ticks expire, so that none pile up while the workers are away.
CELERY_BEAT_SCHEDULE = {
    "tick": {"task": "parking.tasks.tick", "schedule": 2.0, "options": {"expires": 4}},
    "push": {"task": "parking.tasks.push", "schedule": 2.0, "options": {"expires": 4}},
    "start_jobs": {"task": "parking.tasks.start_jobs", "schedule": 2.0, "options": {"expires": 4}},
    "start_refits": {"task": "parking.tasks.start_refits", "schedule": 3.0, "options": {"expires": 6}},
    "roll_up": {"task": "parking.tasks.roll_up", "schedule": 60.0, "options": {"expires": 60}},
    "send_reports": {"task": "parking.tasks.send_reports", "schedule": 15.0, "options": {"expires": 15}},
    "forget": {"task": "parking.tasks.forget", "schedule": 300.0, "options": {"expires": 300}},
    "sweep": {"task": "parking.tasks.sweep", "schedule": 10.0, "options": {"expires": 10}},
}

if env.str("EMAIL_URL", "") and not FPS_DEMO:
    globals().update(environment.url("EMAIL_URL", env.email_url_config))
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
    "axes",
    "csp",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "parking.api.driver.skip_middleware.for_trips",
    "django.middleware.gzip.GZipMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "parking.console.time_zone.staff_time_zone",
    "parking.api.body_limits.limit_bodies",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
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
FORMAT_MODULE_PATH = "fps_site.formats"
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
    "DEFAULT_THROTTLE_CLASSES": ["parking.api.rate_limits.Rate"],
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

_log_level = env.str("FPS_LOG_LEVEL", "").upper() or "WARNING"
if _log_level not in ("INFO", "WARNING", "ERROR"):
    raise ImproperlyConfigured("FPS_LOG_LEVEL must be INFO, WARNING or ERROR.")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "lines": {"()": "parking.lib.logs.Text" if sys.stderr.isatty() else "parking.lib.logs.Json"}
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "lines"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "parking": {"level": _log_level},
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "gunicorn.access": {"level": "WARNING"},
        "gunicorn.error": {"level": "INFO", "propagate": True},
        "waitress.queue": {"level": "ERROR"},
    },
}
