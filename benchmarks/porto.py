"""Greater Porto on PostgreSQL. It is imported once in a run, and each benchmark gets a thinned copy."""

import atexit
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import psycopg
from django.db import connection

from benchmarks.figures import Figure
from benchmarks.measuring import measured
from parking.lib.geo import Point
from tests.support.sites import Site

CENTRE = Point(41.155, -8.615)


@cache
def imported(data: Path) -> tuple[Site, float, float]:
    """With all its inferred spaces, and the import's seconds and megabytes."""
    folder = tempfile.TemporaryDirectory()
    site = Site(Path(folder.name), FPS_TILE_URL="")
    atexit.register(site.close)
    site.enter_context(folder)
    site.use_postgres()
    site.run("migrate")
    extract = data / "osm" / "porto_metro.osm.pbf"
    return site, *measured(site, "import_streets", extract, "--region=porto", "--infer-spaces")


@contextmanager
def with_spaces(data: Path, count: int, central: bool = False, **env: str) -> Iterator[Site]:
    """Keeps whole block faces: at random, or those nearest to the centre. Our own models use it too."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Site(Path(folder), FPS_TILE_URL="", **{"FPS_LOG_LEVEL": "ERROR"} | env) as site,
    ):
        site.use_postgres(like=imported(data)[0])
        with psycopg.connect(site.env["DATABASE_URL"], autocommit=True) as database:
            columns = database.execute(
                "SELECT id, face_id, lat, lon FROM parking_space WHERE reachable ORDER BY id"
            )
            ids, face, lat, lon = np.array(columns.fetchall()).T
            face = face.astype(int)
            rank = np.random.default_rng(1).random(face.max() + 1)
            if central:
                rank[face] = np.hypot(lat - CENTRE.lat, (lon - CENTRE.lon) * np.cos(np.radians(CENTRE.lat)))
            kept = ids[np.argsort(rank[face], kind="stable")[:count]].astype(int).tolist()
            database.execute("SET session_replication_role = replica")  # nothing refers to them yet
            database.execute("DELETE FROM parking_space WHERE id <> ALL(%s::bigint[])", [kept], prepare=False)
            database.execute("UPDATE parking_region SET inventory_version = gen_random_uuid()")
            database.execute("VACUUM FULL ANALYZE parking_space")
        connection.settings_dict["NAME"] = urlsplit(site.env["DATABASE_URL"]).path[1:]
        try:
            yield site
        finally:
            connection.close()


def run(data: Path) -> Iterator[Figure]:
    site, seconds, megabytes = imported(data)
    with psycopg.connect(site.env["DATABASE_URL"]) as database:
        count = database.execute("SELECT count(*) FROM parking_space").fetchall()[0][0]
    yield Figure("import_streets", seconds, 60, "s", baseline={"spaces": count})
    yield Figure("its memory", megabytes, 1500, "MB")
