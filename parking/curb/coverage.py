"""Which region serves a destination."""

from django.utils.translation import gettext as _

from parking.curb.inventory import network_of
from parking.lib.errors import NotCovered, Refusal
from parking.lib.geo import Point
from parking.models import Region

# A destination belongs to a region when one of its streets is this near.
_REACH_M = 1000
# A position is taken for swapped when it is very far away, and near once swapped back.
_NEAR_M, _FAR_M = 100_000, 1_000_000


def region_for(destination: Point) -> Region:
    if region := _nearest(destination):
        return region
    if abs(destination.lon) <= 90 and _nearest(destination.swapped):
        raise Refusal(
            _("The destination's latitude and longitude seem to be swapped."), "swapped_coordinates"
        )
    raise not_covered()


def not_covered() -> NotCovered:
    return NotCovered(
        _("The destination is outside every region that this service covers."), "outside_regions"
    )


def check_not_swapped(position: Point, destination: Point) -> None:
    if position.distance_m(destination) > _FAR_M and position.swapped.distance_m(destination) < _NEAR_M:
        raise Refusal(_("The position's latitude and longitude seem to be swapped."), "swapped_coordinates")


def _nearest(point: Point) -> Region | None:
    """Of regions with the same streets, the one imported last."""
    nearest, least_m = None, float(_REACH_M)
    for region in Region.objects.touching(point.box(_REACH_M)).order_by("imported_at"):
        network = network_of(region)
        gap_m = round(float(network.drive.doorsteps(network.plane.to_xy(*point)[None])[1][0]))
        if gap_m <= least_m:
            nearest, least_m = region, gap_m
    return nearest
