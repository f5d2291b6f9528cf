from copy import copy
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from rest_framework import serializers

from parking.api.driver.bodies import Number
from parking.console import access, space_status
from parking.models import Region, Space, Zone
from parking.rules import prices
from parking.rules.wording import describe


class RegionSerializer(serializers.ModelSerializer[Region]):
    class Meta:
        model = Region
        fields = [
            "slug",
            "name",
            "time_zone",
            "policy",
            "west",
            "south",
            "east",
            "north",
            "imported_at",
            "country",
            "subdivision",
        ]


class OwnRegion(serializers.SlugRelatedField[Region]):
    queryset = Region.objects.all()  # for the schema

    def get_queryset(self) -> QuerySet[Region]:
        return access.regions_of(self.context["request"].auth)


class ZoneSerializer(serializers.ModelSerializer[Zone]):
    region = OwnRegion("slug")
    area = serializers.JSONField(help_text="A GeoJSON Polygon or MultiPolygon.")
    rules = serializers.StringRelatedField[Any](source="profile")

    class Meta:
        model = Zone
        fields = ["id", "region", "name", "area", "rules", "first_guess"]

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        zone = copy(self.instance) if isinstance(self.instance, Zone) else Zone()
        if zone.pk and attrs.get("region", zone.region) != zone.region:
            raise serializers.ValidationError({"region": "A zone cannot move to another region."})
        for name, value in attrs.items():
            setattr(zone, name, value)
        zone.clean()
        return attrs


class SpaceSerializer(serializers.ModelSerializer[Space]):
    region = serializers.SlugRelatedField[Region]("slug", read_only=True)
    street = serializers.CharField(source="face.street", read_only=True)
    lat = Number(min_value=-90, max_value=90)
    lon = Number(min_value=-180, max_value=180)
    zones = serializers.PrimaryKeyRelatedField[Zone](many=True, read_only=True)
    rules = serializers.SerializerMethodField()
    retired = serializers.BooleanField(required=False)
    in_service = serializers.SerializerMethodField(help_text="Just now, so not during a closure.")

    class Meta:
        model = Space
        read_only_fields = ["orientation", "estimated", "reachable", "seen_at", "seen_taken"]
        fields = [
            "id",
            "region",
            "street",
            "lat",
            "lon",
            "zones",
            "rules",
            "kind",
            "closed",
            "retired",
            "in_service",
            *read_only_fields,
        ]

    def get_rules(self, space: Space) -> list[str]:
        return describe(space.rule_set.rules, prices.Pricing.of(space.region))

    def get_in_service(self, space: Space) -> bool:
        return space_status.of(space, timezone.now()) == space_status.SERVING


class FilterSerializer(serializers.Serializer[Any]):
    region = serializers.SlugField(required=False)


class SpaceFilterSerializer(FilterSerializer):
    zone = serializers.IntegerField(min_value=1, max_value=2**53, required=False)
    bbox = serializers.CharField(required=False, help_text="west,south,east,north")
    retired = serializers.BooleanField(default=False, help_text="Include retired spaces.")
