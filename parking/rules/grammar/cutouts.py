"""Takes times out of other times."""

from collections.abc import Iterator
from dataclasses import replace

from parking.rules.grammar.cursor import require
from parking.rules.spans import DAY_MINUTES, Span

MOST_SPANS = 64


def without(spans: list[Span], holes: list[Span]) -> list[Span]:
    """A hole of whole days takes out the hours that begin on them, even those that end next morning."""
    for hole in holes:
        if (hole.start_minute, hole.end_minute) == (0, DAY_MINUTES):
            spans = [piece for span in spans for piece in _less(span, hole, whole_days=True)]
        else:
            spans = [piece for span in spans for piece in span.within_days()]
            for part in hole.within_days():
                spans = [piece for span in spans for piece in _less(span, part, whole_days=False)]
        require(len(spans) <= MOST_SPANS)
    return spans


def _less(span: Span, hole: Span, whole_days: bool) -> Iterator[Span]:
    """Peels off what lies outside the hole, one condition at a time."""
    apart = not whole_days and (hole.end_minute <= span.start_minute or span.end_minute <= hole.start_minute)
    if apart or not (span.days & hole.days and span.dates & hole.dates) or _never_together(span, hole):
        yield span
        return
    if span.days - hole.days:
        yield replace(span, days=span.days - hole.days)
    span = replace(span, days=span.days & hole.days)
    if span.dates - hole.dates:
        yield replace(span, dates=span.dates - hole.dates)
    span = replace(span, dates=span.dates & hole.dates)
    if hole.holidays is not None and span.holidays is None:
        yield replace(span, holidays=not hole.holidays)
        span = replace(span, holidays=hole.holidays)
    if hole.during and hole.during != span.during:
        require(not span.except_during)
        yield replace(span, except_during=hole.during)
        require(whole_days or not span.during)
        span = replace(span, during=hole.during)
    if hole.except_during and hole.except_during != span.except_during:
        require(not span.during)
        yield replace(span, during=hole.except_during)
        require(whole_days or not span.except_during)
        span = replace(span, except_during=hole.except_during)
    if not whole_days and span.start_minute < hole.start_minute:
        yield replace(span, end_minute=hole.start_minute)
    if not whole_days and hole.end_minute < span.end_minute:
        yield replace(span, start_minute=hole.end_minute)


def _never_together(span: Span, hole: Span) -> bool:
    return bool(
        {span.holidays, hole.holidays} == {True, False}
        or (span.during and span.during == hole.except_during)
        or (hole.during and hole.during == span.except_during)
    )
