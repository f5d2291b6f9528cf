"""The database and its backup. A check never migrates, as an earlier release may still be serving."""

from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.core import checks
from django.core.exceptions import ImproperlyConfigured
from django.db import Error, connection
from django.utils import timezone

from parking.lib import database
from parking.lib.errors import Refusal
from parking.models import LastBackup

# A daily backup may be late, and must not be left out.
_RECENT = timedelta(hours=36)


def check_database(**_: object) -> list[checks.CheckMessage]:
    try:
        if _unborn() or database.behind():
            message = "The database is not up to date, so its backup was not checked."
            hint = "Start `fps serve`, which migrates it." if settings.FPS_EMBEDDED else "Run `fps migrate`."
            return [checks.Warning(message, hint, id="parking.W009")]
        return _check_backup()
    except (Error, ImproperlyConfigured, Refusal) as error:
        message = f"The database cannot be used, so its backup was not checked: {str(error).splitlines()[0]}"
        hint = (
            f"Check {database.database_name()}, or restore a backup."
            if settings.FPS_EMBEDDED
            else "Start PostgreSQL, and check DATABASE_URL."
        )
        return [checks.Warning(message, hint, id="parking.W008")]


def _unborn() -> bool:
    """To connect would leave an empty file, perhaps as another user than the service's."""
    if connection.vendor != "sqlite" or connection.is_in_memory_db():  # type: ignore[attr-defined]
        return False
    return not Path(connection.settings_dict["NAME"]).exists()


def _check_backup() -> list[checks.CheckMessage]:
    if not (last := LastBackup.objects.first()):
        message = "No backup of this database is on record."
    elif abs(timezone.now() - last.taken_at) > _RECENT:
        message = f"The last backup is of {last.taken_at:%Y-%m-%d %H:%M} UTC."
    else:
        return []
    hint = "Run `fps backup FILE` every day, and copy the file to another machine."
    return [checks.Warning(message, hint, id="parking.W010")]
