"""What drivers send."""

import math
from functools import cache
from typing import Any

from rest_framework import serializers
from rest_framework.request import Request

from parking.lib.geo import Point
from parking.rules.legality import LONGEST_STAY_MINUTES, NEEDS
from parking.rules.rule import PERMIT, permit


class Number(serializers.FloatField):
    default_error_messages = {"invalid": "A finite number is required, not NaN, infinity or text."}

    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool) or not math.isfinite(value := super().to_internal_value(data)):
            self.fail("invalid")
        return value


class Body(serializers.Serializer[Any]):
    """An optional field that is null counts as left out, as browsers give null for an unknown heading."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict):
            data = {name: value for name, value in data.items() if value is not None}
        return super().to_internal_value(data)


def _space_id(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=2**53, help_text="The id of a space.", **options)


def _heading() -> Number:
    return Number(min_value=0, max_value=360, required=False, help_text="Degrees clockwise from north.")


class PointSerializer(Body):
    _SWAPPED = "A latitude lies between -90 and 90. Are lat and lon swapped?"

    lat = Number(min_value=-90, max_value=90, error_messages={"min_value": _SWAPPED, "max_value": _SWAPPED})
    lon = Number(min_value=-180, max_value=180)


def parsed(kind: type[Body], request: Request) -> dict[str, Any]:
    return _reader(kind).run_validation(request.data)


@cache
def _reader(kind: type[Body]) -> Body:
    """Making a serializer takes longer than using it, and `run_validation` keeps no state."""
    return kind()


def point(data: dict[str, float]) -> Point:
    return Point(data["lat"], data["lon"])


class PositionSerializer(PointSerializer):
    heading = _heading()
    accuracy_m = Number(min_value=0, required=False)
    route_key = serializers.CharField(
        max_length=64,
        required=False,
        allow_blank=True,
        help_text="From the last answer. If its routes still hold, the answer is `unchanged` and has none.",
    )


class WishesSerializer(Body):
    destination = PointSerializer()
    stay_minutes = serializers.IntegerField(min_value=1, max_value=LONGEST_STAY_MINUTES, required=False)
    allow_paid = serializers.BooleanField(default=False)
    max_walk_m = Number(min_value=1, max_value=5000, required=False)
    needs = serializers.ListField(
        child=serializers.CharField(max_length=60),
        max_length=10,
        required=False,
        help_text="`disabled` (may use disabled bays), `disabled_bay` (must), `charging`, `permit:ZONE`.",
    )

    def validate_needs(self, needs: list[str]) -> frozenset[str]:
        return frozenset(_need(need.casefold()) for need in needs)


def _need(text: str) -> str:
    if text in NEEDS:
        return text
    if text.startswith(PERMIT) and text.removeprefix(PERMIT).strip():
        return permit(text.removeprefix(PERMIT))
    raise serializers.ValidationError(f"{text!r} is not known. Use {', '.join(NEEDS)} or permit:ZONE.")


class ReportSerializer(Body):
    age_s = Number(
        min_value=0, max_value=30 * 86_400, default=0, help_text="How long ago the driver made this report."
    )


class NewRequestSerializer(WishesSerializer, ReportSerializer):
    position = PointSerializer()
    heading = _heading()
    parked = serializers.BooleanField(default=False, help_text="The car is parked at `position` already.")
    accuracy_m = Number(
        min_value=0, default=0, help_text="Of `position`. Like `age_s`, read only with `parked`."
    )


class UndoSerializer(ReportSerializer):
    key = serializers.CharField(
        max_length=64,
        required=False,
        help_text="Names this undo, so that it never takes back a later report.",
    )


class MoveCarSerializer(Body):
    position = PointSerializer()
    accuracy_m = Number(min_value=0, default=0, help_text="Left out for a pin that the driver has placed.")


class TakenSerializer(ReportSerializer):
    space = _space_id()
    whole_block = serializers.BooleanField(default=False, help_text="This whole side of the block is full.")


class ParkedSerializer(ReportSerializer):
    space = _space_id(required=False)
    position = PointSerializer(required=False, help_text="For a driver who does not know the space's id.")
    accuracy_m = Number(
        min_value=0, default=0, help_text="Of `position`. The vaguer, the more the route counts."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("space" in attrs) == ("position" in attrs):
            raise serializers.ValidationError("Give either space or position.")
        return attrs


class ExtendSerializer(ReportSerializer):
    minutes = serializers.IntegerField(
        min_value=1, max_value=LONGEST_STAY_MINUTES, help_text="Added to the stay."
    )
    key = serializers.CharField(
        max_length=64,
        required=False,
        help_text="Names this extension. Without it, the same minutes within two minutes count as a repeat.",
    )


class PushKeysSerializer(Body):
    p256dh = serializers.CharField(max_length=100)
    auth = serializers.CharField(max_length=30)


class SubscriptionSerializer(Body):
    """As the browser's `PushSubscription.toJSON()` gives it."""

    endpoint = serializers.CharField(max_length=2000)
    keys = PushKeysSerializer()
