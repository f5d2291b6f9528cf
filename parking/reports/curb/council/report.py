"""What the report says, in the active language."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from django.contrib.humanize.templatetags.humanize import intcomma
from django.utils.formats import date_format
from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from parking.curb import face_names
from parking.models import ActivityImport, Region, Zone
from parking.occupancy import activity, estimate
from parking.occupancy.evidence import Basis
from parking.reports.curb import scale
from parking.reports.curb.blocks import day_words, first_shown, spans
from parking.reports.curb.council import findings
from parking.reports.statistics.periods import Period

_NAMED_FILES = 2
# Fewer days than this show the weekdays' differences, and no change.
_FORTNIGHT = 14


class Row(NamedTuple):
    face_id: int
    name: str
    spaces: int
    peak: str
    hours: str
    basis: str


@dataclass(frozen=True)
class Report:
    region: Region
    zone: Zone | None = None
    # With none, or one without evidence, the report covers all that has evidence, however old.
    period: Period | None = None
    # How long before the period's end the trend begins, at the latest.
    looks_back: timedelta = timedelta()

    @property
    def name(self) -> str:
        return f"{self.zone}, {self.region}" if self.zone else str(self.region)

    @cached_property
    def _in_period(self) -> dict[date, float]:
        """The period's days with evidence, and how full each was."""
        if not self.period:
            return {}
        face_ids = None
        if self.zone:
            face_ids = np.array(self.zone.spaces.values_list("face", flat=True).distinct(), int)
        found = estimate.by_day(self.region, *self.period, face_ids)
        return dict(zip(found.days, found.occupancy.tolist(), strict=True))

    @cached_property
    def _days(self) -> list[date]:
        return list(self._in_period) or estimate.days(self.region)

    @cached_property
    def day(self) -> estimate.Day:
        """The one that the headline, the map and the table are of."""
        if self._in_period:
            return max(self._in_period, key=self._in_period.__getitem__)
        return first_shown(self.region)

    @cached_property
    def found(self) -> findings.Findings:
        return findings.of(self.region, self.zone, self.day)

    @property
    def measured(self) -> bool:
        return bool(self.found.measured.any())

    @cached_property
    def trend(self) -> estimate.Trend:
        if not (self._days and self.measured):
            return estimate.Trend([], np.empty(0), np.empty(0))
        first, last = self.period if self.period and self._in_period else (self._days[0], self._days[-1])
        face_ids = self.found.face_ids[self.found.measured]
        return estimate.by_day(self.region, min(first, last - self.looks_back), last, face_ids)

    @property
    def covers(self) -> str:
        if not (self._days and self.measured):
            return ""
        days = {"dates": _span(self._days[0], self._days[-1]), "count": intcomma(len(self._days))}
        if len(self._in_period) > 1:
            return _("Evidence of %(count)s days, %(dates)s. The fullest of them is shown.") % days
        return (
            ngettext("Evidence of %(dates)s.", "Evidence of %(count)s days, %(dates)s.", len(self._days))
            % days
        )

    @cached_property
    def cautions(self) -> list[str]:
        said = []
        if self.period and not self._in_period:
            words = _("No counts, payments or stays are on record for %(dates)s.") % {
                "dates": _span(*self.period)
            }
            rest = _("The figures below are not from that period.") if self.measured else ""
            said.append(f"{words} {rest}".strip())
        if any(source.generated for source in self.records):
            said.append(_("These figures rest on generated history, which describes no real street."))
        if estimate.pending(self.region):
            said.append(_("Newer evidence is still being worked in, and may change these figures."))
        return said

    @property
    def headline(self) -> str:
        found = self.found
        if not len(found.faces):
            return _("There are no parking spaces on record here yet.")
        if not self.measured:
            return _("Nobody has measured yet how full this curb is.")
        over, firm = int((found.over & found.firm).sum()), int(found.firm.sum())
        values = {"day": day_words(self.day), "over": intcomma(over), "firm": intcomma(firm)}
        if not firm:
            return _("For %(day)s, the evidence is too thin to say which blocks are over 85%% full.") % values
        if not over:
            return _("On %(day)s, no well-measured block is over 85%% full.") % values
        words = ngettext(
            "On %(day)s, %(over)s of %(firm)s well-measured blocks is over 85%% full at some hour.",
            "On %(day)s, %(over)s of %(firm)s well-measured blocks are over 85%% full at some hour.",
            over,
        )
        return words % values

    @property
    def lead(self) -> str:
        found = self.found
        if not self.measured:
            return _("Counts, payments or sensors' stays would show it.") if len(found.faces) else ""
        hour = int(np.where(found.known, found.by_hour[0], -1).argmax())
        figure = _with_interval(*(each[hour] for each in found.by_hour))
        said = [
            _("Together, the measured blocks are fullest at %(hour)s, with %(figure)s of their spaces taken.")
            % {"hour": f"{hour:02}:00", "figure": figure}
        ]
        if thin := found.maybe_over:
            words = ngettext(
                "On thin evidence, %(count)s other block may be over 85%% full.",
                "On thin evidence, %(count)s other blocks may be over 85%% full.",
                thin,
            )
            said.insert(0, words % {"count": intcomma(thin)})
        return " ".join([*said, _("On a block that is nearly full, drivers begin to circle for a space.")])

    @property
    def coverage(self) -> str:
        found = self.found
        if not (total := found.spaces.sum()):
            return ""
        parts = {
            "measured": found.measured,
            "borrowed": found.basis == Basis.SIMILAR,
            "guessed": found.basis == Basis.GUESS,
        }
        shares = _(
            "Of %(spaces)s spaces on %(faces)s blocks, %(measured)s are on measured blocks, "
            "%(borrowed)s borrow their figures from similar blocks, and %(guessed)s are a guess."
        ) % (
            {name: _share(found.spaces[which].sum() / total) for name, which in parts.items()}
            | {"spaces": intcomma(int(total)), "faces": intcomma(len(found.faces))}
        )
        if found.known.all():
            return shares
        return shares + " " + _("The best-measured hours are %(hours)s.") % {"hours": spans(found.known)}

    @property
    def trend_words(self) -> str:
        days, occupancy = self.trend[:2]
        if len(days) < 2:
            return _("There is no trend yet: it takes two finished days with evidence.")
        if len(days) < _FORTNIGHT:
            return _("From %(low)s to %(high)s full on %(count)d days: too few to tell a rise or a fall.") % {
                "low": _percent(occupancy.min()),
                "high": _percent(occupancy.max()),
                "count": len(days),
            }
        return _(
            "On average %(first)s full on the first seven days with evidence, and %(last)s on the last seven."
        ) % {
            "first": _percent(occupancy[:7].mean()),
            "last": _percent(occupancy[-7:].mean()),
        }

    @cached_property
    def rows(self) -> list[Row]:
        blocks = self.found.fullest
        return [
            Row(
                block.face_id,
                name,
                block.spaces,
                f"{_with_interval(block.occupancy, block.low, block.high)}, {block.hour:02}:00",
                spans(block.hours_over) or "\N{EN DASH}",
                str(estimate.BASIS_WORDS[block.basis]) + ("" if block.firm else " " + _("(thin)")),
            )
            for block, name in zip(
                blocks, face_names.of(self.region, [b.face_id for b in blocks]), strict=True
            )
        ]

    @cached_property
    def records(self) -> list[activity.Source]:
        return activity.sources(self.region)

    @property
    def sources(self) -> list[str]:
        """A line for each kind, so that any number of files fits the page."""
        zone, said = ZoneInfo(self.region.time_zone), []
        for kind, label in ActivityImport.Kind.choices:
            files = [each for each in self.records if each.kind == kind and each.first_day]
            if days := [day for each in files for day in (each.first_day, each.last_day) if day]:
                names = [
                    each.file_name + " " + _("(generated)") if each.generated else each.file_name
                    for each in files
                ]
                said.append(f"{label}: {_some(names)}; {_span(min(days), max(days))}.")
        if (self.found.basis == Basis.LOOKS).any():
            said.append(_("What the app's drivers found, up to today."))
        lists = self.region.sources.filter(removed=False).exclude(imported_at=None).order_by("imported_at")
        if dates := [each.imported_at.astimezone(zone).date() for each in lists if each.imported_at]:
            said.append(
                _("The city's spaces: %(names)s; imported %(dates)s.")
                % {"names": _some([each.name for each in lists]), "dates": _span(dates[0], dates[-1])}
            )
        if count := self.found.estimated_spaces:
            said.append(
                _("Spaces that are only estimated from the length of their street: %(count)s.")
                % {"count": intcomma(count)}
            )
        streets = _("Streets and map data © OpenStreetMap contributors; last import %(date)s.")
        return [*said, streets % {"date": _dated(self.region.imported_at.astimezone(zone).date())}]


def _some(names: list[str]) -> str:
    """The latest."""
    shown = ", ".join(Truncator(name).chars(45) for name in names[-_NAMED_FILES:])
    more = len(names) - _NAMED_FILES
    return _("%(names)s and %(count)d more") % {"names": shown, "count": more} if more > 0 else shown


def _with_interval(occupancy: float, low: float, high: float) -> str:
    return f"{_percent(occupancy)} ({scale.percent(low)}\N{EN DASH}{_percent(high)})"


def _percent(share: float) -> str:
    return f"{scale.percent(share)}%"


def _share(share: float) -> str:
    """Never rounds some to none, or most to all."""
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else _percent(share)


def _dated(day: date) -> str:
    return date_format(day, _("j F Y"))


def _span(first: date, last: date) -> str:
    if first == last:
        return _dated(first)
    return _("%(first)s to %(last)s") % {"first": _dated(first), "last": _dated(last)}
