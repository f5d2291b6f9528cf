"""A time on a staff page is by the clock of the region that it is about, and names that clock."""

from collections.abc import Callable
from datetime import datetime
from zoneinfo import ZoneInfo

from django.http import HttpRequest, HttpResponse
from django.utils import formats, timezone

from parking.console import access
from parking.models import Region

Handler = Callable[[HttpRequest], HttpResponse]


def written(at: datetime, region: Region | None, form: str = "DATETIME_FORMAT") -> str:
    return formats.date_format(timezone.localtime(at, ZoneInfo(region.time_zone) if region else None), form)


def staff_time_zone(get_response: Handler) -> Handler:
    """What is about no region goes by the clock that the member's regions share, or else by UTC."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if not request.path.startswith("/admin/"):
            return get_response(request)
        zones = set(access.regions_of(request.user).values_list("time_zone", flat=True))
        with timezone.override(zones.pop() if len(zones) == 1 else None):
            return get_response(request)

    return middleware
