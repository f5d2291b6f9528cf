from typing import Any

from django.core.management.base import CommandParser

from parking.importers.activity import importing
from parking.management.arguments import between
from parking.management.base import FpsCommand, region_called
from parking.occupancy import activity


class Command(FpsCommand):
    help = "List a region's imports of counts, payments and stays, or undo one."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--region", required=True, metavar="SLUG")
        parser.add_argument(
            "--undo", type=between(1, 2**62, int), metavar="N", help="the import's number in the list"
        )
        parser.add_argument("--json", action="store_true", help="print the list as JSON")

    def run(self, **options: Any) -> None:
        region = region_called(options["region"])
        if options["undo"]:
            undone = importing.undo(region, options["undo"])
            if not options["json"]:
                self.say(f"Undone: {undone.rows:,} {undone.kind} of {undone.file_name}.")
        sources = activity.sources(region)
        if options["json"]:
            days = ("first_day", "last_day")
            self.say_json(
                [{k: v and str(v) if k in days else v for k, v in each._asdict().items()} for each in sources]
            )
            return
        for each in sources:
            name = each.file_name + " (generated)" * each.generated
            span = f"{each.first_day} to {each.last_day}"
            self.say(f"{each.id or '':>5}  {each.kind:8} {each.rows:>10,}  {span}  {name}")
        if not sources:
            self.say(f"{region} has no counts, payments or stays.")
