from typing import Any

from django.http import HttpRequest, HttpResponse

from parking.console.pages.base import chosen_region, needs
from parking.console.pages.curb.base import curb_page


@needs("view_hourlytotals")
def show(request: HttpRequest) -> HttpResponse:
    return curb_page(request, "curb", chosen_region(request), "base")


ROUTES: dict[str, tuple[str, Any]] = {"curb": ("curb/", show)}
