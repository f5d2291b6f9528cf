"""A year in which every face has payments and stays on every day, and is counted once a month."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np

from parking.curb.inventory import inventory_of
from parking.models import Region
from parking.occupancy import activity
from parking.occupancy.evidence import Counts, Hours

_FIRST_DAY, _DAYS = date(2023, 1, 1), 365


def store(slug: str) -> None:
    region, rng = Region.objects.get(slug=slug), np.random.default_rng(1)
    inventory = inventory_of(region)
    ids, spaces = inventory.face_ids, np.bincount(inventory.curb.face)
    usual = rng.uniform(0.3, 1, (len(ids), 1)) * (0.7 - 0.3 * np.cos(np.arange(24) * np.pi / 12))

    def days(share: float) -> Iterator[Hours]:
        for day in range(_DAYS):
            cars = rng.binomial(spaces[:, None], share * usual).astype(float)
            yield Hours(_FIRST_DAY + timedelta(day), ids, cars, spaces.astype(float))

    activity.add_hours(region, "payments", days(0.7), generated=True)
    activity.add_hours(region, "stays", days(1), generated=True)
    face = np.arange(len(ids)).repeat(12)
    day, minute = rng.integers(_DAYS, size=len(face)), rng.integers(8 * 60, 20 * 60, len(face))
    cars = rng.binomial(spaces[face], usual[face, minute // 60]).astype(float)
    counts = Counts(ids[face], _FIRST_DAY.toordinal() + day, minute, cars, spaces[face].astype(float))
    activity.add_counts(region, counts, generated=True)
