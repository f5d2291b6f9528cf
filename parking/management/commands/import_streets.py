from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from parking.importers.regions import ImportOptions, Summary, import_streets
from parking.management.base import FpsCommand, progress_bar


class Command(FpsCommand):
    help = "Create or update a region from an OpenStreetMap extract."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help=".osm, .osm.gz, .osm.bz2, .osm.pbf or Overpass JSON")
        parser.add_argument("--region", required=True, metavar="SLUG")
        parser.add_argument("--infer-spaces", action="store_true", help="estimate spaces on untagged streets")
        parser.add_argument(
            "--time-zone", metavar="NAME", help="such as Europe/Berlin (default: from the place)"
        )
        parser.add_argument("--driving-side", choices=["left", "right"], help="(default: from the place)")
        parser.add_argument("--replace", action="store_true", help="accept an extract of somewhere else")
        parser.add_argument("--json", action="store_true", help="print the summary as JSON")

    def run(self, **options: Any) -> None:
        on_left = options["driving_side"] == "left" if options["driving_side"] else None
        chosen = ImportOptions(options["infer_spaces"], options["time_zone"], on_left, options["replace"])
        with progress_bar() as progress:
            summary = import_streets(options["file"], options["region"], chosen, progress)
        if options["json"]:
            self.say_json(asdict(summary))
        else:
            self.say(_in_words(summary))


def _in_words(summary: Summary) -> str:
    lines = [
        f"Region {summary.region}: {summary.time_zone}, driving on the {summary.driving_side}",
        f"Streets  {summary.streets:,} between junctions, {summary.street_km:,} km",
        f"Spaces   {summary.spaces:,} in service ({summary.estimated:,} estimated), "
        f"{summary.out_of_service:,} out of service, of which {summary.held_back:,} are held back",
        f"Changes  {summary.added:,} added, {summary.kept:,} kept, {summary.retired:,} retired",
    ]
    return "\n".join([*lines, *(f"Warning: {warning}" for warning in summary.warnings)])
