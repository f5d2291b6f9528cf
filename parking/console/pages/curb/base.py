"""What the pages about the curb share: the region, the day, and the links between them."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from parking.console import access
from parking.console.pages.base import page
from parking.models import Region
from parking.occupancy import estimate

# By the name of each page's route: its title, and the question that it answers.
QUESTIONS = {
    "curb": (
        gettext_lazy("The curb"),
        # xgettext:no-python-format
        gettext_lazy("Which blocks are over 85% full, and when?"),
    ),
    "prices": (gettext_lazy("Prices"), gettext_lazy("Where should the price go up or down?")),
    "what-if": (gettext_lazy("What if"), gettext_lazy("What happens if we remove these spaces?")),
    "cruising": (gettext_lazy("Cruising"), gettext_lazy("How much driving is cruising for a space?")),
    "counting": (gettext_lazy("Where to count"), gettext_lazy("Where should the surveyors go next?")),
    "council": (gettext_lazy("For the council"), gettext_lazy("What do I hand to the council?")),
}


def curb_page(
    request: HttpRequest, name: str, region: Region | None, template: str = "", **context: Any
) -> HttpResponse:
    """The template, by default named as the route is, extends staff/curb/base.html."""
    title = f"{QUESTIONS[name][0]}: {region}" if region else str(QUESTIONS[name][0])
    shared = {"region": region, "regions": access.regions_of(request.user), "weekdays": WEEKDAYS}
    template = f"curb/{template or name.replace('-', '_')}" if region else "curb/base"
    return page(request, template, title, questions=QUESTIONS, question=name, **shared, **context)


def chosen_day(
    request: HttpRequest, region: Region, otherwise: Callable[[Region], estimate.Day] | None = None
) -> estimate.Day:
    """`date=2014-06-12`, or else `day=3` for a usual Thursday. staff/curb/day_choice.html asks for them."""
    try:
        if text := request.GET.get("date"):
            if 1900 < (day := date.fromisoformat(text)).year < 2200:
                return day
            raise ValueError
        if text := request.GET.get("day"):
            return list(WEEKDAYS).index(int(text))
    except ValueError:
        raise BadRequest(_("That is not a day.")) from None
    return (otherwise or estimate.best_known_day)(region)
