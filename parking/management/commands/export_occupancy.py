import csv
import re
from argparse import ArgumentTypeError
from collections import defaultdict
from datetime import date, datetime
from typing import Any

import numpy as np
from django.core.management.base import CommandParser

from parking.management.base import FpsCommand, region_called
from parking.models import Region
from parking.occupancy import estimate
from parking.occupancy.evidence import Basis
from parking.reports.statistics.export import inert

_COLUMNS = "face", "street", "hour", "spaces", "occupancy", "low", "high", "basis", "city_ids"


class Command(FpsCommand):
    help = "Print how full each block face is in each hour of a day, as CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--region", required=True, metavar="SLUG")
        parser.add_argument(
            "--day", required=True, type=_day, metavar="YYYY-MM-DD", help="by the region's clock"
        )

    def run(self, **options: Any) -> None:
        region = region_called(options["region"])
        estimate.refit(region)
        found, city_ids = estimate.of(region, options["day"]), _city_ids(region)
        streets, bases = (
            dict(region.faces.values_list("id", "street")),
            [basis.name.lower() for basis in Basis],
        )
        shares = np.stack([found.occupancy, found.low, found.high], axis=2).round(3)
        writer = csv.writer(self.stdout, lineterminator="\n")
        writer.writerow(_COLUMNS)
        for at, (face, spaces) in enumerate(zip(found.face_ids.tolist(), found.spaces.tolist(), strict=True)):
            street, ids = inert(streets[face]), inert("|".join(sorted(city_ids[face])))
            writer.writerows(
                (face, street, hour, spaces, *figures, bases[basis], ids)
                for hour, (figures, basis) in enumerate(
                    zip(shares[at].tolist(), found.basis[at].tolist(), strict=True)
                )
            )


def _day(text: str) -> date:
    try:
        if 1970 <= (day := datetime.strptime(text, "%Y-%m-%d").date()).year < 2200:
            return day
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a date from 1970 to 2199, written as 2026-06-30")


def _city_ids(region: Region) -> dict[int, set[str]]:
    """A row that made several spaces is named once."""
    found = defaultdict(set)
    for face, name in region.spaces.in_service().exclude(external_id="").values_list("face", "external_id"):
        found[face].add(re.sub(r"#\d+$", "", name))
    return found
