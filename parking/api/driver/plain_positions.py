"""Answers a position with which nothing is amiss, at half the cost of REST framework's way to the same view.

Nine calls in ten are such. Any other is left to the view, which gives every refusal.
"""

import re
from contextlib import suppress
from typing import Any
from uuid import UUID

import orjson
from django.core.exceptions import ObjectDoesNotExist
from django.db import DEFAULT_DB_ALIAS, InterfaceError, OperationalError, connections
from django.http import HttpRequest, HttpResponse
from rest_framework.utils.encoders import JSONEncoder

from parking.api.driver.trips import after_moving
from parking.api.rate_limits import Rate
from parking.lib.errors import Refusal
from parking.models.request import DRIVING
from parking.trips import lookup

_PATH = re.compile(r"/api/v1/requests/([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})/position/")
_JSON = "application/json"
_LONGEST_BODY = 999


def answered(request: HttpRequest) -> HttpResponse | None:
    path, database = _PATH.fullmatch(request.path_info), connections[DEFAULT_DB_ALIAS]
    scheme, _, token = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
    if not (path and scheme == "Bearer" and database.connection and (body := _plain_body(request))):
        return None
    # The first statement shows whether the connection still works. If it does not, the view gets a new one.
    database.health_check_done = True
    try:
        with suppress(Refusal, ObjectDoesNotExist):
            trip = lookup.own(token, UUID(path[1]))
            if trip and trip.state in DRIVING and _allowed(request, trip.driver):
                text = orjson.dumps(after_moving(trip, body), JSONEncoder().default, orjson.OPT_UTC_Z)
                return HttpResponse(text, content_type=_JSON)
    except (OperationalError, InterfaceError):
        database.health_check_done = False
    return None


def _plain_body(request: HttpRequest) -> dict[str, Any] | None:
    """One that `PositionSerializer` would pass as it is."""
    meta, length = request.META, str(request.META.get("CONTENT_LENGTH"))[:20]
    if request.method != "POST" or meta.get("CONTENT_TYPE") != _JSON or meta.get("QUERY_STRING"):
        return None
    if meta.get("HTTP_ACCEPT", _JSON) not in (_JSON, "*/*"):
        return None
    if not (length.isdecimal() and int(length) <= _LONGEST_BODY):
        return None
    try:
        body = orjson.loads(request.body)
    except ValueError:
        return None
    if not isinstance(body, dict):
        return None
    key, heading, accuracy_m = body.get("route_key"), body.get("heading"), body.get("accuracy_m")
    plain = (
        _between(body.get("lat"), -90, 90)
        and _between(body.get("lon"), -180, 180)
        and (heading is None or _between(heading, 0, 360))
        and (accuracy_m is None or _between(accuracy_m, 0, 1e9))
        and (key is None or (isinstance(key, str) and len(key) <= 64 and key.isalnum()))
    )
    return body if plain else None


def _between(value: Any, least: float, most: float) -> bool:
    return type(value) in (float, int) and least <= value <= most


def _allowed(request: Any, driver: Any) -> bool:
    request.auth = driver
    return Rate().allow_request(request, None)
