"""Cuts a row of parts into the groups that belong together."""

import math
from collections.abc import Callable

from parking.rules.grammar.cursor import require
from parking.rules.grammar.parts import Part

NEVER = math.inf
_LARGEST_GROUP = 32  # which keeps the work in step with the text's length


def best_groups(parts: list[Part], strain: Callable[[int, int], float]) -> list[range]:
    """The cuts with the least strain in all. Where two ways are as good, the text is not read.

    `strain` says how odd it is to take `parts[start:end]` as one group.
    """
    least, ways, starts = [0.0], [1], [0]
    for end in range(1, len(parts) + 1):
        totals = {
            start: least[start] + strain(start, end)
            for start in range(max(end - _LARGEST_GROUP, 0), end)
            if least[start] < NEVER
        }
        least.append(min(totals.values(), default=NEVER))
        best = [start for start, total in totals.items() if total == least[end]]
        ways.append(sum(ways[start] for start in best))
        starts.append(best[0] if best else 0)
    require(least[-1] < NEVER and ways[-1] == 1)
    groups, end = [], len(parts)
    while end:
        groups.append(range(starts[end], end))
        end = starts[end]
    return groups[::-1]
