from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from parking.backups import files
from parking.management.base import FpsCommand


class Command(FpsCommand):
    help = "Write all data and the secret key to one file. The service can keep running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def run(self, **options: Any) -> None:
        self.say(f"Wrote {files.write(options['file']):,} rows to {options['file']}. Keep it private.")
