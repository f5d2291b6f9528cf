"""Events, sessions and hourly aggregates, from observations. An observation names no driver and no trip."""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import chain
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from django.db.models import QuerySet

from allocator.arrays import Bools
from parking.api.cds.feed import ids
from parking.api.cds.feed.curbs import Curbs
from parking.api.cds.feed.occupancy import Places, hours_begun
from parking.api.cds.feed.publishing import milliseconds
from parking.models import Observation
from parking.reports.statistics.periods import by_hour, hour_of

_Source = Observation.Source
_STARTS, _ENDS = (
    (_Source.PARKED, _Source.PARKED_UNASKED, _Source.SENSOR_TAKEN),
    (_Source.LEFT, _Source.SENSOR_FREE),
)
# A start and an end farther apart than this are two cars, with a report missing between them.
_LONGEST_SESSION = timedelta(days=1)
# The app and a sensor can both tell of one car.
_SAME_CAR = timedelta(minutes=2)
_OCCUPANCY = "occupancy_percent"
METRICS = ("total_sessions", "turnover", "average_dwell_time", _OCCUPANCY)
SESSION_COLUMNS = [
    *("session_type", "event_session_id", "event_id_start", "event_id_end"),
    *(f"event_location_{end}_{axis}" for end in ("start", "end") for axis in ("latitude", "longitude")),
    *("event_time_start", "event_time_end", "curb_zone_id", "curb_area_ids", "curb_space_id"),
]
AGGREGATE_COLUMNS = ["curb_place_type", "curb_place_id", "metric_type", "date", "hour", "value"]


class Event(NamedTuple):
    space: int  # of the inventory
    uuid: str
    at: datetime  # to the minute
    starts: bool
    posted: bool


def events(curbs: Curbs, chosen: Bools, start: datetime, end: datetime) -> list[Event]:
    """In order of time. `chosen` is a mask of the spaces."""
    seen: QuerySet[Observation] = curbs.region.observations.standing().filter(
        at__gte=start, at__lt=end, source__in=[*_STARTS, *_ENDS]
    )
    rows = list(seen.order_by("at", "id").values_list("space_id", "id", "event_id", "at", "source"))
    return [
        Event(
            space,
            str(posted or ids.of(ids.EVENT, pk, curbs.region.slug)),
            at.replace(second=0, microsecond=0),
            source in _STARTS,
            bool(posted),
        )
        for space, (_, pk, posted, at, source) in zip(
            curbs.inventory.index_of([row[0] for row in rows]).tolist(), rows, strict=True
        )
        if space >= 0 and chosen[space]
    ]


def event_json(curbs: Curbs, event: Event) -> dict[str, Any]:
    return {
        "event_id": event.uuid,
        "event_type": "park_start" if event.starts else "park_end",
        "event_location": {"type": "Point", "coordinates": curbs.lon_lat[event.space].round(7).tolist()},
        "event_time": milliseconds(event.at),
        "event_publication_time": milliseconds(event.at),
        "curb_zone_id": curbs.zone_id(curbs.zone_of[event.space]),
        "curb_area_ids": _area_ids(curbs, event.space),
        "curb_space_id": curbs.space_id(event.space),
        "data_source_type": "data_feed" if event.posted else "other",
        "data_source_device_id": ids.of(ids.DEVICE, 0, curbs.region.slug),  # the service, never a phone
    }


def stays(curbs: Curbs, chosen: Bools, start: datetime, end: datetime) -> list[tuple[Event, Event | None]]:
    """Those near the period, each with its end if that is known."""
    begun: dict[int, Event] = {}
    found: list[tuple[Event, Event | None]] = []
    for event in events(curbs, chosen, start - _LONGEST_SESSION, end + _LONGEST_SESSION):
        before = begun.get(event.space)
        if before and not (event.starts and event.at - before.at <= _SAME_CAR):
            ended = not event.starts and event.at - before.at <= _LONGEST_SESSION
            found.append((begun.pop(event.space), event if ended else None))
        if event.starts:
            begun.setdefault(event.space, event)
    return sorted([*found, *((event, None) for event in begun.values())], key=lambda stay: stay[0].at)


def sessions(curbs: Curbs, chosen: Bools, start: datetime, end: datetime) -> Iterator[list[Any]]:
    for first, last in stays(curbs, chosen, start, end)[::-1]:
        if start <= first.at < end:
            lon, lat = curbs.lon_lat[first.space].round(7).tolist()
            yield [
                *(
                    "parking",
                    ids.of(ids.SESSION, int(first.uuid[-12:], 16), first.uuid),
                    first.uuid,
                    last and last.uuid,
                ),
                *(
                    lat,
                    lon,
                    last and lat,
                    last and lon,
                    milliseconds(first.at),
                    last and milliseconds(last.at),
                ),
                curbs.zone_id(curbs.zone_of[first.space]),
                ",".join(_area_ids(curbs, first.space)),
                curbs.space_id(first.space),
            ]


def aggregates(
    curbs: Curbs, chosen: Bools, kind: str, start: datetime, end: datetime, metric: str = ""
) -> Iterator[list[Any]]:
    """Day by day. `occupancy_percent` is the estimate's, but where that is only a guess."""
    of_stays = defaultdict(list)
    for row in _of_stays(curbs, chosen, kind, start, end):
        if metric in ("", row[2]):
            of_stays[row[3]].append(row)
    if metric not in ("", _OCCUPANCY):
        yield from chain(*of_stays.values())
        return
    places = Places(curbs, chosen, kind)
    for day, hours in hours_begun(start, end, curbs.region.time_zone).items():
        shares = places.occupancy(day, hours)
        estimated = np.flatnonzero(~np.isnan(shares).all(axis=1)).tolist()
        for row in of_stays.pop(day, ()):
            if row[2] != _OCCUPANCY or not estimated or not places.covers(shares, row[1], row[4]):
                yield row
        for at in estimated:
            place, values = places.ids[at], shares[at].round(3).tolist()
            for hour in hours:
                if not math.isnan(values[hour]):
                    yield [kind, place, _OCCUPANCY, day, hour, f"{values[hour]:g}"]
    yield from chain(*of_stays.values())


def _of_stays(curbs: Curbs, chosen: Bools, kind: str, start: datetime, end: datetime) -> Iterator[list[Any]]:
    """For each place of that kind, and each hour in which it had a car. Only ended stays count."""
    time_zone, capacity = curbs.region.time_zone, dict[str, int]()
    sums: dict[tuple[str, datetime], np.ndarray] = defaultdict(
        lambda: np.zeros(3)
    )  # sessions, their length, time filled
    for first, last in stays(curbs, chosen, start, end):
        if last is None:
            continue
        capacity |= (places := _places(curbs, kind, first.space))
        for place in places:
            sums[place, hour_of(first.at, time_zone)] += 1, (last.at - first.at).total_seconds(), 0
            for hour, seconds in by_hour(first.at, last.at, time_zone):
                sums[place, hour][2] += seconds
    for (place, hour), (count, dwell_s, filled_s) in sorted(sums.items()):
        if hour_of(start, time_zone) <= hour < end:
            local = hour.astimezone(ZoneInfo(time_zone))
            values = (
                count,
                count,
                dwell_s / 60 / count if count else None,
                filled_s / 3600 / capacity[place],
            )
            for metric, value in zip(METRICS, values, strict=True):
                if value is not None:
                    yield [kind, place, metric, local.date(), local.hour, f"{round(value, 3):g}"]


def _places(curbs: Curbs, kind: str, space: int) -> dict[str, int]:
    """Those of one kind that a space lies in, each with its number of spaces."""
    if kind == "area":
        return {
            curbs.area_id(area): int(members.sum()) for area, members in curbs.areas.items() if members[space]
        }
    zone = curbs.zone_of[space]
    return (
        {curbs.space_id(space): 1} if kind == "space" else {curbs.zone_id(zone): len(curbs.spaces_in(zone))}
    )


def _area_ids(curbs: Curbs, space: int) -> list[str]:
    return [curbs.area_id(area) for area, members in curbs.areas.items() if members[space]]
