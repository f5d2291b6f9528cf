"""Reads a driver's request with all that its answer needs."""

import threading
from uuid import UUID

from cachetools import LRUCache, cached

from parking.lib import prepared_sql, tokens
from parking.models import Request, Space


def own(token: str, request_id: UUID) -> Request | None:
    request = prepared_sql.first(Request, "driver", "region", id=request_id)
    if not (request and request.driver and request.driver.token_hash == tokens.hashed(token)):
        return None
    region = request.region
    if request.space_id:
        request.space = _space(request.space_id, region.inventory_version)
    if request.target_id:
        request.target = _space(request.target_id, region.inventory_version)
    return request


def holder(space_id: int) -> Request | None:
    """The request for which a space is held, or whose car is parked in it."""
    found = prepared_sql.where(Request, "space_id = %s AND state IN ('ASSIGNED', 'PARKED')", [space_id])
    return found[0] if found else None


@cached(LRUCache(20_000), lock=threading.Lock())
def _space(space_id: int, version: UUID) -> Space | None:
    """Only its place and its rules are up to date, as the inventory's version changes with those."""
    return prepared_sql.first(Space, "face", "rule_set", id=space_id)
