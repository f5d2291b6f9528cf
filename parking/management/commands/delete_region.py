import logging
from typing import Any

from django.core.management.base import CommandParser

from parking.curb import region_deletion
from parking.lib.errors import Refusal
from parking.management.base import FpsCommand, region_called

logger = logging.getLogger(__name__)


class Command(FpsCommand):
    help = "Delete a region with its streets, spaces, trips and history. Only a backup brings it back."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--region", required=True, metavar="SLUG")
        parser.add_argument("--yes", action="store_true", help="Without it, nothing is deleted.")

    def run(self, **options: Any) -> None:
        region = region_called(options["region"])
        what = f"{region.slug}, with its {region.spaces.count():,} spaces and all its history"
        if not options["yes"]:
            raise Refusal(f"This would delete {what}. Add --yes to do it.")
        with region_deletion.deleting(region):
            logger.warning("Deleting the region %s", region.slug)
        self.say(f"Deleted {what}.")
