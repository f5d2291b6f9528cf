"""A closure's times and its effect, in words for staff."""

from datetime import datetime
from zoneinfo import ZoneInfo

from shapely.geometry.base import BaseGeometry

from parking.curb import closure_effects
from parking.models import Closure, Region
from parking.rules.spans import DAYS

_MOST_NAMES = 5


def times(closure: Closure) -> str:
    text = f"{_local(closure, closure.starts_at)} to {_local(closure, closure.ends_at)}"
    if not closure.when:
        return text
    days = ", ".join(day for day in DAYS if day in closure.days) or "daily"
    hours = "" if closure.daily_start is None else f" {closure.daily_start:%H:%M}–{closure.daily_end:%H:%M}"
    return f"{days}{hours}, from {text}"


def status(closure: Closure, now: datetime) -> str:
    if not (period := closure.next_period(now)):
        return "Over"
    if period[0] <= now:
        return "In force"
    return f"Scheduled, next on {_local(closure, period[0])}" if closure.when else "Scheduled"


def effect(region: Region, area: BaseGeometry, closes_street: bool) -> str:
    found = closure_effects.of(region, area, closes_street)
    text = f"It takes {counted(found.spaces, 'space')}"
    if not closes_street:
        return f"{text}."
    if not found.segments:
        return f"{text}, and closes no street: the area must cover the middle of the road."
    names, others = found.streets[:_MOST_NAMES], len(found.streets) - _MOST_NAMES
    names += [f"{others:,} more"] if others > 0 else []
    text += f", and closes {counted(len(found.segments), 'block')} of {counted(len(found.streets), 'street')}"
    text += f" ({', '.join(names)})."
    if beyond := closure_effects.cut_off(region, area):
        text += f" Meanwhile no car can reach or leave {counted(beyond, 'more space')}."
    return text


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _local(closure: Closure, at: datetime) -> str:
    return f"{at.astimezone(ZoneInfo(closure.region.time_zone)):%a %d %b %Y, %H:%M}"
