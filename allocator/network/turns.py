"""Which edge may follow which, and what the turn costs."""

from dataclasses import dataclass, replace

import numpy as np

from allocator.arrays import Bools, Floats, Ints, runs
from allocator.network.streets import Streets

JUNCTION_S = 4.0
U_TURN_S = 25.0
# What a search counts for a U-turn that it should not ask for.
# Not infinity, as some maps have no other way back.
LAST_RESORT_S = 300.0
_STUB_M = 30.0


@dataclass(frozen=True)
class Turns:
    """Arcs between states. A state is an edge, plus any history that a restriction cares about.

    State `e` is plain edge `e`. A restriction that runs through whole streets adds a state for each
    of them, which means "on this edge, having come that way".
    """

    edge: Ints  # (states,)
    source: Ints  # (arcs,) states
    target: Ints  # (arcs,) states
    delay_s: Floats  # (arcs,)

    def only(self, kept: Bools) -> "Turns":
        """The same states, with some of the arcs."""
        return Turns(self.edge, self.source[kept], self.target[kept], self.delay_s[kept])


def allowed_turns(streets: Streets) -> Turns:
    source, target = _meeting_edges(streets)
    forbidden = set(streets.forbidden)
    histories = sorted({run[:end] for run in forbidden for end in range(2, len(run))})
    state_of = {history: len(streets.open) + i for i, history in enumerate(histories)}
    restricted = sorted({run[0] for run in forbidden})

    arcs = []
    for history in [*((edge,) for edge in restricted), *histories]:
        first, last = np.searchsorted(source, [history[-1], history[-1] + 1])
        for onward in target[first:last].tolist():
            endings = [(*history[start:], onward) for start in range(len(history))]
            if forbidden.isdisjoint(endings):
                state = next((state_of[ending] for ending in endings if ending in state_of), onward)
                arcs.append((state_of.get(history, history[0]), state))

    free = ~np.isin(source, restricted)
    pairs = np.array(arcs, dtype=np.int64).reshape(-1, 2)
    source, target = np.append(source[free], pairs[:, 0]), np.append(target[free], pairs[:, 1])
    edge = np.array([*range(len(streets.open)), *(history[-1] for history in histories)])
    return Turns(edge, source, target, turn_delay_s(streets, edge[source], edge[target]))


def without_u_turns(streets: Streets, turns: Turns, usable: Bools) -> Turns:
    """A U-turn becomes the last resort, except where the street ends: where no `usable` edge leads on.

    A street that only seems to end, in a stub or at the map's border, is likely to have been cut off there.
    """
    edge, onward = turns.edge[turns.source], turns.edge[turns.target]
    back, xy = edge ^ 1 == onward, streets.lines.xy
    goes_on = np.bincount(turns.source, ~back & usable[onward], len(turns.edge)) > 0
    to_border_m = np.minimum(streets.end_xy - xy.min(axis=0), xy.max(axis=0) - streets.end_xy).min(axis=1)
    stub = (streets.length_m < _STUB_M) & (streets.degree[streets.tail] > 2)
    needless = goes_on[turns.source] | (stub | (to_border_m < _STUB_M))[edge]
    return replace(turns, delay_s=np.where(back & needless, LAST_RESORT_S, turns.delay_s))


def turn_delay_s(streets: Streets, edge: Ints, onward: Ints) -> Floats:
    at_junction = streets.degree[streets.head[edge]] > 2
    return np.where(edge ^ 1 == onward, U_TURN_S, JUNCTION_S * at_junction)


def _meeting_edges(streets: Streets) -> tuple[Ints, Ints]:
    """Every pair of open edges where the second begins at the first one's end, sorted by the first."""
    edges = np.flatnonzero(streets.open)
    by_tail = edges[np.argsort(streets.tail[edges], kind="stable")]
    first = np.searchsorted(streets.tail[by_tail], streets.head[edges])
    last = np.searchsorted(streets.tail[by_tail], streets.head[edges], side="right")
    owner, rank = runs(last - first)
    return edges[owner], by_tail[first[owner] + rank]
