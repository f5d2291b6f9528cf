"""Finds the rows that tell of one bay, and takes their rules together."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import shapely

from parking.importers.city.records import Shapes
from parking.importers.city.terms import Terms
from parking.rules.rule import NO_FEE, NO_LIMIT, Rules
from parking.rules.spans import Span

# In degrees, about a metre. Rows with one id are one bay if their positions differ by less.
_SAME_PLACE = 1e-5
_MOST_PERIODS = 50


def places(shapes: Shapes) -> list[int]:
    """A number for each row, the same where the position is."""
    bounds = np.nan_to_num(shapely.bounds(shapes)).round(6)
    return np.unique(bounds, axis=0, return_inverse=True)[1].ravel().tolist()


def find(
    rows: Sequence[int], shapes: Shapes, ids: Sequence[str], own_ids: bool, terms: Callable[[int], Terms]
) -> list[tuple[int, ...]]:
    """The rows of each bay. `own_ids`: the ids are of bays or meters, so that two ids are two spaces."""
    bounds, place_of = shapely.bounds(shapes), places(shapes)
    first: dict[str, int] = {}
    at_place: dict[int, dict[str | int, list[int]]] = defaultdict(dict)
    for row in rows:
        earlier = first.setdefault(ids[row], row) if ids[row] else row
        near = earlier != row and np.abs(bounds[row] - bounds[earlier]).max() < _SAME_PLACE
        at_place[place_of[earlier if near else row]].setdefault(ids[row] or row, []).append(row)
    found: list[tuple[int, ...]] = []
    for named in at_place.values():
        bays = [tuple(each) for each in named.values()]
        distinct = own_ids and all(isinstance(name, str) for name in named)
        found += bays if len(bays) == 1 else _at_one_place(bays, distinct, terms)
    return sorted(found)


def _at_one_place(
    bays: list[tuple[int, ...]], distinct: bool, terms: Callable[[int], Terms]
) -> Iterator[tuple[int, ...]]:
    """Rows for the same period are as many meters. Rows for different periods complete each other."""
    bans = [bay for bay in bays if all(_only_bans_at_times(terms(row)) for row in bay)]
    if len(bans) == len(bays):
        bans = []
    by_period: dict[frozenset[Span], list[tuple[int, ...]]] = defaultdict(list)
    for bay in (bay for bay in bays if not bans or not all(_only_bans_at_times(terms(row)) for row in bay)):
        by_period[frozenset(span for row in bay for span in terms(row).spans)].append(bay)
    banning = tuple(row for bay in bans for row in bay)
    paid = [spans for spans, each in by_period.items() if terms(each[0][0]).rules.paid]
    if distinct or len(by_period) > _MOST_PERIODS or any(_overlap(*two) for two in combinations(paid, 2)):
        yield from (bay + banning for each in by_period.values() for bay in each)
        return
    for rank in range(max(map(len, by_period.values()))):
        together = [each[rank % len(each)] for each in sorted(by_period.values(), key=len, reverse=True)]
        yield tuple(row for bay in together for row in bay) + banning


def _only_bans_at_times(terms: Terms) -> bool:
    return terms.is_a_ban and not terms.gone


def _overlap(some: frozenset[Span], others: frozenset[Span]) -> bool:
    first, second = (
        [day for span in each or [Span()] for day in span.within_days()] for each in (some, others)
    )
    return any(one & other for one in first for other in second)


def together(all_rules: Sequence[Rules]) -> Rules:
    """Each row keeps layers of its own, so that none hides another's rule."""
    distinct = list(dict.fromkeys(all_rules))
    rules = [
        replace(rule, layer=f"{rule.layer} of row {number}")
        for number, each in enumerate(distinct, 1)
        for rule in each.rules
        if rule not in (NO_FEE, NO_LIMIT)
    ]
    if any(NO_FEE in each.rules for each in distinct) and not any(rule.paid for rule in rules):
        rules.append(NO_FEE)
    if any(NO_LIMIT in each.rules for each in distinct) and not any(r.max_stay_minutes for r in rules):
        rules.append(NO_LIMIT)
    unread = [text for each in distinct for text in each.unread]
    return Rules(tuple(rules), any(each.known for each in distinct)).holding_back(unread)
