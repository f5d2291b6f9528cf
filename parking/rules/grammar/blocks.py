"""Which days go with which hours. A block is days and their hours, in either order, or just one."""

from dataclasses import replace
from itertools import groupby, pairwise

from parking.rules.grammar.cursor import require
from parking.rules.grammar.days import WORKDAYS
from parking.rules.grammar.grouping import NEVER, best_groups
from parking.rules.grammar.parts import Days, Gap, Hours, Part, Period, Season, of_type
from parking.rules.rule import SCHOOL_DAYS
from parking.rules.spans import EVERY_DATE, Span

_MONTH_DAYS = 28


def find_blocks(parts: list[Part]) -> list[range]:
    return best_groups(parts, lambda start, end: _strain(parts, start, end))


def _strain(parts: list[Part], start: int, end: int) -> float:
    block = parts[start:end]
    runs = [list(run) for _, run in groupby(block, _is_hours)]
    strain = 0.0
    for edge in (start, end):
        if 0 < edge < len(parts) and not parts[edge].gap.parts:
            # "Mo-Fr 8-18 Sa 8-12" needs no comma, but only whole pairs may touch so.
            if len(runs) == 1 or parts[edge].gap or _is_hours(parts[edge]) == _is_hours(parts[edge - 1]):
                return NEVER
            strain += 1
    if start and block[0].gap == Gap.AND and _is_hours(block[0]) == _is_hours(parts[start - 1]):
        strain += 0.5
    if len(runs) == 1:
        narrows = not of_type(Days, block) and not of_type(Hours, block)
        return strain + (3 if narrows else 1)
    if len(runs) > 2:
        # Only a season or a period may stand on the far side of the hours from the days.
        sides = [{type(part.meaning) for part in run} for run in runs[::2]]
        if len(runs) > 3 or _is_hours(block[0]) or sides[0] & sides[1]:
            return NEVER
        strain += 0.25
    return strain + sum(_tie(before, after) for before, after in pairwise(block))


def _tie(before: Part, after: Part) -> float:
    """The strain of keeping two neighbours in one block that has both days and hours."""
    if _is_hours(before) == _is_hours(after):
        return 0 if after.gap != Gap.STOP else 1 if _is_hours(after) else NEVER
    if after.gap == Gap.STOP:
        days = of_type(Days, [before, after])
        return NEVER if not days else 1.5 if len(days[0].days) >= 5 and not days[0].holidays else 2
    return NEVER if after.gap in (Gap.AND, Gap.OR) else float(after.gap.parts)


def _is_hours(part: Part) -> bool:
    return isinstance(part.meaning, Hours)


def spans_of(block: list[Part], listed: bool = False) -> list[Span]:
    """Seasons and periods narrow the days. If `listed`, as after "except", a comma or "and" adds to them."""
    hours = of_type(Hours, block) or [Hours()]
    require(len(set(hours)) == 1 or Hours() not in hours)
    require(hours == [Hours()] or not _may_be_whole_days(block))
    lists: list[list[Part]] = [[]]
    for part in (part for part in block if not _is_hours(part)):
        if lists[-1] and _adds(lists[-1], part, listed):
            lists.append([])
        lists[-1].append(part)
    return [
        replace(span, start_minute=each.start_minute, end_minute=each.end_minute)
        for days in lists
        for span in _days(days)
        for each in hours
    ]


def _may_be_whole_days(block: list[Part]) -> bool:
    """Such as the weekend in "6pm-8am Mon-Fri and weekends"."""
    named = [days for days in of_type(Days, block) if not days.holidays]
    nearest, *further = (named if _is_hours(block[0]) else named[::-1]) or [Days()]
    return len(nearest.days) >= 5 and any(days.days.isdisjoint(nearest.days) for days in further)


def _adds(earlier: list[Part], part: Part, listed: bool) -> bool:
    if type(earlier[-1].meaning) is type(part.meaning) or not part.gap.parts:
        return False
    if listed or part.gap in (Gap.AND, Gap.OR, Gap.STOP):
        return True
    # "Mon-Fri, Apr-Oct" narrows. "Sundays, Dec 25" and "Sat, school days" may not.
    both = [*earlier, part]
    require(all(len(season.dates) >= _MONTH_DAYS for season in of_type(Season, both)))
    if Period(SCHOOL_DAYS, True) in of_type(Period, both):
        require(all(min(days.days) < 5 and not days.holidays for days in of_type(Days, both)))
    return False


def _days(parts: list[Part]) -> list[Span]:
    seasons = of_type(Season, parts)
    dates = frozenset().union(*(season.dates for season in seasons)) if seasons else EVERY_DATE
    for before, after in pairwise(parts):
        require(
            after.gap.parts
            or isinstance(after.meaning, Days)
            or type(before.meaning) is not type(after.meaning)
        )
    spans = [
        Span(days.days, days.dates & dates, holidays=days.holidays) for days in _weekdays(parts) or [Days()]
    ]
    require(all(span.dates for span in spans))
    if not (periods := of_type(Period, parts)):
        return spans
    return [
        replace(span, during=period.name) if period.inside else replace(span, except_during=period.name)
        for span in spans
        for period in periods
    ]


def _weekdays(parts: list[Part]) -> list[Days]:
    named = [part for part in parts if isinstance(part.meaning, Days)]
    listed = of_type(Days, named)
    for general in (WORKDAYS, Days()):  # "werktags Mo-Fr" and "daily Mon-Sat" name fewer days, not more
        if general in listed and len(listed) == 2 and named[1].gap not in (Gap.AND, Gap.OR):
            other = listed[1 - listed.index(general)]
            if other.days <= general.days and not other.holidays and len(other.days) > 1:
                return [replace(other, holidays=general.holidays)]
    for before, after in pairwise(listed):  # "1st Mon and Thu"
        require(before.dates == EVERY_DATE or after.dates != EVERY_DATE or after.holidays)
    joined: dict[Days, frozenset[int]] = {}
    for days in listed:
        kind = Days(dates=days.dates, holidays=days.holidays)
        joined[kind] = joined.get(kind, frozenset()) | days.days
    return [replace(kind, days=days) for kind, days in joined.items()]
