from typing import Any, TypedDict

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import mixins, viewsets
from rest_framework.exceptions import ValidationError
from rest_framework.generics import GenericAPIView
from rest_framework.pagination import CursorPagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from parking.api.schema import documented
from parking.api.staff import serializers
from parking.api.staff.access import RoleAllows, StaffKey
from parking.console import access, change_log
from parking.curb import editing, zoning
from parking.curb.street_map import parse_box
from parking.lib.errors import Conflict
from parking.lib.geo import Point
from parking.models import ApiKey, Region, Space, Zone
from parking.reports.statistics.figures import plain
from parking.reports.statistics.query import StatisticsForm


class Pages(CursorPagination):
    ordering, page_size, page_size_query_param, max_page_size = "id", 500, "limit", 5000


class StaffView(GenericAPIView[Any]):
    authentication_classes = [StaffKey]
    permission_classes = [RoleAllows]
    pagination_class = Pages
    lookup_value_regex = r"\d{1,15}"
    noun: str

    def filter_queryset(self, queryset: Any) -> Any:
        return access.visible(self.request.auth, queryset)

    def filters(self, kind: type[serializers.FilterSerializer]) -> dict[str, Any]:
        asked = kind(data=self.request.query_params)
        asked.is_valid(raise_exception=True)
        return asked.validated_data

    def logged(self, row: Any) -> tuple[Any, Any, str]:
        """Who changes the row and how, as the change log takes them."""
        key = self.request.auth
        assert isinstance(key, ApiKey)
        return key.created_by_id, row, _(", with the API key “%(key)s”") % {"key": key}


@extend_schema(tags=["staff"])
class Regions(StaffView, mixins.ListModelMixin, viewsets.GenericViewSet[Any]):
    noun, queryset, serializer_class = "region", Region.objects.all(), serializers.RegionSerializer


@extend_schema(tags=["staff"])
@extend_schema_view(list=extend_schema(parameters=[serializers.FilterSerializer]))
class Zones(StaffView, viewsets.ModelViewSet[Any]):
    noun, serializer_class = "zone", serializers.ZoneSerializer

    def get_queryset(self) -> QuerySet[Zone]:
        zones, slug = (
            Zone.objects.select_related("region", "profile"),
            self.filters(serializers.FilterSerializer).get("region"),
        )
        return zones.filter(region__slug=slug) if slug else zones

    @transaction.atomic
    def perform_create(self, serializer: BaseSerializer[Any]) -> None:
        zoning.apply((zone := serializer.save()).region)
        change_log.added(*self.logged(zone))

    def perform_update(self, serializer: BaseSerializer[Any]) -> None:
        with change_log.changing(*self.logged(serializer.instance)):
            zoning.apply(serializer.save().region)

    @transaction.atomic
    def perform_destroy(self, instance: Zone) -> None:
        if instance.closure_set.exists() or instance.subscription_set.exists():
            raise Conflict("A closure or a report uses this zone.", "in_use")
        change_log.deleted(*self.logged(instance))
        instance.delete()
        zoning.apply(instance.region)


@extend_schema(tags=["staff"])
@extend_schema_view(list=extend_schema(parameters=[serializers.SpaceFilterSerializer]))
class Spaces(StaffView, mixins.UpdateModelMixin, viewsets.ReadOnlyModelViewSet[Any]):
    noun, serializer_class = "space", serializers.SpaceSerializer
    http_method_names = ["get", "head", "options", "patch"]

    def get_queryset(self) -> QuerySet[Space]:
        asked, spaces = self.filters(serializers.SpaceFilterSerializer), Space.objects.all()
        if self.action == "list" and not asked["retired"]:
            spaces = spaces.current()
        if "bbox" in asked:
            spaces = spaces.within(parse_box(asked["bbox"]))
        lookups = {
            lookup: asked[name]
            for name, lookup in (("region", "region__slug"), ("zone", "zones"))
            if name in asked
        }
        return spaces.filter(**lookups).select_related("region", "face").prefetch_related("rule_set", "zones")

    def perform_update(self, serializer: BaseSerializer[Any]) -> None:
        space, values = serializer.instance, dict(serializer.validated_data)
        assert isinstance(space, Space)
        point = Point(values.pop("lat", space.lat), values.pop("lon", space.lon))
        with change_log.changing(*self.logged(space)):
            if point != space.point:
                editing.move_to(space, point)
            editing.change([space], **values)
        space.refresh_from_db()


class StatisticsAnswer(TypedDict):
    first_day: str
    last_day: str
    totals: dict[str, float | None]
    steps: list[str]
    finished_steps: int
    over_time: dict[str, list[float | None]]
    by_hour_of_week: dict[str, list[float | None]]
    unmet_demand: list[dict[str, float]]


class Statistics(StaffView):
    noun, pagination_class = "hourlytotals", None  # type: ignore[assignment]

    @extend_schema(
        tags=["staff"],
        parameters=[OpenApiParameter(name, required=name == "region") for name in StatisticsForm.base_fields],
    )
    @documented(
        "Figures for a region or a zone over a period", answer=StatisticsAnswer, refusals=(400, 401, 403)
    )
    def get(self, request: Request) -> Response:
        if not (form := access.narrowed(request.auth, StatisticsForm(request.query_params))).is_valid():
            raise ValidationError({name: list(map(str, errors)) for name, errors in form.errors.items()})
        found = form.statistics
        steps, over_time = found.over_time
        week = found.by_hour_of_week | found.curb.by_hour_of_week
        answer = StatisticsAnswer(
            first_day=str(found.period.first_day),
            last_day=str(found.period.last_day),
            totals=found.totals | {key: plain(value) for key, value in found.curb.totals.items()},
            steps=list(map(str, steps)),
            finished_steps=found.steps_over,
            over_time={
                key: list(map(plain, each)) for key, each in (over_time | found.curb.over_time).items()
            },
            by_hour_of_week={key: list(map(plain, each.ravel())) for key, each in week.items()},
            unmet_demand=found.unmet_demand,
        )
        return Response(answer)
