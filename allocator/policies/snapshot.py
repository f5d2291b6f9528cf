"""What a policy is given, and what it answers."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

import numpy as np

from allocator.arrays import Bools, Floats, Ints
from allocator.network.curb import Curb
from allocator.network.drive import Spots

NO_SPACE = -1
CYCLE_S = 2


@dataclass(frozen=True)
class Tuning:
    notice_s: float = 20.0
    initial_radius_m: float | None = None  # None: the mean street length
    radius_growth: float = 4.0


@dataclass(frozen=True)
class Guidance:
    """Advice that comes before, and with, a held space. One entry for each request."""

    target: Ints  # the space to head for, or NO_SPACE
    chance: Floats  # of finding a space on the stretch of curb around it
    space_chance: Floats  # that the target itself is free
    look_within_m: Floats  # any free space on the way will do if the walk is no longer; 0 for none

    @classmethod
    def none(cls, count: int) -> "Guidance":
        return cls(np.full(count, NO_SPACE), np.zeros(count), np.zeros(count), np.zeros(count))

    def only(self, kept: Bools) -> "Guidance":
        """A copy in which the other requests have no advice."""
        return Guidance(
            np.where(kept, self.target, NO_SPACE),
            kept * self.chance,
            kept * self.space_chance,
            kept * self.look_within_m,
        )


@dataclass(frozen=True)
class Requests:
    """The requests that hold no space yet, in order of arrival."""

    xy: Floats  # (requests, 2)
    spots: Spots  # (requests,)
    destination_xy: Floats  # (requests, 2)
    max_walk_m: Floats  # (requests,)
    legal: Bools  # (requests, rule sets) may this driver park under these rules for the whole stay?
    ready: Bools  # (requests,) READY rather than WAIT
    priority: Bools  # (requests,) has lost a space
    urgent: Bools  # (requests,) asked for a space now
    elapsed_s: Floats  # (requests,) since the request was made
    advice: Guidance  # from the last plan
    avoided: Mapping[int, Ints] = field(
        default_factory=dict
    )  # by request: spaces that only it holds for taken

    def __len__(self) -> int:
        return len(self.xy)

    def wishes(self, row: int) -> Hashable:
        """Equal for requests that the same spaces suit equally well."""
        if row in self.avoided:
            return row
        return self.destination_xy[row].tobytes(), self.max_walk_m[row], self.legal[row].tobytes()


@dataclass(frozen=True)
class Spaces:
    """What the service knows. A space that another car took unseen, a hidden one, looks free here."""

    held: Bools  # (spaces,) assigned to a request, or parked in by one
    reclaim_s: Floats  # (spaces,) when an observed-occupied space's timer ends; NaN for the others
    chance: Floats  # (spaces,) of being free when a driver who is near gets there
    usual: Floats  # (spaces,) that chance when nothing has been seen lately


@dataclass(frozen=True)
class Snapshot:
    now_s: float
    curb: Curb
    requests: Requests
    spaces: Spaces
    tuning: Tuning = Tuning()


@dataclass(frozen=True)
class Plan:
    """One entry for each request of the snapshot."""

    radius_m: Floats  # of the allocation area
    ready: Bools
    space: Ints  # to hold from now on, or NO_SPACE
    unserved: Bools  # ready, but no acceptable space is left for it
    guidance: Guidance | None = None
