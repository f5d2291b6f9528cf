"""The three locks, each for one region.

- `changing`: held, briefly, by every transaction that gives, takes or observes a space.
- `cycling`: held for a whole cycle, planning included. A second cycle gives up at once.
- `importing`: keeps two imports apart, and blocks neither of the others on PostgreSQL.

Nothing holds `changing` for two regions. On SQLite a write transaction already excludes all others.
"""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.db import DatabaseError, connection, transaction
from filelock import FileLock, Timeout

_CHANGING, _CYCLING, _IMPORTING = 0x465001, 0x465002, 0x465003


@contextmanager
def changing(region_id: int) -> Iterator[None]:
    with _transaction(_CHANGING, region_id):
        yield


@contextmanager
def importing(slug: str) -> Iterator[None]:
    with _transaction(_IMPORTING, zlib.crc32(slug.encode()) >> 1):
        yield


@contextmanager
def cycling(region_id: int) -> Iterator[bool]:
    """Yields whether the lock was free. It dies with its process."""
    if connection.vendor == "postgresql":
        acquired = _advisory("pg_try_advisory_lock", _CYCLING, region_id)
        try:
            yield acquired
        finally:
            if acquired:
                with suppress(DatabaseError):  # a lost connection has let go already
                    _advisory("pg_advisory_unlock", _CYCLING, region_id)
        return
    lock = FileLock(settings.FPS_DATA_DIR / f"cycle-{region_id}.lock", blocking=False)
    with suppress(Timeout):
        lock.acquire()
    try:
        yield lock.is_locked
    finally:
        lock.release()


@contextmanager
def _transaction(kind: int, key: int) -> Iterator[None]:
    with transaction.atomic():
        if connection.vendor == "postgresql":
            _advisory("pg_advisory_xact_lock", kind, key)
        yield


def _advisory(function: str, kind: int, key: int) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(%s, %s)", [kind, key])
        return bool(cursor.fetchone()[0])
