"""A backup is an embedded mode's database plus one table, `fps_backup`, that holds the secret key.

It records its migrations like any database, so a later release can bring a copy up to date and restore it.
"""

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import DEFAULT_DB_ALIAS, connection, connections, transaction
from django.db.migrations.loader import MigrationLoader

from parking.lib.errors import Refusal
from parking.management.backups import tables
from parking.models import Driver, LastBackup, Region


def write(path: Path) -> int:
    """One moment's state, while the service runs. Returns how many rows it has."""
    if path.exists():
        raise Refusal(f"{path} exists already. Choose another name.")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder) / "backup"
            rows = _snapshot(draft)
            draft.chmod(0o600)
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            draft.rename(path)
    except OSError as error:
        raise Refusal(f"Cannot write {path}: {error.strerror}.") from error
    return rows


def _snapshot(draft: Path) -> int:
    if connection.vendor == "sqlite":
        connection.cursor().execute("VACUUM INTO %s", [str(draft)])
    with tables.opened(draft) as backup:
        if connection.vendor != "sqlite":
            _migrate(backup)
            with transaction.atomic():
                connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
                tables.copy(DEFAULT_DB_ALIAS, backup)
        LastBackup.objects.using(backup).delete()
        connections[backup].cursor().execute(
            "CREATE TABLE fps_backup AS SELECT %s AS secret_key", [settings.SECRET_KEY]
        )
        return tables.count(backup)


def restore(path: Path) -> tuple[int, str]:
    """Into an installation with no data. Returns how many rows there are, and the backup's secret key."""
    if any(model.objects.exists() for model in (Region, User, Driver)):
        raise Refusal("This database has data already. Restore into an empty one, so that nothing is lost.")
    with tempfile.TemporaryDirectory(dir=settings.FPS_DATA_DIR) as folder:
        try:
            secret_key = _checked_key(copy := Path(shutil.copyfile(path, Path(folder) / "backup")))
        except OSError as error:
            raise Refusal(f"Cannot read {path}: {error.strerror or error}.") from error
        except sqlite3.Error as error:
            raise Refusal(f"{path} is no backup of FPS, or is cut short or damaged: {error}.") from error
        with tables.opened(copy) as backup:
            loader = MigrationLoader(connections[backup])
            if set(loader.applied_migrations) - set(loader.graph.nodes) - _squashed(loader):
                raise Refusal(f"{path} was made by a later release. Upgrade FPS first.")
            _migrate(backup)
            rows = tables.copy(backup, DEFAULT_DB_ALIAS)
    connection.cursor().execute("ANALYZE")
    return rows, secret_key


def _squashed(loader: MigrationLoader) -> set[tuple[str, str]]:
    return {key for migration in loader.replacements.values() for key in migration.replaces}


def _checked_key(path: Path) -> str:
    with closing(sqlite3.connect(path)) as database:
        if (verdict := database.execute("PRAGMA quick_check").fetchone()[0]) != "ok":
            raise sqlite3.DatabaseError(verdict.splitlines()[-1])
        return database.execute("SELECT secret_key FROM fps_backup").fetchone()[0]


def _migrate(alias: str) -> None:
    call_command("migrate", database=alias, verbosity=0, interactive=False, skip_checks=True)
