import os
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from parking.importers import download
from parking.management import embedded
from parking.management.base import FpsCommand, progress_bar
from parking.management.demo import setup
from parking.management.demo.drivers import STEP_S, Drivers
from parking.management.warm_up import load_regions


class Command(FpsCommand):
    help = "Run FPS on a generated town or on real streets, with simulated drivers. Real data is not touched."

    def add_arguments(self, parser: CommandParser) -> None:
        streets = parser.add_mutually_exclusive_group()
        streets.add_argument("--osm", type=Path, metavar="FILE", help="use this OpenStreetMap extract")
        streets.add_argument("--place", metavar="NAME", help="download the streets around this place")
        parser.add_argument("--port", type=int, default=8000, help="0 takes any free one (default: 8000)")
        parser.add_argument(
            "--drivers", type=int, default=60, help="simulated drivers at a time (default: 60)"
        )

    def prepare(self, **options: Any) -> None:
        self.listener = embedded.listen("127.0.0.1", options["port"])
        self.claim = setup.start_afresh()

    def run(self, **options: Any) -> None:
        with progress_bar() as progress:
            path = options["osm"]
            if options["place"] is not None:
                progress("Downloading from OpenStreetMap", 0)
                path = download.streets_of(options["place"], settings.FPS_DATA_DIR / "downloads", self.say)
            region = setup.load_streets(path, options["place"], progress)
            progress("Preparing the planner, which takes a while the first time", 0.95)
            load_regions(for_staff=True)
        if path is None and "FPS_TILE_URL" not in os.environ:
            settings.FPS_TILE_URL = ""  # no base map has the generated town
        settings.FPS_PUBLIC_URL = embedded.url_of(self.listener)
        credit = " Map data © OpenStreetMap contributors." if path else ""
        self.say(f"{region.name} has {region.spaces.in_service().count():,} spaces.{credit}\n")
        self.say(embedded.addresses(self.listener))
        self.say(f"Staff login  {setup.STAFF_NAME} / {setup.add_staff()}")
        self.say("The same password signs in viewer, operator and administrator.\n\nCtrl-C stops the demo.")
        embedded.serve(self.listener, [(Drivers(region, options["drivers"]).step, STEP_S)])
