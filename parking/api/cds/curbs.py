"""The Curbs API, which is public."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

import numpy as np
from rest_framework.exceptions import NotFound
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response

from allocator.arrays import Ints
from parking.api.cds.base import CdsView
from parking.api.cds.feed.curbs import Curbs
from parking.api.cds.feed.publishing import milliseconds
from parking.lib.errors import Refusal
from parking.models import CdsPolicy


class Public(CdsView):
    permission_classes = [AllowAny]

    def one(self, find: Callable[[Curbs], Any], as_json: Callable[[Curbs, Any], Any]) -> Response:
        for curbs in self.curbs:
            if (found := find(curbs)) is not None:
                return self.answer(as_json(curbs, found))
        raise NotFound("There is nothing with this id.")

    def nearest_first(self, **ids: str | None) -> list[tuple[Curbs, Ints]]:
        """Each region's chosen spaces."""
        chosen = [(curbs, np.flatnonzero(self.query.spaces(curbs, **ids))) for curbs in self.curbs]
        return [
            (curbs, at[np.argsort(self.query.distances_m(curbs.lon_lat[at]), kind="stable")])
            for curbs, at in chosen
        ]


class Zones(Public):
    def get(self, request: Request, id: UUID | None = None) -> Response:
        if id:
            return self.one(lambda curbs: curbs.zone_with(id) if self._begun(curbs) else None, Curbs.zone)
        chosen = self.nearest_first(area=request.query_params.get("area"))
        zones = [
            (curbs, zone)
            for curbs, spaces in chosen
            if self._begun(curbs)
            for zone in dict.fromkeys(curbs.zone_of[spaces].tolist())
        ]
        response = self.page("zones", zones, lambda item: Curbs.zone(*item))
        if request.query_params.get("include_geometry", "").lower() == "false":
            for zone in response.data["data"]["zones"]:
                del zone["geometry"]
        return response

    def _begun(self, curbs: Curbs) -> bool:
        at = self.query.instant("time")
        return at is None or milliseconds(at) >= curbs.since_ms


class Spaces(Public):
    def get(self, request: Request, id: UUID | None = None) -> Response:
        if id:
            return self.one(lambda curbs: curbs.space_with(id), Curbs.space)
        chosen = self.nearest_first(zone=request.query_params.get("zone"))
        return self.page(
            "spaces",
            [(curbs, at) for curbs, spaces in chosen for at in spaces.tolist()],
            lambda item: Curbs.space(*item),
        )


class Areas(Public):
    def get(self, request: Request, id: UUID | None = None) -> Response:
        if id:
            return self.one(
                lambda curbs: next((a for a in curbs.areas if curbs.area_id(a) == str(id)), None), Curbs.area
            )
        areas = [
            (curbs, area)
            for curbs in self.curbs
            for area, members in curbs.areas.items()
            if not self.query.is_local or (members & self.query.spaces(curbs)).any()
        ]
        return self.page("areas", areas, lambda item: Curbs.area(*item))


class Policies(Public):
    def get(self, request: Request, id: UUID | None = None) -> Response:
        in_use = {UUID(pk) for curbs in self.curbs for each in curbs.policy_ids for pk in each}
        if id:
            return self.one(
                lambda curbs: CdsPolicy.objects.filter(pk=id).first(), lambda curbs, policy: policy.content
            )
        try:
            asked = {
                UUID(text.strip()) for text in request.query_params.get("ids", "").split(",") if text.strip()
            }
        except ValueError:
            raise Refusal("ids must be UUIDs with commas between them.", "bad_param") from None
        stored = CdsPolicy.objects.in_bulk(asked or in_use)
        return self.page("policies", sorted(stored), lambda pk: stored[pk].content)
