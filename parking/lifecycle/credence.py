"""Whether a driver's report may change the curb for everybody."""

from datetime import datetime

from django.conf import settings

from allocator.policies import trust
from parking.geo import Point
from parking.guards import quotas
from parking.models import Request

# An address's hourly credit, for each phone that may be behind it.
_CREDIT_A_PHONE = 20


def believed(
    request: Request, place: Point, at: datetime, cost: int = 1, near_m: float = trust.NEAR_M
) -> bool:
    """Spends the credit of the driver, and of their address. An expired trip has no position to go by."""
    unseen_s = (at - request.position_at).total_seconds()
    if not trust.within_reach((request.position or request.destination).distance_m(place), unseen_s, near_m):
        return False
    if request.driver_id and not quotas.spend(f"driver {request.driver_id}", trust.CREDIT, cost):
        return False
    limit = _CREDIT_A_PHONE * settings.FPS_PHONES_PER_ADDRESS
    return not request.address or quotas.spend(f"reports {request.address}", limit, cost)
