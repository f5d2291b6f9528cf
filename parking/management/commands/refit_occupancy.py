import os
from typing import Any

from parking.management.base import FpsCommand
from parking.occupancy import refits


class Command(FpsCommand):
    help = "Fit the occupancy to new counts, payments and stays. The schedule starts this by itself."

    def run(self, **options: Any) -> None:
        if hasattr(os, "nice"):
            os.nice(19)  # so that cycles and drivers' calls get the processor first
        refits.run_due()
