"""Prometheus metrics. All are read from the database, so any web process gives the same."""

from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.db.models import Count
from django.http import HttpResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily as Counter
from prometheus_client.core import GaugeMetricFamily as Gauge
from prometheus_client.core import Metric
from prometheus_client.registry import Collector
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request as Call
from rest_framework.views import APIView

from parking.api.staff.access import RoleAllows, StaffKey
from parking.console import access
from parking.models import CycleHealth, Delivery, Job, PushMessage, Region, Request
from parking.models.request import LIVE
from parking.trips.health import stalled_regions
from parking.trips.push import failures


class Metrics(APIView):
    authentication_classes = [StaffKey]
    permission_classes = [RoleAllows]
    noun, schema = "region", None

    def perform_content_negotiation(self, request: Call, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # a scraper does not accept JSON

    def get(self, request: Call) -> HttpResponse:
        if access.limited(request.auth):
            raise PermissionDenied("These are of the whole server, and this key has only some regions.")
        registry = CollectorRegistry()
        registry.register(_Database())
        return HttpResponse(generate_latest(registry), CONTENT_TYPE_PLAIN_0_0_4)


class _Database(Collector):
    def collect(self) -> Iterator[Metric]:
        slugs = list(Region.objects.values_list("slug", flat=True))
        live = Request.objects.live().values_list("region__slug", "state").annotate(count=Count("id"))
        counts = {(slug, state): count for slug, state, count in live}
        requests = Gauge("fps_requests", "Live requests.", labels=["region", "state"])
        for slug in slugs:
            for state in LIVE:
                requests.add_metric([slug, state.value], counts.get((slug, state.value), 0))
        yield requests

        stalled = {region.slug for region in stalled_regions()}
        stalls = Gauge("fps_cycle_stalled", "1 if drivers wait and no cycle runs.", labels=["region"])
        for slug in slugs:
            stalls.add_metric([slug], slug in stalled)
        yield stalls
        yield from _cycles()

        yield Gauge(
            "fps_jobs_waiting", "Imports and simulations.", Job.objects.filter(state=Job.State.QUEUED).count()
        )
        yield Gauge(
            "fps_pushes_waiting", "Web Push messages.", PushMessage.objects.exclude(next_try_at=None).count()
        )
        yield _push_failures()
        failing = Delivery.objects.filter(sent_at=None).exclude(error="").count()
        yield Gauge("fps_reports_failing", "Reports whose last try failed.", failing)


def _push_failures() -> Metric:
    counts = {failure.service: failure.count for failure in failures.current()}
    family = Gauge(
        "fps_push_failures", "Failed tries since the service last took a push.", labels=["service"]
    )
    for service in dict.fromkeys([*settings.FPS_PUSH_SERVICES, failures.UNLISTED]):
        family.add_metric([service], counts.get(service, 0))
    return family


def _cycles() -> Iterator[Metric]:
    healths = list(CycleHealth.objects.select_related("region"))
    for kind, name, text, values in (
        (
            Gauge,
            "cycle_last_timestamp_seconds",
            "When the last cycle began.",
            [h.ran_at.timestamp() for h in healths],
        ),
        (Gauge, "cycle_last_duration_seconds", "How long it took.", [h.duration_s for h in healths]),
        (Counter, "cycles", "Cycles run.", [h.cycles for h in healths]),
        (Counter, "cycle_seconds", "Time spent in cycles.", [h.total_s for h in healths]),
        (Counter, "spaces_given", "Spaces held for drivers.", [h.spaces_given for h in healths]),
    ):
        family = kind(f"fps_{name}", text, labels=["region"])
        for health, value in zip(healths, values, strict=True):
            family.add_metric([health.region.slug], value)
        yield family
