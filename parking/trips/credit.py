"""Carries the search credit from trip to trip, so that a new request or token brings no fresh one.

On the way it is a column of the request, which the cycle can draw on for all drivers at once.
"""

import math

from allocator.policies.trust import SEARCH_CREDIT
from parking.models import Request
from parking.trips import quotas


def left_for(request: Request) -> float:
    """Of this hour's, for a new request."""
    own, shared = quotas.spent(*_accounts(request))
    return max(0.0, min(SEARCH_CREDIT - own, quotas.for_an_address(SEARCH_CREDIT) - shared))


def settle(request: Request) -> None:
    """Charges the token and the address with what a trip has spent, as it ends."""
    if request.credit >= SEARCH_CREDIT:
        return
    token, address = _accounts(request)
    if (owed := math.ceil(SEARCH_CREDIT - request.credit) - quotas.spent(token)[0]) > 0:
        quotas.charge(token, owed)
        if request.address:
            quotas.charge(address, owed)


def _accounts(request: Request) -> tuple[str, str]:
    return f"search driver {request.driver_id}", f"search {request.address}"
