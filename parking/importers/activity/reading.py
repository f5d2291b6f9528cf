"""Reads each row's place, times and count, or says why it cannot be used."""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from allocator.arrays import Bools, Floats, Ints
from parking.importers.activity import columns, places, time_texts, times
from parking.importers.activity.columns import Choices
from parking.importers.activity.ids import CityIds
from parking.importers.activity.sheets import Sheet
from parking.importers.activity.time_texts import DAY_S
from parking.importers.city import headers
from parking.lib.errors import Refusal
from parking.models import Region
from parking.occupancy.activity_sums import Links, ranks

NO_TIME, BAD_TIME = gettext_noop("no time"), gettext_noop("the time cannot be read")
NO_DATE, NO_CLOCK = gettext_noop("a time with no date"), gettext_noop("a date with no time of day")
FUTURE, ANCIENT = gettext_noop("in the future"), gettext_noop("before 1990")
NO_END, BAD_END = gettext_noop("no end or duration"), gettext_noop("the end or duration cannot be read")
BACKWARD, TOO_LONG = gettext_noop("does not end after it begins"), gettext_noop("too long to be believed")
NO_COUNT, BAD_COUNT = gettext_noop("no count"), gettext_noop("the count cannot be read")
TOO_MANY, REPEATED = gettext_noop("far more cars than spaces"), gettext_noop("the same count twice")
KNOWN = gettext_noop("already imported")

_EARLIEST_S = datetime(1990, 1, 1, tzinfo=UTC).timestamp()
_LONGEST_DAYS = {"payments": 7, "stays": 31}


@dataclass
class Reading:
    """The arrays have an entry for each row."""

    kind: str
    numbers: Ints
    columns: dict[str, str]
    dates: str  # their order
    zone: tzinfo
    site: Ints
    links: Links
    start_s: Floats
    value: Floats  # the cars of a count; the end of a payment or stay, in Unix time
    fault: np.ndarray  # why it is skipped
    notes: list[str] = field(default_factory=list)

    def skip(self, rows: Bools, reason: str) -> None:
        self.fault[rows & (self.fault == "")] = reason

    @property
    def reasons(self) -> dict[str, int]:
        return dict(Counter(filter(None, self.fault.tolist())).most_common())


def read(sheet: Sheet, kind: str, choices: Choices, region: Region | None, ids: CityIds | None) -> Reading:
    columns.require(kind, sheet.chosen, sheet.headers, drawn=sheet.shapes is not None)
    zone = ZoneInfo(region.time_zone) if region else UTC
    found = moments(sheet, kind, choices.dates, zone)
    where = places.find(sheet, kind, choices.crs, region, ids)
    value = found.end_s if kind in columns.ENDS else _cars(sheet)
    fault = np.where(found.fault == "", where.fault, found.fault)
    reading = Reading(
        kind, np.array(sheet.numbers), sheet.chosen, found.order, zone, where.site, where.links,
        found.start_s, value, fault, where.notes,
    )  # fmt: skip
    # With no region, the file's clock may be up to 14 hours ahead.
    now_s = timezone.now().timestamp() + (600 if region else 14 * 3600)
    reading.skip(reading.start_s > now_s, FUTURE)
    reading.skip(reading.start_s < _EARLIEST_S, ANCIENT)
    if kind in columns.ENDS:
        reading.skip(value <= reading.start_s, BACKWARD)
        reading.skip(value > reading.start_s + _LONGEST_DAYS[kind] * DAY_S, TOO_LONG)
        reading.skip((value > now_s) & (kind == "stays"), FUTURE)
    else:
        _judge_counts(reading, times.Cells.of(sheet.column("occupied")).blank)
    return reading


@dataclass(frozen=True)
class Moments:
    order: str
    start_s: Floats
    end_s: Floats
    fault: np.ndarray


def moments(sheet: Sheet, kind: str, order: str, zone: tzinfo) -> Moments:
    names = {
        "start": columns.STARTS[kind],
        "date": "date",
        "end": columns.ENDS.get(kind),
        "end_date": "end_date",
    }
    written = {role: _written(sheet, name) for role, name in names.items() if name and name in sheet.chosen}
    order = order or times.order_of(list(written.values()))

    def day_of(role: str, apart: str) -> Floats:
        own = written[role]
        return np.where(own.dated, own.day(order), written.get(apart, own).day(order))

    def lacks_a_day(role: str, apart: str) -> Bools:
        return ~written[role].dated & (written[apart].blank if apart in written else True)

    start, day = written["start"], day_of("start", "date")
    start_s = times.instants_s(day, start.clock_s, start.ahead_s, zone)
    faults = {
        NO_TIME: start.blank,
        NO_CLOCK: (start.day(order) > 0) & np.isnan(start.clock_s),
        NO_DATE: lacks_a_day("start", "date") & (start.clock_s >= 0),
        BAD_TIME: np.isnan(start_s),
    }
    end_s, unsaid = np.full(len(day), np.nan), np.ones(len(day), dtype=bool)
    if end := written.get("end"):
        end_day, unsaid = day_of("end", "end_date"), end.blank
        # A time of day alone is the next such time.
        end_day = np.where(lacks_a_day("end", "end_date"), day + (end.clock_s < start.clock_s), end_day)
        first_s, second_s = (
            times.instants_s(end_day, end.clock_s, end.ahead_s, zone, later=later) for later in (False, True)
        )
        end_s = np.where(first_s >= start_s, first_s, np.maximum(first_s, second_s))
    if "minutes" in sheet.chosen:
        cells = times.Cells.of(sheet.column("minutes"))
        length_s = (_minutes(cells.texts, sheet.chosen["minutes"]).clip(-1e9, 1e9) * 60).round()[cells.which]
        end_s, unsaid = np.where(np.isnan(end_s), start_s + length_s, end_s), unsaid & cells.blank
    if kind in columns.ENDS:
        faults |= {NO_END: unsaid, BAD_END: np.isnan(end_s)}
    fault = np.array(["", *faults], dtype=object)[np.select(list(faults.values()), range(1, len(faults) + 1))]
    return Moments(order, start_s, end_s, fault)


def _written(sheet: Sheet, name: str) -> times.Written:
    found = times.written(column := sheet.column(name))
    if (found.dated & (found.clock_s >= 0)).any():
        # Among a spreadsheet's moments, a whole day is its midnight.
        alone = np.flatnonzero(found.dated & np.isnan(found.clock_s)).tolist()
        found.clock_s[[row for row in alone if sheet.typed or re.fullmatch(r"\d{5}", column[row])]] = 0
    if re.search(r"\b(utc|gmt)$", headers.spelt(sheet.chosen[name])):
        found.ahead_s[np.isnan(found.ahead_s)] = 0
    return found


def _minutes(texts: list[str], header: str) -> Floats:
    unit = headers.unit_minutes(header) or 1
    grouped = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+").fullmatch
    # Among whole minutes, 1,440 and 1.440 are a day.
    if (
        unit <= 1
        and not any(re.search(r"\d[.,]\d", text) and not grouped(text) for text in texts)
        and any(map(str.isdigit, texts))
    ):
        texts = [re.sub("[.,]", "", text) if grouped(text) else text for text in texts]
    return np.array([time_texts.minutes(text, unit) for text in texts])


def _cars(sheet: Sheet) -> Floats:
    cells = times.Cells.of(sheet.column("occupied"))
    cars = np.array([columns.cars(text) for text in cells.texts])
    said = cars[np.isfinite(cars)]
    if (said % 1).any() and said.max() < 2:
        message = _("The column %(header)r holds shares, and not numbers of cars.")
        raise Refusal(
            message % {"header": sheet.chosen["occupied"]}, "columns", flag='Give --column "occupied=HEADER".'
        )
    return cars[cells.which]


def _judge_counts(reading: Reading, blank: Bools) -> None:
    reading.skip(blank, NO_COUNT)
    reading.skip(~((reading.value >= 0) & (reading.value < 1e6)), BAD_COUNT)
    if len(links := reading.links):
        link = links["site"].searchsorted(reading.site).clip(max=len(links) - 1)
        spaces = (links["spaces"] / links["share"])[link]
        reading.skip(reading.value > 5 * spaces + 50, TOO_MANY)
    reading.skip(ranks(reading.site, reading.start_s, reading.value) > 0, REPEATED)
