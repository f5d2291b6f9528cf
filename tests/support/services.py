"""Where the tests find things that may be absent. Each function skips, with the reason, if so."""

import os
import shutil
from pathlib import Path

import psycopg
import pytest

ROOT = Path(__file__).resolve().parents[2]
POSTGRES_URL = os.environ.get("FPS_TEST_POSTGRES_URL", "postgres://postgres@127.0.0.1:5432/postgres")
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


def program(*names):
    return next(filter(None, map(shutil.which, names)), None) or pytest.skip(f"{names[0]} is not installed")
