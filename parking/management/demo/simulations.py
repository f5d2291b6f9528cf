"""The demo's example of a what-if, and the simulation behind its cruising figures."""

from dataclasses import asdict

import numpy as np
import shapely

from allocator.network.plane import norm
from parking.curb.inventory import inventory_of
from parking.management.demo import true_curb
from parking.models import Job, Region
from parking.reports.curb.what_if import Question

_REMOVED, _THURSDAY, _NOON = 40, 3, 12
_QUICK_CURVE = {"sites": 4, "drivers": 10, "levels": [0.5, 0.8, 0.9, 0.97]}


def queue(region: Region) -> None:
    """They run in the background like any other, so that the demo's start does not wait for them."""
    curb = inventory_of(region).curb
    nearest = np.argsort(norm(curb.xy - true_curb.centre_xy(curb)))[: min(_REMOVED, len(curb) // 4 + 1)]
    ring = shapely.get_coordinates(shapely.multipoints(curb.xy[nearest]).convex_hull.buffer(1, quad_segs=1))
    area = {"type": "Polygon", "coordinates": [curb.network.plane.to_lon_lat(ring).round(7).tolist()]}
    asked = Question(area, _THURSDAY, _NOON, name="A square in the centre (example)")
    Job.objects.create(kind=Job.Kind.CRUISING, region_slug=region.slug, options={"size": _QUICK_CURVE})
    Job.objects.create(kind=Job.Kind.WHAT_IF, region_slug=region.slug, options=asdict(asked))
