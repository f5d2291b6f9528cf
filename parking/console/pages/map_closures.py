"""What the live map shows of closures, in force or to come, and of closed streets."""

from datetime import datetime
from typing import Any

from django.utils.translation import ngettext
from shapely import box as rectangle
from shapely.geometry import mapping

from parking.console import closure_words
from parking.curb import closed_streets, closure_effects
from parking.curb.inventory import network_of
from parking.lib.geo import Box
from parking.models import Region


def in_view(region: Region, box: Box, now: datetime) -> dict[str, Any]:
    closures, view, now_s = [], rectangle(*box), now.timestamp()
    closed, coming = closed_streets.closed_at(region, now_s), set(closed_streets.closed_soon(region, now_s))
    for closure in region.closures.filter(ends_at__gt=now).select_related("zone"):
        if not (period := closure.next_period(now)):
            continue
        area = closure.shape
        effect = closure_effects.of(region, area, closure.closes_street)
        coming |= effect.segments
        if area.envelope.intersects(view):
            closures.append(
                {
                    "id": closure.pk,
                    "reason": closure.reason,
                    "area": mapping(area),
                    "in_force": period[0] <= now,
                    "status": closure_words.status(closure, now),
                    "times": closure_words.times(closure),
                    "spaces": effect.spaces,
                    "extent": ngettext("%(count)d space", "%(count)d spaces", effect.spaces)
                    % {"count": effect.spaces},
                }
            )
    return {
        "closures": closures,
        "streets": {"closed": _lines(region, box, closed), "coming": _lines(region, box, coming - closed)},
    }


def _lines(region: Region, box: Box, segments: set[int] | frozenset[int]) -> list[list[list[float]]]:
    network = network_of(region)
    lines = (network.plane.to_lon_lat(network.streets.lines.vertices(each)) for each in sorted(segments))
    return [
        line.round(6).tolist()
        for line in lines
        if (line.max(axis=0) >= box[:2]).all() and (line.min(axis=0) <= box[2:]).all()
    ]
