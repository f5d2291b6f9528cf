"""Makes up what a city would have on file: sensors' stays, meters' payments and surveyors' counts."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np
from scipy.special import expit, logit

from allocator.arrays import Bools, Floats, Ints
from parking.curb.inventory import inventory_of
from parking.management.demo import true_curb
from parking.models import Region
from parking.occupancy import activity, estimate
from parking.occupancy.evidence import Counts, Hours
from parking.reports.curb import terms

# Of the faces in reach, the shares that have sensors, that surveyors count on their rounds, and that they
# counted once. The meters know the paid ones, and nothing is known of the rest.
_SENSED, _ROUNDS, _ONCE = 0.1, 0.35, 0.12
_ROUND_HOURS, _ROUND_EVERY_DAYS, _MOST_ON_ROUNDS = (9, 12, 15, 18), 5, 1000


def invent(region: Region, weeks: int = 6, most_faces: int = 600) -> None:
    """Up to yesterday, on the faces nearest to the centre. The estimate then follows them."""
    inventory, rng = inventory_of(region), np.random.default_rng(1)
    faces = np.sort(np.argsort(true_curb.from_centre_m(inventory))[:most_faces])
    ids, spaces = inventory.face_ids[faces], np.bincount(inventory.curb.face)[faces].astype(float)
    days = [terms.today(region) - timedelta(ago) for ago in range(7 * weeks, 0, -1)]
    usual = [logit(true_curb.usual(inventory, weekday)[faces]) for weekday in range(7)]
    week = [terms.of(region, weekday) for weekday in range(7)]
    allowed = [each.open[faces] for each in week]
    paid = [each.mix[faces] @ (each.kind == terms.Kind.PAID).astype(int) for each in week]
    # It has been filling up, to what the drivers now find.
    mood = dict(zip(days, np.linspace(-0.3, 0, len(days)) + rng.normal(0, 0.08, len(days)), strict=True))

    def cars(day: date, room: list[Ints]) -> Floats:
        shares = expit(usual[day.weekday()] + mood[day] + rng.normal(0, 0.25, (len(faces), 1)))
        return rng.binomial(room[day.weekday()], shares).astype(float)

    def payments(metered: Bools) -> Iterator[Hours]:
        paying = rng.uniform(0.6, 0.8, (len(faces), 1))
        for day in days:
            bought = np.where(paid[day.weekday()] > 0, paying * cars(day, paid), np.nan)
            if (some := metered & (np.nansum(bought, axis=1) > 0)).any():
                yield Hours(day, ids[some], bought[some], paid[day.weekday()].max(axis=1)[some])

    lot = rng.permutation(len(faces)) / len(faces)
    rounds = min(_ROUNDS, _MOST_ON_ROUNDS / len(faces))
    sensed, counted, once = lot < _SENSED, (lot >= _SENSED) & (lot < _SENSED + rounds), lot >= 1 - _ONCE
    stays = (Hours(day, ids[sensed], cars(day, allowed)[sensed], spaces[sensed]) for day in days)
    activity.add_hours(region, "stays", stays, "Bay sensors", generated=True)
    if (metered := np.any(paid, axis=(0, 2))).any():
        activity.add_hours(region, "payments", payments(metered), "Meters", generated=True)

    visits = [(day, counted, _ROUND_HOURS) for day in days[::-_ROUND_EVERY_DAYS]] + [(days[-3], once, (11,))]
    tallies = []
    for day, which, hours in visits:
        face, hour = np.nonzero(which[:, None] & np.isin(np.arange(24), hours) & (allowed[day.weekday()] > 0))
        minute = 60 * hour + rng.integers(60, size=len(face))
        seen = cars(day, allowed)[face, hour]
        tallies.append((ids[face], np.full(len(face), day.toordinal()), minute, seen, spaces[face]))
    counts = Counts(*map(np.concatenate, zip(*tallies, strict=True)))
    activity.add_counts(region, counts, "Surveyors' rounds", generated=True)
    estimate.refit(region)
