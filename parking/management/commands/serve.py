from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from parking.management import embedded
from parking.management.base import FpsCommand
from parking.management.warm_up import load_regions
from parking.models import Region


class Command(FpsCommand):
    help = "Run the web server and the schedule in one process, with no other service."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="0 takes any free one (default: 8000)")
        parser.add_argument(
            "--host", default="127.0.0.1", help="the address to listen on (default: loopback)"
        )

    def run(self, **options: Any) -> None:
        listener = embedded.listen(options["host"], options["port"])
        settings.FPS_PUBLIC_URL = settings.FPS_PUBLIC_URL or embedded.url_of(listener)
        load_regions(for_staff=True)
        self.say(embedded.addresses(listener))
        if not Region.objects.exists():
            self.say("There is no region yet. Create one with import_streets.")
        embedded.serve(listener)
