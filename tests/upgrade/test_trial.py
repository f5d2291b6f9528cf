"""The upgrade with real processes, from what the first release stored. It needs no git history."""

import json
import lzma
import shutil
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import psycopg
import pytest

from tests.support.sites import Site
from tests.upgrade import trial
from tests.upgrade.rows import lost_rows

RECORDED = Path(__file__).with_name("format_1")


def recorded(name):
    return lzma.decompress((RECORDED / f"{name}.xz").read_bytes())


def time_columns(database):
    query = """
        SELECT tables.name, columns.name
        FROM sqlite_master AS tables, pragma_table_info(tables.name) AS columns
        WHERE tables.type = 'table' AND columns.type = 'datetime' AND columns.name <> 'hour'
    """
    return database.execute(query).fetchall()


@pytest.mark.processes
@pytest.mark.parametrize("mode", ["embedded", "full"])
def test_drivers_on_the_way_and_parked_finish_their_trips_after_an_upgrade(mode, tmp_path):
    facts = json.loads(json.loads(recorded("seen.json"))["facts"])
    # Real processes keep the real time, so the recording is moved to this minute.
    age_s = int((datetime.now(UTC) - datetime.fromisoformat(facts["at"])).total_seconds())
    (before := tmp_path / "before.sqlite3").write_bytes(recorded("fps.sqlite3"))
    with closing(sqlite3.connect(before)) as database, database:
        columns = time_columns(database)
        for table, column in columns:
            moved = f"datetime(substr([{column}], 1, 19), '{age_s} seconds') || substr([{column}], 20)"
            database.execute(f"UPDATE {table} SET [{column}] = {moved}")

    with Site(tmp_path, FPS_TILE_URL="") as site:
        if mode == "full":
            site.use_postgres()
            with psycopg.connect(site.env["DATABASE_URL"]) as database:
                database.execute(recorded("postgresql.sql"))
                database.execute("SET CONSTRAINTS ALL IMMEDIATE")
                for table, column in columns:
                    database.execute(f"""UPDATE public.{table} SET "{column}" = "{column}" + '{age_s} s'""")
            site.start_redis()
        else:
            (tmp_path / "data").mkdir()
            shutil.copy(before, tmp_path / "data" / "fps.sqlite3")
        trips = {name: trial.Trip(token=name, id=pk) for name, pk in facts["trips"].items()}
        outcome = trial.upgrade(site, before, trips)
    assert outcome.ends == {"parked": "DONE", "driving": "DONE", "assigned": "DONE"}
    assert outcome.lost == {}


def test_the_comparison_finds_a_changed_row_and_a_deleted_one(tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    for path in (old, new):
        path.write_bytes(recorded("fps.sqlite3"))
    with closing(sqlite3.connect(new)) as database, database:
        database.execute("UPDATE parking_space SET closed = 0")
        database.execute("DELETE FROM parking_request WHERE state = 'PARKED'")
        database.execute("UPDATE parking_request SET state = 'DONE'")
    assert lost_rows(old, new, trial.is_live) == {"parking_space": 1, "parking_request": 1}
