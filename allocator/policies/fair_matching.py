"""The least total cost that leaves nobody much worse off than first come, first served would."""

import numpy as np

from allocator.arrays import Floats, Ints
from allocator.policies.matching import match
from allocator.policies.prospects import Prospects
from allocator.policies.snapshot import Snapshot

# A driver's plan may cost this much more than their turn would: seconds, plus a share of the whole trip.
LOSS_S, LOSS_SHARE = 10.0, 0.25


def choose(snapshot: Snapshot, queue: Ints, options: list[Prospects], stretches: int) -> Ints:
    """A stretch for each driver of the queue, or NO_SPACE."""
    requests, to_door_s = snapshot.requests, np.array([option.to_door_s for option in options])
    own_s = _first_come_s(options, np.lexsort((to_door_s, ~requests.priority[queue])), stretches)
    if any(np.isfinite(options[place].cost_s).any() for place in np.flatnonzero(np.isinf(own_s))):
        own_s = _first_come_s(
            options, np.arange(len(queue)), stretches
        )  # too few to go round: the queue decides
    limit_s = own_s + LOSS_S + LOSS_SHARE * (np.abs(own_s) + requests.elapsed_s[queue])
    limit_s[np.isinf(own_s)] = -np.inf
    bearable = [option.cost_s <= most_s for option, most_s in zip(options, limit_s.tolist(), strict=True)]
    return match(
        [option.stretch[kept] for option, kept in zip(options, bearable, strict=True)],
        [option.cost_s[kept] for option, kept in zip(options, bearable, strict=True)],
    )


def _first_come_s(options: list[Prospects], order: Ints, stretches: int) -> Floats:
    """Each driver's cost if they pick in this order, each the best that is left."""
    own_s, gone = np.full(len(options), np.inf), np.zeros(stretches)
    for place in order.tolist():
        option = options[place]
        if len(option.stretch):
            cost_s = option.cost_s + gone[option.stretch]
            best = cost_s.argmin()
            own_s[place], gone[option.stretch[best]] = cost_s[best], np.inf
    return own_s
