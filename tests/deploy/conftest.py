from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest

from tests.support.cluster import cluster


@pytest.fixture
def postgres():
    """Starts a server that asks `fps` for a password. Returns libpq's settings for it, and pg_ctl."""

    def start(encoding):
        url, pg_ctl = stack.enter_context(cluster(encoding))
        with psycopg.connect(url, client_encoding="UTF8") as server:
            rules = Path(server.execute("SHOW hba_file").fetchone()[0])
        rules.write_text("host all fps all scram-sha-256\n" + rules.read_text())
        pg_ctl("reload")
        return {"PGHOST": "127.0.0.1", "PGPORT": str(urlsplit(url).port)}, pg_ctl

    with ExitStack() as stack:
        yield start
