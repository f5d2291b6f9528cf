"""Where the tests find things that may be absent. Each function skips, with the reason, if so."""

import os
import shutil
from pathlib import Path

import psycopg
import pytest
import redis

ROOT = Path(__file__).resolve().parents[2]
POSTGRES_URL = os.environ.get("FPS_TEST_POSTGRES_URL", "postgres://postgres@127.0.0.1:5432/postgres")
REDIS_URL = os.environ.get("FPS_TEST_REDIS_URL", "redis://127.0.0.1:6379/13")
DATA_DIR = Path(os.environ.get("FPS_TEST_DATA", ROOT.parent / "shared" / "data"))


def sample(name):
    path = DATA_DIR / name
    if not path.exists():
        pytest.skip(f"{path} is absent (FPS_TEST_DATA names the folder of real sample files)")
    return path


def postgres():
    try:
        return psycopg.connect(POSTGRES_URL, autocommit=True, connect_timeout=3)
    except psycopg.OperationalError:
        pytest.skip("PostgreSQL does not answer at FPS_TEST_POSTGRES_URL")


def redis_client():
    client = redis.Redis.from_url(REDIS_URL, socket_connect_timeout=3)
    try:
        client.ping()
    except redis.RedisError:
        pytest.skip("Redis does not answer at FPS_TEST_REDIS_URL")
    return client


def program(*names):
    return next(filter(None, map(shutil.which, names)), None) or pytest.skip(f"{names[0]} is not installed")
