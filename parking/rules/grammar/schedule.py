"""All the times of one clause: its blocks of days and hours, less what "except" takes out of them."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from parking.rules.grammar.blocks import find_blocks, spans_of
from parking.rules.grammar.cursor import require
from parking.rules.grammar.cutouts import MOST_SPANS, without
from parking.rules.grammar.days import WORKDAYS
from parking.rules.grammar.parts import Days, Gap, Hours, Mark, Part, Period, Season, of_type
from parking.rules.spans import DAY_MINUTES, Span

_SATURDAY = 5


class _Aside(NamedTuple):
    """What follows "except" or "including"."""

    mark: Mark
    gap: Gap
    after: int  # how many of the main parts come before it
    parts: list[Part]


def schedule(parts: list[Part]) -> list[Span]:
    main, asides = _split(_less_overnight(parts))
    main = _workdays_beside_saturday(main)
    groups = find_blocks(main) if main else [range(0)]
    blocks = _with_seasons([main[group.start : group.stop] for group in groups])
    spans = [spans_of(block) for block in blocks]
    for aside in asides:
        own = next((n for n, group in enumerate(groups) if aside.after <= group.stop), 0)
        if aside.mark.kind == "including":
            spans[own] = _including(spans[own], blocks[own], aside.parts)
            continue
        holes = _holes(aside.parts)
        for n in _reach(aside, own, groups, main):
            less = without(spans[n], holes)
            # Days and hours after the last of several blocks may be meant for it alone.
            sure = n == own or aside.gap == Gap.STOP or not aside.after or all(map(_is_general, holes))
            require(sure or less == spans[n])
            spans[n] = less
    found = list(dict.fromkeys(span for block in spans for span in block))
    require(0 < len(found) <= MOST_SPANS)
    return found


def _less_overnight(parts: list[Part]) -> list[Part]:
    """The word says nothing of when the night begins, so hours must."""
    if Mark("overnight") not in of_type(Mark, parts):
        return parts
    hours = of_type(Hours, parts)
    require(hours and all(each.end_minute > DAY_MINUTES or each.end_minute <= 9 * 60 for each in hours))
    return [part for part in parts if part.meaning != Mark("overnight")]


def _split(parts: list[Part]) -> tuple[list[Part], list[_Aside]]:
    main: list[Part] = []
    asides, at = [], 0
    while at < len(parts):
        part, at = parts[at], at + 1
        if not isinstance(part.meaning, Mark):
            main.append(part)
            continue
        require(part.meaning.kind in ("except", "including"))
        end = next(
            (
                n
                for n in range(at, len(parts))
                if parts[n].gap == Gap.STOP or isinstance(parts[n].meaning, Mark)
            ),
            len(parts),
        )
        require(end > at and not parts[at].gap.parts)
        length = _aside_length(main, parts[at:end])
        asides.append(_Aside(part.meaning, part.gap, len(main), parts[at : at + length]))
        at += length
    return main, asides


def _aside_length(main: list[Part], rest: list[Part]) -> int:
    """How much of what follows "except" belongs to it."""
    first_hours = next((n for n, part in enumerate(rest) if isinstance(part.meaning, Hours)), None)
    if first_hours is None:
        return len(rest)
    sentence = main[max((n for n, part in enumerate(main) if part.gap == Gap.STOP), default=0) :]
    needs_hours = bool(sentence) and not of_type(Hours, sentence)
    if first_hours and (needs_hours or (not main and rest[first_hours].gap.parts)):
        # "Daily except Sun 8-18" is plain, but "Mon-Fri except Wed 10-14" may leave out only those hours.
        wide = all(days in (Days(), WORKDAYS) for days in of_type(Days, sentence))
        general = any(map(_is_general, spans_of(rest[:first_hours], listed=True)))
        require(wide or general or rest[first_hours].gap)
        return first_hours
    if not any(part.gap in (Gap.COMMA, Gap.SLASH) for part in rest):
        # With nothing before it, "except Sun 8-18" may mean 8-18 on the other days.
        days = of_type(Days, rest)
        require(main or not first_hours or (days and all(len(d.days) >= 5 and not d.holidays for d in days)))
        return len(rest)
    if not of_type(Days, rest) and not first_hours and len(of_type(Hours, rest)) == len(rest):
        return len(rest)
    # "Mon-Fri 8-18 except holidays, Sat 9-12"
    require(main and rest[1].gap.parts and rest[1].gap != Gap.AND and _is_general(spans_of(rest[:1])[0]))
    return 1


def _is_general(hole: Span) -> bool:
    """Holidays, a season or a period, as against weekdays or hours."""
    plain = Span()
    return (hole.days, hole.start_minute, hole.end_minute) == (plain.days, 0, DAY_MINUTES)


def _holes(parts: list[Part]) -> list[Span]:
    require(not any(hours.open_ended for hours in of_type(Hours, parts)))
    if not of_type(Hours, parts):
        return spans_of(parts, listed=True)
    return [span for group in find_blocks(parts) for span in spans_of(parts[group.start : group.stop])]


def _reach(aside: _Aside, own: int, groups: list[range], main: list[Part]) -> range:
    """The blocks that an exception bears on."""
    if not aside.after:
        return range(len(groups))
    if aside.gap == Gap.STOP:
        return range(own + 1)
    if aside.after < len(main) and main[aside.after].gap != Gap.STOP:
        return range(own, own + 1)
    return range(max(n for n in range(own + 1) if not n or main[groups[n].start].gap == Gap.STOP), own + 1)


def _including(spans: list[Span], block: list[Part], more: list[Part]) -> list[Span]:
    named = of_type(Days, more)
    require(len(named) == len(more))
    if any(days.holidays for days in named):
        spans = [replace(span, holidays=span.holidays or None) for span in spans]
    covered = frozenset().union(*(span.days for span in spans))
    new = [Part(Gap.AND, days) for days in named if not days.holidays and not days.days <= covered]
    rest = [part for part in block if not isinstance(part.meaning, Days)]
    return spans + (spans_of([replace(new[0], gap=Gap.NONE), *new[1:], *rest]) if new else [])


def _workdays_beside_saturday(parts: list[Part]) -> list[Part]:
    """Saturday is a working day, unless the text gives it hours of its own."""
    saturday = Days(frozenset([_SATURDAY]))
    if saturday not in of_type(Days, parts) or len(of_type(Hours, parts)) < 2:
        return parts
    weekdays = replace(WORKDAYS, days=WORKDAYS.days - saturday.days)
    return [replace(part, meaning=weekdays) if part.meaning == WORKDAYS else part for part in parts]


def _with_seasons(blocks: list[list[Part]]) -> list[list[Part]]:
    """A season with a colon heads the blocks after it. With none, how far it reaches is in doubt."""
    heading: list[Part] = []
    headed = []
    for block in blocks:
        if block and (block[0].gap == Gap.STOP or _narrowed(block)):
            heading = block[:1] if _narrowed(block[:1]) and block[1:] and block[1].gap == Gap.COLON else []
            headed.append(block)
        elif heading:
            gap = block[0].gap
            headed.append([replace(heading[0], gap=gap), replace(block[0], gap=Gap.COLON), *block[1:]])
        else:
            headed.append(block)
    for before, after in pairwise(headed):
        if after[0].gap != Gap.STOP and _narrowed(before) != _narrowed(after):
            require(not of_type(Days, before if _narrowed(before) else after))
    return headed


def _narrowed(block: list[Part]) -> bool:
    return any(isinstance(part.meaning, Season | Period) for part in block)
