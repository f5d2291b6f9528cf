"""The locks. All but the last two are for one region.

- `changing`: held, briefly, by every transaction that gives, takes or observes a space.
- `cycling`: held for a whole cycle, planning included. A second cycle gives up at once.
- `importing`: keeps imports and staff's edits of the curb apart, and blocks no cycle on PostgreSQL.
- `counting`: keeps two roll-ups of the statistics apart.
- `working`: held by the one process that runs background jobs.
- `fitting`: held by the one process that fits the occupancy model.

Nothing holds `changing` for two regions. On SQLite a write transaction already excludes all others.
"""

import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress

from django.conf import settings
from django.db import DatabaseError, connection, transaction
from filelock import FileLock, Timeout

_CHANGING, _CYCLING, _IMPORTING, _COUNTING, _WORKING, _FITTING = range(0x465001, 0x465007)


def changing(region_id: int) -> AbstractContextManager[None]:
    return _transaction(_CHANGING, region_id)


def importing(slug: str) -> AbstractContextManager[None]:
    return _transaction(_IMPORTING, zlib.crc32(slug.encode()) >> 1)


def counting(region_id: int) -> AbstractContextManager[None]:
    return _transaction(_COUNTING, region_id)


def cycling(region_id: int) -> AbstractContextManager[bool]:
    return _if_free(_CYCLING, region_id)


def working() -> AbstractContextManager[bool]:
    return _if_free(_WORKING, 0)


def fitting() -> AbstractContextManager[bool]:
    return _if_free(_FITTING, 0)


@contextmanager
def _if_free(kind: int, key: int) -> Iterator[bool]:
    """Yields whether the lock was free. It dies with its process."""
    if connection.vendor == "postgresql":
        acquired = _advisory("pg_try_advisory_lock", kind, key)
        try:
            yield acquired
        finally:
            if acquired:
                with suppress(DatabaseError):  # a lost connection has let go already
                    _advisory("pg_advisory_unlock", kind, key)
        return
    lock = FileLock(settings.FPS_DATA_DIR / f"{kind:x}-{key}.lock", blocking=False)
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
