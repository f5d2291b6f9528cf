"""The Events and Metrics APIs, by key."""

import csv
import io
import json
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from itertools import chain
from typing import Any

import numpy as np
from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils import timezone
from rest_framework.exceptions import ParseError
from rest_framework.request import Request
from rest_framework.response import Response

from allocator.arrays import Bools
from parking.api.cds.base import CdsView
from parking.api.cds.feed import activity, incoming
from parking.api.cds.feed.curbs import Curbs
from parking.api.staff.access import RoleAllows, StaffKey
from parking.console import access
from parking.lib import bulk
from parking.lib.errors import Refusal
from parking.models import Space

_LONGEST_PERIOD, _MOST_EVENTS, _LARGEST_BODY_MB = timedelta(days=32), 1000, 2
_ROWS_AT_ONCE = 100_000


class Keyed(CdsView):
    authentication_classes = [StaffKey]
    permission_classes = [RoleAllows]
    noun = "observation"


class Events(Keyed):
    def get(self, request: Request) -> Response:
        given, start = request.query_params, timezone.now() - timedelta(hours=1)
        if hour := given.get("event_time"):
            try:
                start = datetime.strptime(hour, "%Y-%m-%dT%H").replace(tzinfo=UTC)
                if not 1970 < start.year < 2100:
                    raise ValueError
            except ValueError:
                raise Refusal("event_time must be a UTC hour, such as 2026-10-01T07.", "bad_param") from None
        places = {name: given.get(f"curb_{name}_id") for name in ("area", "zone", "space")}
        found = [
            (curbs, event)
            for curbs in ([] if given.get("curb_object_id") else self.curbs)
            for event in activity.events(
                curbs, self.query.spaces(curbs, **places), start, start + timedelta(hours=1, seconds=not hour)
            )
        ]
        found.sort(key=lambda item: item[1].at)
        return self.page("events", found[::-1], lambda item: activity.event_json(*item))


class PostEvents(Keyed):
    def post(self, request: Request) -> Response:
        events, failures, new = self._events(request), [], 0
        for event in events:
            try:
                new += incoming.take(event, access.visible(request.auth, Space.objects.current()))
            except Refusal as error:
                failures.append({"item": event, "error": error.code, "error_description": str(error)})
        return Response(
            {"success": len(events) - len(failures), "total": len(events), "failures": failures},
            201 if new else 200,
        )

    def _events(self, request: Request) -> list[Any]:
        body = request.stream.read(_LARGEST_BODY_MB * 2**20 + 1) if request.stream else b""
        try:
            document = json.loads(body)
            json.dumps(document, allow_nan=False, ensure_ascii=False).encode()  # a failure is sent back
        except (ValueError, RecursionError) as error:
            raise ParseError(f"The body is not JSON, or is over {_LARGEST_BODY_MB} MB: {error}") from error
        events = document if isinstance(document, list) else [document]
        if len(events) > _MOST_EVENTS:
            raise ParseError(f"Post at most {_MOST_EVENTS:,} events at a time.")
        return events


class Metrics(Keyed):
    form = "csv"

    def chosen(self, curbs: Curbs) -> Bools:
        place = self.request.query_params.get("curb_place_id")
        return self.query.spaces(curbs, **{self.kind: place})

    @property
    def kind(self) -> str:
        given = self.request.query_params
        if (kind := given.get("curb_place_type") or ("" if given.get("curb_place_id") else "zone")) not in (
            "area",
            "zone",
            "space",
        ):
            raise Refusal("curb_place_type must be area, zone or space.", "bad_param")
        return kind

    @property
    def period(self) -> tuple[datetime, datetime]:
        start, end = self.query.instant("start_time"), self.query.instant("end_time") or timezone.now()
        start = start or end - timedelta(days=1)
        if not timedelta() < end - start <= _LONGEST_PERIOD:
            raise Refusal(
                f"end_time must follow start_time, by {_LONGEST_PERIOD.days} days at most.", "bad_param"
            )
        return start, end

    def table(self, columns: list[str], rows: Iterable[list[Any]]) -> HttpResponseBase:
        """A month of a large city's hours would not fit in memory, so a long answer is streamed."""
        parts, kind = (
            map(_as_csv, bulk.batches(chain([columns], rows), _ROWS_AT_ONCE)),
            "application/vnd.cds+csv;version=1.1",
        )
        first, second = next(parts), next(parts, None)
        if second is None:
            return HttpResponse(first, kind)
        return StreamingHttpResponse(chain([first, second], parts), kind)


class Sessions(Metrics):
    def get(self, request: Request) -> HttpResponseBase:
        rows = (
            row for curbs in self.curbs for row in activity.sessions(curbs, self.chosen(curbs), *self.period)
        )
        return self.table(activity.SESSION_COLUMNS, rows)


class Aggregates(Metrics):
    def get(self, request: Request) -> HttpResponseBase:
        metric, place = (
            request.query_params.get(name, "").lower() for name in ("metric_type", "curb_place_id")
        )
        if metric and metric not in activity.METRICS:
            raise Refusal(f"metric_type must be one of {', '.join(activity.METRICS)}.", "bad_param")
        rows = (
            row
            for curbs in self.curbs
            for row in activity.aggregates(curbs, self._whole(curbs), self.kind, *self.period, metric)
        )
        return self.table(
            activity.AGGREGATE_COLUMNS,
            (row for row in rows if place in ("", row[1])),
        )

    def _whole(self, curbs: Curbs) -> Bools:
        """A place that the filter touches is counted whole."""
        chosen = self.chosen(curbs)
        if self.kind == "zone":
            return np.isin(curbs.zone_of, curbs.zone_of[chosen])
        touched = [
            members for members in curbs.areas.values() if self.kind == "area" and (members & chosen).any()
        ]
        return np.logical_or.reduce([chosen, *touched])


def _as_csv(rows: list[list[Any]]) -> str:
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue()
