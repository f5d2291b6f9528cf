from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.db import DatabaseError
from django.utils import timezone

from parking.lib.database import database_name
from parking.management.backups import files
from parking.management.base import FpsCommand
from parking.models import LastBackup, Region


class Command(FpsCommand):
    help = "Write all data and the secret key to one file. The service can keep running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def run(self, **options: Any) -> None:
        taken_at = timezone.now()
        rows = files.write(options["file"])
        self.say(f"Wrote {rows:,} rows from {database_name()} to {options['file']}. Keep it private.")
        try:
            LastBackup.objects.update_or_create(pk=1, defaults={"taken_at": taken_at})
        except DatabaseError as error:  # it may be read-only, or locked by an import
            cause = str(error).splitlines()[0]
            self.stderr.write(
                f"Warning: the backup is whole, but `check --deploy` will not know of it: {cause}"
            )
        if not Region.objects.exists():
            self.stderr.write(
                "Warning: this backup holds no region. If you expected one, "
                "set FPS_DATA_DIR or DATABASE_URL to where the service keeps its data."
            )
