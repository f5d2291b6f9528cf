"""Compares two SQLite databases, or backups, row by row."""

import json
import sqlite3
from contextlib import closing

# Where a cycle last saw a moving car. Such a car is found again from its position.
DROPPED_COLUMNS = {"tracked_edge", "tracked_offset_m"}


def lost_rows(old, new, may_change=lambda table, column: False):
    """For each table, how many rows no longer have all their old values. A key may never change."""
    lost = {}
    with closing(sqlite3.connect(old)) as before, closing(sqlite3.connect(new)) as after:
        tables = before.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        for table in {name for (name,) in tables if not name.startswith("sqlite_")} - {"django_migrations"}:
            columns = [
                name
                for _, name, *_, is_key in before.execute(f"PRAGMA table_info({table})")
                if is_key or not (name in DROPPED_COLUMNS or may_change(table, name))
            ]
            rows = [_digests(each, table, columns) for each in (before, after)]
            if missing := rows[0] - rows[1]:
                lost[table] = len(missing)
    return lost


def _digests(database, table, columns):
    def plain(value):
        """PostgreSQL orders a JSON object's keys in its own way."""
        is_json = isinstance(value, str) and value[:1] in ("{", "[")
        return json.dumps(json.loads(value), sort_keys=True) if is_json else value

    names = ", ".join(f"[{name}]" for name in columns)
    return {hash(tuple(map(plain, row))) for row in database.execute(f"SELECT {names} FROM {table}")}
