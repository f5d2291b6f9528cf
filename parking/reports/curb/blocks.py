"""Which block faces are over 85% full on a day, and when."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from itertools import groupby

import numpy as np
from django.contrib.humanize.templatetags.humanize import intcomma
from django.utils.dates import WEEKDAYS
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from allocator.arrays import Bools, Ints
from allocator.network.network import Network
from parking.curb import face_lines
from parking.curb.inventory import inventory_of
from parking.curb.places.spelling import typed
from parking.lib.geo import Box, Point
from parking.models import Region, Zone
from parking.occupancy import estimate
from parking.occupancy.estimate import Day, Estimate
from parking.occupancy.evidence import Basis
from parking.reports.curb import scale, terms
from parking.reports.curb.terms import Terms

_NOON, _MARGIN_M = 12, 120
# Of the evidence, left out on each side of the first view, which a stray count must not widen.
_STRAY = 0.02
# A car or two fill a block of this size, so it is listed after the larger ones that are full.
_FEW_SPACES = 2


@dataclass(frozen=True, eq=False)
class Blocks:
    """A face is named by its index in the estimate. Masks have the shape (faces, 24)."""

    region: Region
    day: Day
    estimate: Estimate
    terms: Terms

    @property
    def lines(self) -> face_lines.FaceLines:
        return face_lines.of_inventory(self.terms.inventory)

    @cached_property
    def open(self) -> Bools:
        return self.terms.open > 0

    @cached_property
    def firm(self) -> Bools:
        return self.estimate.firm & self.open

    @cached_property
    def over(self) -> Bools:
        """On any evidence, however thin."""
        return scale.over(self.estimate.occupancy) & self.open

    @cached_property
    def firmly_over(self) -> Bools:
        return self.over & self.firm

    def index_of(self, face_id: int) -> int | None:
        return next(iter(np.flatnonzero(self.estimate.face_ids == face_id).tolist()), None)

    def chosen(self, zone: Zone | None = None, street: str = "") -> Ints:
        """Those with a space in the zone, on a street whose name holds that text."""
        inventory = self.terms.inventory
        curb, kept = inventory.curb, np.ones(len(inventory.face_ids), dtype=bool)
        if zone:
            kept &= np.isin(inventory.face_ids, list(zone.spaces.values_list("face", flat=True).distinct()))
        if street.strip() and len(curb):
            names, name = _street_names(curb.network)
            text = " ".join(typed(street))
            fits = np.array([bool(text) and text in each for each in names])
            kept &= fits[name[curb.spots.edge[curb.face_sample] >> 1]]
        return np.flatnonzero(kept)

    def ranked(self, faces: Ints) -> Ints:
        """First those with firm evidence: by their hours over 85%, then by how full they get."""
        firm = self.firm.max(axis=1)
        counted = np.where(firm[:, None], self.firm, self.open)
        peak = scale.percent(self.estimate.occupancy.max(axis=1, where=counted, initial=-1))
        hours, spaces = (self.over & counted).sum(axis=1), self.estimate.spaces
        keys = spaces, peak, hours, hours * (spaces > _FEW_SPACES), firm.astype(int)
        return faces[np.lexsort([-key[faces] for key in keys])]

    def telling_hour(self) -> int:
        """When the most are firmly over 85%; failing that, when the evidence shows the most cars."""
        cars = self.estimate.spaces @ np.where(self.firm, self.estimate.occupancy, 0)
        keys = -abs(np.arange(24) - _NOON), cars, self.firmly_over.sum(axis=0)
        return int(np.lexsort(keys)[-1])

    def frame(self, faces: Ints) -> Box:
        """Around the best evidence among these faces."""
        if not len(faces):
            return self.region.box
        own = self.estimate.basis.max(axis=1) > Basis.SIMILAR
        shown = next(
            some for some in (faces[self.firm[faces].max(axis=1)], faces[own[faces]], faces) if len(some)
        )
        (west, south), (east, north) = np.quantile(
            self.lines.middle[shown], [_STRAY, 1 - _STRAY], axis=0, method="nearest"
        ).tolist()
        return Box(*Point(south, west).box(_MARGIN_M)[:2], *Point(north, east).box(_MARGIN_M)[2:])

    def maybe_over(self, faces: Ints) -> int:
        """How many are over 85% on thin evidence only."""
        return int((self.over[faces].any(axis=1) & ~self.firmly_over[faces].any(axis=1)).sum())

    def answer(self, faces: Ints) -> list[str]:
        """In a sentence, and a second where thin evidence points to more."""
        over, known = self.firmly_over[faces], int(self.firm[faces].any(axis=1).sum())
        full, by_hour = int(over.any(axis=1).sum()), over.sum(axis=0)
        words = {"day": day_words(self.day), "known": intcomma(known), "count": intcomma(full)}
        if full:
            text = ngettext(
                "On %(day)s, %(count)s block of %(known)s with firm evidence is over 85%% full, "
                "in the hours %(hours)s.",
                "On %(day)s, %(count)s blocks of %(known)s with firm evidence are over 85%% full "
                "at some time in the hours %(hours)s, with the most at once (%(most)s) at %(peak)s.",
                full,
            )
            peak = np.arange(24) == by_hour.argmax()
            words |= {"hours": spans(by_hour > 0), "most": intcomma(by_hour.max()), "peak": spans(peak)}
        elif known:
            text = _("On %(day)s, no block is over 85%% full in the hours with firm evidence (%(hours)s).")
            words["hours"] = spans(self.firm[faces].max(axis=0))
        else:
            text = _("For %(day)s, no block has firm evidence, so none is known to be over 85%% full.")
        if not (maybe := self.maybe_over(faces)):
            return [text % words]
        doubt = ngettext(
            "On thin evidence, %(count)s more block may be.",
            "On thin evidence, %(count)s more blocks may be.",
            maybe,
        )
        return [text % words, doubt % {"count": intcomma(maybe)}]


def of(region: Region, day: Day) -> Blocks:
    rules, figures = terms.of(region, day), estimate.of(region, day)
    if inventory_of(region) is not rules.inventory:  # an import has come between the two
        return of(region, day)
    return Blocks(region, day, figures, rules)


def first_shown(region: Region) -> Day:
    """Where one day is all that is known, that day as it was measured."""
    return days[0] if len(days := estimate.days(region)) == 1 else estimate.best_known_day(region)


def day_words(day: Day) -> str:
    if isinstance(day, date):
        return date_format(day, _("l, j F Y"))
    return _("a usual %(weekday)s") % {"weekday": WEEKDAYS[day]}


def spans(hours: Bools) -> str:
    """Such as "08:00–10:00, 17:00–18:00"."""
    runs = [list(run) for chosen, run in groupby(range(24), hours.__getitem__) if chosen]
    return ", ".join(f"{run[0]:02}:00\N{EN DASH}{run[-1] + 1:02}:00" for run in runs)


@lru_cache(maxsize=4)
def _street_names(network: Network) -> tuple[list[str], Ints]:
    """As they are typed, and which of them each segment has."""
    names, name = np.unique(network.streets.name, return_inverse=True)
    return [" ".join(typed(each)) for each in names.tolist()], name
