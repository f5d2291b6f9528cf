"""A region's simulated search at each level of occupancy. It is kept as the result of a job."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from scipy.optimize import isotonic_regression
from scipy.special import stdtrit

from allocator.arrays import Floats
from allocator.simulation import search_curve
from allocator.simulation.errands import Costs
from allocator.simulation.scenario import Scenario
from parking.curb.inventory import inventory_of
from parking.importers import simulation_maps
from parking.lib.errors import Refusal
from parking.models import Job, Region
from parking.occupancy import estimate
from parking.reports.curb import terms, turnover

SITES, DRIVERS = 10, 20
# The curve is made anew once the number of spaces is off by this share.
_OUTGROWN = 0.2
_RISING = ("search_s", "search_m")


class Curve(NamedTuple):
    """Each array is (levels, the fields of `Costs`, the mean and the ends of its 80% interval)."""

    levels: Floats
    cruising: Floats
    guided: Floats
    saved: Floats


def jobs(region: Region) -> QuerySet[Job]:
    """The newest first."""
    return Job.objects.filter(
        kind=Job.Kind.CRUISING, region_slug=region.slug, created_at__gte=region.created_at
    )


def made_for(region: Region) -> dict[str, Any]:
    """A job's options: what the curve depends on. The estimate is not among it."""
    return {
        "network": str(region.network_id),
        "policy": [region.policy, region.notice_s, region.initial_radius_m, region.radius_growth],
        "spaces": len(inventory_of(region).curb),
    }


def is_current(job: Job, region: Region) -> bool:
    then, now = job.options, made_for(region)
    spaces = now.pop("spaces")
    return (
        all(then.get(key) == now[key] for key in now) and abs(then["spaces"] - spaces) <= _OUTGROWN * spaces
    )


def simulate(
    region: Region,
    sites: int = SITES,
    drivers: int = DRIVERS,
    levels: Sequence[float] = search_curve.LEVELS,
    progress: Callable[[float], None] = lambda done: None,
) -> dict[str, Any]:
    """A job's result."""
    curb, day = inventory_of(region).curb, estimate.best_known_day(region)
    rules = terms.of(region, day)
    usable = rules.kind.min(axis=1) < terms.Kind.RESERVED
    if not len(kept := np.flatnonzero(usable[curb.rule_set])):
        raise Refusal(_("This region has no space that an ordinary driver may use."))
    stay_minutes = turnover.of(region, day).mean_stay_s / 60
    scenario = Scenario(drivers=drivers, stay_minutes=stay_minutes, tuning=region.tuning)
    curb = simulation_maps.without_rules(curb, kept)
    found = search_curve.measure(curb, scenario, region.policy, sites, levels, progress)
    return {"levels": list(levels), "sites": sites, "policy": region.policy, "runs": found.round(3).tolist()}


def read(result: dict[str, Any]) -> Curve:
    """Where chance has made the search fall as the curb fills, neighbouring levels are averaged."""
    runs = np.array(result["runs"])  # (levels, sites, cruising and guided, fields)
    means = runs.mean(axis=1)
    for way in range(2):
        for at in map(Costs._fields.index, _RISING):
            means[:, way, at] = isotonic_regression(means[:, way, at]).x
    cruising, guided = (_with_interval(means[:, way], runs[:, :, way]) for way in range(2))
    saved = _with_interval(means[:, 0] - means[:, 1], runs[:, :, 0] - runs[:, :, 1])
    return Curve(np.array(result["levels"]), cruising.clip(min=0), guided.clip(min=0), saved)


def _with_interval(mean: Floats, by_site: Floats) -> Floats:
    sites = by_site.shape[1]
    half = stdtrit(sites - 1, 0.9) * by_site.std(axis=1, ddof=1) / np.sqrt(sites)
    return np.stack([mean, mean - half, mean + half], axis=-1)
