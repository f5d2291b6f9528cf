"""What follows if an area's spaces are removed, or get other rules. Nothing in the region is changed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import shapely
from django.utils.translation import gettext as _
from scipy.spatial import KDTree

from allocator.arrays import Floats, Ints
from allocator.network.curb import Curb
from allocator.simulation import curb_change
from allocator.simulation.curb_change import NEARBY_M, SURROUNDINGS_M, Change, Hour, Runs
from parking.curb import face_lines
from parking.curb.inventory import inventory_of
from parking.lib import shapes
from parking.lib.errors import Refusal
from parking.models import Region
from parking.occupancy import activity, estimate
from parking.occupancy.evidence import Basis
from parking.reports.curb import scale, terms, turnover
from parking.rules.clock import Clock
from parking.rules.legality import Parker, legal_until_s
from parking.rules.rule import BOTH, LOADING, PERMIT, Rule, Rules, permit

REMOVE, LIMIT, LOADING_ONLY, PERMIT_ONLY, PROFILE = "remove", "limit", "loading", "permit", "profile"
RUNS, DRIVERS = 20, 100
MOST_SPACES, _MOST_AROUND = 2_000, 25_000
# Anything shorter is a stop, and not parking.
SHORTEST_STAY_MINUTES = 5
_LAYER = "what if"


@dataclass(frozen=True)
class Question:
    """A job's options."""

    area: dict[str, Any]  # GeoJSON
    day: str | int  # an ISO date, or a usual weekday
    hour: int
    change: str = REMOVE
    limit_minutes: int | None = None
    rules: list[dict[str, Any]] = field(default_factory=list)  # of the profile, as they were when asked
    profile: str = ""
    name: str = ""

    @property
    def on(self) -> estimate.Day:
        return date.fromisoformat(self.day) if isinstance(self.day, str) else self.day

    def applied_to(self, rules: Rules) -> Rules:
        if self.change == PROFILE:
            return Rules(tuple(map(Rule.from_json, self.rules)))
        if self.change == LIMIT:
            unlimited = (replace(rule, max_stay_minutes=None) for rule in rules.rules)
            return Rules((*unlimited, Rule(_LAYER, max_stay_minutes=self.limit_minutes)))
        permits = [permit(_LAYER), *(user for user in rules.set_aside_for if user.startswith(PERMIT))]
        users = {REMOVE: [], LOADING_ONLY: [LOADING], PERMIT_ONLY: permits}[self.change]
        exempt = (Rule(_LAYER, users=(user,)) for user in users)
        return Rules((*rules.rules, *exempt, Rule(_LAYER, allowed=False)))


def spaces_in(region: Region, area: dict[str, Any]) -> Ints:
    """Indices into the inventory. Refuses an area that cannot be simulated."""
    curb = inventory_of(region).curb
    shape = shapely.transform(shapes.parse(area), lambda at: curb.network.plane.to_xy(at[:, 1], at[:, 0]))
    boxed = _in_box(curb, *np.reshape(shape.bounds, (2, 2)))
    inside = boxed[shapely.intersects_xy(shape, *curb.xy[boxed].T)]
    if not len(inside):
        raise Refusal(_("This area holds no space that is in service."))
    if len(inside) > MOST_SPACES:
        message = _(
            "This area holds %(spaces)d spaces, and at most %(most)d can be changed. Draw a smaller one."
        )
        raise Refusal(message % {"spaces": len(inside), "most": MOST_SPACES})
    return inside


def answer(
    region: Region,
    asked: Question,
    runs: int = RUNS,
    drivers: int = DRIVERS,
    progress: Callable[[float], None] = lambda done: None,
) -> dict[str, Any]:
    """A job's result."""
    curb = inventory_of(region).curb
    kept, away_m = _around(curb, spaces_in(region, asked.area))
    faces, inside, nearby = np.unique(curb.face[kept]), away_m == 0, away_m <= NEARBY_M
    known, stays = estimate.of(region, asked.on), turnover.of(region, asked.on)
    before_s, after_s = _limits_s(region, asked, curb.rule_set[kept])
    occupancy, doubt = (each[faces, asked.hour].astype(float) for each in (known.occupancy, known.doubt))
    after_s = np.where(inside, after_s, before_s)
    change = Change(curb.part(kept), inside, nearby, occupancy, doubt, before_s, after_s, stays.mean_stay_s)
    found = curb_change.compare(change, runs, drivers, progress)
    basis = np.bincount(known.basis[curb.face[kept[nearby]], asked.hour], minlength=len(Basis))
    return {
        "spaces": int(inside.sum()),
        "open_before": int((change.before_s[curb_change.ORDINARY, inside] > 0).sum()),
        "open_after": int((change.after_s[curb_change.ORDINARY, inside] > 0).sum()),
        "spaces_nearby": int((nearby & ~inside).sum()),
        "basis": {each.name: float(basis[each] / basis.sum()) for each in Basis},
        "generated": activity.has_generated(region),
        "stay_minutes": round(stays.mean_stay_s / 60),
        "stay_source": stays.source,
        "runs": runs,
        "drivers": drivers,
        "figures": {name: _paired(found.figures[..., at]) for at, name in enumerate(Hour._fields)},
        "map": _map(region, change, found, faces, known.firm[faces, asked.hour].tolist()),
    }


def _in_box(curb: Curb, low: Floats, high: Floats) -> Ints:
    x, y = curb.xy.T
    return np.flatnonzero((x >= low[0]) & (x <= high[0]) & (y >= low[1]) & (y <= high[1]))


def _around(curb: Curb, inside: Ints) -> tuple[Ints, Floats]:
    """The spaces that are simulated, and how far each is from one in the area."""
    xy = curb.xy[inside]
    boxed = _in_box(curb, xy.min(axis=0) - SURROUNDINGS_M, xy.max(axis=0) + SURROUNDINGS_M)
    away_m = KDTree(xy).query(curb.xy[boxed], distance_upper_bound=SURROUNDINGS_M)[0]
    away_m = np.where(np.isin(boxed, inside), 0, away_m.clip(min=0.01))
    if (kept := np.isfinite(away_m)).sum() > _MOST_AROUND:
        raise Refusal(_("This area and the streets around it are too large to simulate. Draw a smaller one."))
    return boxed[kept], away_m[kept]


def _limits_s(region: Region, asked: Question, rule_set: Ints) -> tuple[Floats, Floats]:
    """(kinds of user, spaces) the longest stay from the middle of the hour, by today's rules and the new."""
    day = terms.of(region, asked.on)
    midnight = datetime.fromtimestamp(day.start_s, ZoneInfo(region.time_zone))
    at_s, clock = midnight.replace(hour=asked.hour, minute=30).timestamp(), region.clock
    used, column = np.unique(rule_set, return_inverse=True)
    before = [day.rules[each] for each in used.tolist()]
    after = list(map(asked.applied_to, before))
    users = sorted({user for rules in before + after for user in rules.set_aside_for})
    parkers = [Parker(allow_paid=True), *(Parker(frozenset(user.split(BOTH)), True) for user in users)]
    return _longest_s(before, parkers, clock, at_s)[:, column], _longest_s(after, parkers, clock, at_s)[
        :, column
    ]


def _longest_s(rule_sets: Sequence[Rules], parkers: Sequence[Parker], clock: Clock, at_s: float) -> Floats:
    until_s = np.array([[legal_until_s(rules, clock, who, at_s) for rules in rule_sets] for who in parkers])
    return np.where(until_s - at_s < 60 * SHORTEST_STAY_MINUTES, 0, until_s - at_s)


def _paired(values: Floats) -> dict[str, list[float] | None]:
    """Of (runs, before and after)."""
    before, after = values.T
    return {"before": _spread(before), "after": _spread(after), "change": _spread(after - before)}


def _spread(values: Floats) -> list[float] | None:
    """The mean, and the range of eight runs in ten. That reaches the mean, should a rare run pull it out."""
    if not len(values := values[np.isfinite(values)]):
        return None
    mean, (low, high) = values.mean(), np.quantile(values, [0.1, 0.9], method="hazen")
    return [round(float(each), 4) for each in (mean, min(low, mean), max(high, mean))]


def _map(region: Region, change: Change, found: Runs, faces: Ints, firm: list[bool]) -> dict[str, Any]:
    curb, shown = change.curb, {}
    for name, held, limit_s in zip(
        ("before", "after"), found.held, (change.before_s, change.after_s), strict=True
    ):
        spaces = np.bincount(curb.face, limit_s.any(axis=0))
        percent = scale.percent(np.bincount(curb.face, held) / spaces.clip(min=1))
        shown[name] = np.where(spaces > 0, percent, -1).tolist()
    xy = curb.xy[change.nearby]
    corners = curb.network.plane.to_lon_lat(np.array([xy.min(axis=0) - 60, xy.max(axis=0) + 60]))
    lines = face_lines.of(region).coordinates(faces.tolist())
    return shown | {"lines": lines, "firm": firm, "box": corners.ravel().tolist()}
