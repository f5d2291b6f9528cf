"""A closure's times and its effect, in words for staff."""

from datetime import datetime

from django.contrib.humanize.templatetags.humanize import intcomma
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from shapely.geometry.base import BaseGeometry

from parking.console import time_zone
from parking.console.pages.wording import DAY_CHOICES
from parking.curb import closure_effects
from parking.models import Closure, Region

_MOST_NAMES = 5


def times(closure: Closure) -> str:
    ends = {"start": _local(closure, closure.starts_at), "end": _local(closure, closure.ends_at)}
    if not closure.when:
        return _("%(start)s to %(end)s") % ends
    days = ", ".join(str(name) for day, name in DAY_CHOICES if day in closure.days) or _("daily")
    hours = "" if closure.daily_start is None else f" {closure.daily_start:%H:%M}–{closure.daily_end:%H:%M}"
    return _("%(repeat)s, from %(start)s to %(end)s") % (ends | {"repeat": f"{days}{hours}"})


def status(closure: Closure, now: datetime) -> str:
    if not (period := closure.next_period(now)):
        return _("Over")
    if period[0] <= now:
        return _("In force")
    if closure.when:
        return _("Scheduled, next on %(time)s") % {"time": _local(closure, period[0])}
    return _("Scheduled")


def effect(region: Region, area: BaseGeometry, closes_street: bool) -> str:
    found = closure_effects.of(region, area, closes_street)
    facts = {"spaces": spaces(found.spaces)}
    if not closes_street:
        return _("It takes %(spaces)s.") % facts
    if not found.segments:
        return (
            _("It takes %(spaces)s, and closes no street: the area must cover the middle of the road.")
            % facts
        )
    names, others = found.streets[:_MOST_NAMES], len(found.streets) - _MOST_NAMES
    names += [_("%(count)s more") % {"count": intcomma(others)}] if others > 0 else []
    blocks = len(found.segments)
    facts |= {
        "blocks": ngettext("%(count)s block", "%(count)s blocks", blocks) % {"count": intcomma(blocks)},
        "streets": streets(len(found.streets)),
        "names": ", ".join(names),
    }
    text = _("It takes %(spaces)s, and closes %(blocks)s of %(streets)s (%(names)s).") % facts
    if beyond := closure_effects.cut_off(region, area):
        text += " " + ngettext(
            "Meanwhile no car can reach or leave %(count)s more space.",
            "Meanwhile no car can reach or leave %(count)s more spaces.",
            beyond,
        ) % {"count": intcomma(beyond)}
    return text


def spaces(count: int) -> str:
    return ngettext("%(count)s space", "%(count)s spaces", count) % {"count": intcomma(count)}


def streets(count: int) -> str:
    return ngettext("%(count)s street", "%(count)s streets", count) % {"count": intcomma(count)}


def _local(closure: Closure, at: datetime) -> str:
    return time_zone.written(at, closure.region, "D d M Y, H:i T")
