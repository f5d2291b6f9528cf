"""Events that a city's sensors and meters post."""

import uuid
from datetime import UTC, datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone

from parking.api.cds.feed import ids
from parking.lib import shapes
from parking.lib.errors import Refusal
from parking.lib.geo import Point
from parking.models import Region, Space
from parking.models.space import SpaceQuerySet
from parking.trips import lifecycle, retention

_NEAR_M = 15
_CLOCK_ERROR = timedelta(minutes=5)


def take(event: Any, spaces: SpaceQuerySet) -> bool:
    """Whether it was new. Nothing of the vehicle is kept."""
    if not isinstance(event, dict):
        raise Refusal("An event must be a JSON object.", "bad_param")
    if event.get("event_type") not in ("park_start", "park_end"):
        raise Refusal("event_type must be park_start or park_end.", "bad_param")
    try:
        event_id = uuid.UUID(str(event.get("event_id")))
    except ValueError:
        raise Refusal("event_id must be a UUID.", "bad_param") from None
    return lifecycle.sensed(
        _space(event, spaces), event["event_type"] == "park_start", _time(event.get("event_time")), event_id
    )


def _time(value: Any) -> datetime:
    text, now = str(value), timezone.now()
    if not (text.isascii() and text.isdigit() and len(text) == 13):
        raise Refusal("event_time must be whole milliseconds since 1970.", "bad_param")
    if (at := datetime.fromtimestamp(int(text) / 1000, UTC)) > now + _CLOCK_ERROR:
        raise Refusal("event_time lies in the future.", "bad_param")
    if (horizon := retention.observations_horizon()) and at < horizon + _CLOCK_ERROR:
        # Whether it has come before can no longer be told.
        raise Refusal("event_time lies farther back than events are kept.", "bad_param")
    return min(at, now)


def _space(event: dict[str, Any], spaces: SpaceQuerySet) -> Space:
    """By our id, by the id in the city's own data, or by position."""
    spaces = spaces.select_related("region", "face")
    if given := str(event.get("curb_space_id") or ""):
        ours = spaces.filter(pk=ids.number_in(ids.SPACE, given) or 0).first()
        if ours and ids.of(ids.SPACE, ours.pk, ours.region.slug) == given.lower():
            return ours
        if (
            given.isprintable()
            and len(theirs := spaces.exclude(external_id="").filter(external_id=given)[:2]) == 1
        ):
            return theirs[0]
    try:
        location = shapes.parse(event.get("event_location"), "Point")
    except ValidationError:
        raise Refusal(
            "The event has no known curb_space_id, and no event_location that is a GeoJSON point.",
            "not_found",
        ) from None
    box = (point := Point(location.y, location.x)).box(_NEAR_M)
    near = spaces.filter(region__in=Region.objects.touching(box)).within(box)
    space = min(near, key=lambda each: point.distance_m(each.point), default=None)
    if space is None or point.distance_m(space.point) > _NEAR_M:
        raise Refusal(f"There is no space within {_NEAR_M} m of event_location.", "not_found")
    return space
