"""Which database is in use, and whether its tables match this version of the code."""

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock

from parking.lib.errors import Refusal


def require_tables() -> None:
    """Embedded mode migrates by itself. A shared database is migrated by its operator."""
    if not settings.FPS_EMBEDDED:
        if behind():
            raise Refusal("The database is not up to date. Run the migrate command first.")
        return
    with FileLock(settings.FPS_DATA_DIR / "migrate.lock"):
        if behind():
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def database_name() -> str:
    """For messages: a checkout and an installed copy have different ones by default."""
    name = connection.settings_dict["NAME"]
    return str(name) if connection.vendor == "sqlite" else f"the PostgreSQL database {name}"


def behind() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))
