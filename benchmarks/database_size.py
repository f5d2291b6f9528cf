"""The database of a small city after a year on PostgreSQL, with pruning and without.

A year of real calls would take days. So the rows of a real sample (`database_sample.py`) are copied to each
day, and the schedule's own tasks then count, plan reports and prune, once a day.
"""

import multiprocessing
import tempfile
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import time_machine
from django.contrib.auth.models import User
from django.db import connection, models
from django.db.models import DateField, Max
from django.test import override_settings
from django.utils import timezone

from benchmarks import database_sample
from benchmarks.figures import Figure
from parking import tasks
from parking.console import change_log
from parking.lib import tokens
from parking.models import (
    ActivityDay,
    ActivityImport,
    ActivityRecords,
    Delivery,
    Driver,
    Job,
    LearningMark,
    Observation,
    Region,
    Request,
)
from parking.reports import deliveries
from tests.support.sites import Site

TRIPS_A_DAY = 1000
_NEW_TOKENS_A_DAY, _EDITS_A_DAY = TRIPS_A_DAY // 5, 20
_START, _DAYS, _LAST_QUARTER = datetime(2026, 1, 5, 11, tzinfo=UTC), 365, 91
_EVERY_DAYS = {"spaces": 7, "payments": 7, "what-if": 7, "preview": 28, "simulation": 28, "cruising": 28}
_PRUNED = "parking_request", "parking_driver", "parking_delivery"
_Sizes = dict[str, tuple[int, float]]  # by table: its rows, and its MB with indexes


def run(data: Path) -> Iterator[Figure]:
    with (
        tempfile.TemporaryDirectory() as folder,
        override_settings(FPS_DATA_DIR=Path(folder)),  # so that no real mail file is pruned
        Site(Path(folder), FPS_TILE_URL="") as site,
        Site(Path(folder)) as unpruned,
    ):
        site.use_postgres()
        site.run("migrate")
        extract = data / "osm" / "helsinki_centre.osm.pbf"
        site.run("import_streets", extract, "--region=city", "--infer-spaces")
        _use(site.env["DATABASE_URL"])
        jobs = _sample()
        connection.close()
        unpruned.use_postgres(like=site)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            years = pool.starmap(
                _year, [(each.env["DATABASE_URL"], jobs, each is site) for each in (site, unpruned)]
            )
    (before, after), (_, baseline) = years
    print(f"{'Table':32}{'rows':>10}{'MB':>8}   unpruned: {'rows':>7}{'MB':>8}")
    for table, (rows, size) in sorted(after.items(), key=lambda item: -item[1][1]):
        if baseline[table][1] >= 0.2:
            print(f"{table:32}{rows:>10,}{size:>8.1f}{baseline[table][0]:>20,}{baseline[table][1]:>8.1f}")
    print(f"Growth in the last quarter: {_mb(after) - _mb(before):.0f} MB")
    name = f"a year of {TRIPS_A_DAY:,} trips a day"
    half = round(_mb(baseline) / 2)
    yield Figure(name, _mb(after), half, "MB", baseline={"without pruning, MB": _mb(baseline)})
    pruned, unchecked = (100 * (_mb(last, *_PRUNED) / _mb(first, *_PRUNED) - 1) for first, last in years)
    name = "growth of trips, tokens and deliveries in the last quarter"
    yield Figure(name, pruned, 5, "%", baseline={"without pruning, %": unchecked})


def _use(database_url: str) -> None:
    connection.close()
    connection.settings_dict["NAME"] = urlsplit(database_url).path[1:]


def _sample() -> dict[str, int]:
    """Sets the sample's rows aside in a schema of their own. Returns the ids of its jobs."""
    region = Region.objects.get()
    with time_machine.travel(_START, tick=False) as clock:
        database_sample.set_up(region)
        region.refresh_from_db()
        database_sample.trips(region, clock)
        jobs = database_sample.jobs(region)
    _sql("ANALYZE")
    _sql("CREATE SCHEMA sample")
    for model in (Request, Observation, Job, ActivityImport, ActivityRecords, ActivityDay):
        table = model._meta.db_table
        _sql(f"CREATE TABLE sample.{table} AS SELECT *, row_number() OVER () - 1 AS number FROM {table}")
    print(
        f"{region.spaces.in_service().count():,} spaces on {region.faces.count():,} block faces. The sample: "
        f"{Request.objects.count()} trips, with {Observation.objects.count()} observations."
    )
    return {name: job.pk for name, job in jobs.items()}


def _year(database_url: str, jobs: dict[str, int], prunes: bool) -> tuple[_Sizes, _Sizes]:
    """The sizes before its last quarter, and at its end."""
    _use(database_url)
    _sql("SET session_replication_role = replica")  # spares checking the keys of each copy
    _sql("SET default_statistics_target = 5")  # or analysing takes half of the time
    region, clerk = Region.objects.get(), User.objects.get()
    spaces = list(region.spaces.in_service().order_by("id"))
    for day in range(1, _DAYS + 1):
        with time_machine.travel(_START + timedelta(day, hours=9), tick=False):
            _copy_trips(day, [space.pk for space in spaces])
            _copy_jobs(day, jobs)
            edited = [spaces[(day * _EDITS_A_DAY + n) % len(spaces)] for n in range(_EDITS_A_DAY)]
            change_log.log(clerk.pk, edited, f"Changed. {change_log.difference('Closed', 'no', 'yes')}")
            tasks.roll_up()
            LearningMark.objects.update(observation=Observation.objects.aggregate(last=Max("id"))["last"])
            Delivery.objects.filter(pk__in=deliveries.due()).update(next_try_at=None, sent_at=timezone.now())
            tasks.sweep()
            if prunes:
                tasks.forget()
        if day % 7 == 0:
            _sql(f"VACUUM ANALYZE {', '.join([*_PRUNED, 'parking_job', 'parking_observation'])}")
        if day == _DAYS - _LAST_QUARTER:
            _fill_tallies()
            before = _sizes()
    after = _sizes()
    connection.close()
    return before, after


def _copy_trips(day: int, spaces: list[int]) -> None:
    """Each in a space and at a time of its own. One in 200 is left for the roll-up, which takes long."""
    drivers = Driver.objects.bulk_create(
        Driver(token_hash=tokens.hashed(tokens.new())) for _ in range(_NEW_TOKENS_A_DAY)
    )
    ((trips, seen),) = _sql(
        "SELECT (SELECT count(*) FROM sample.parking_request), count(*) FROM sample.parking_observation"
    )
    space = f"(%(spaces)s::bigint[])[1 + (n + {day * TRIPS_A_DAY}::bigint) * 7919 %% {len(spaces)}]"
    last_month = min(day, 30) * len(drivers)
    counted = "n %% 200 > 0"
    _copy(
        Request,
        f", generate_series(0, {TRIPS_A_DAY - 1}) n WHERE number = (n + {day}) %% {trips}",
        f"interval '{day} days -5 hours' + n * interval '12 hours' / {TRIPS_A_DAY}",
        {"spaces": spaces},
        id="gen_random_uuid()",
        driver_id=f"{drivers[-1].pk} - n * 7919 %% {last_month}",
        space_id=f"CASE WHEN space_id IS NOT NULL THEN {space} END",
        search_counted=counted,
        all_counted=counted,
        counted=f"CASE WHEN {counted} THEN counted ELSE '{{}}' END",
        stay_counted_until=f"CASE WHEN {counted} THEN stay_counted_until END",
    )
    count = round(TRIPS_A_DAY * seen / trips)
    _copy(
        Observation,
        f", generate_series(0, {count - 1}) n WHERE number = n %% {seen} ORDER BY n",
        f"interval '{day} days -5 hours' + n * interval '12 hours' / {count}",
        {"spaces": spaces},
        space_id=space,
    )


def _copy_jobs(day: int, jobs: dict[str, int]) -> None:
    shift = f"interval '{day} days'"
    for name, every in _EVERY_DAYS.items():
        if day % every == 0:
            _copy(Job, f"WHERE id = {jobs[name]}", shift)
    if day % _EVERY_DAYS["payments"] == 0:
        _copy(ActivityImport, "", shift)
        source = str(ActivityImport.objects.only("pk").latest("pk").pk)
        _copy(ActivityRecords, "", shift, source_id=source)
        _copy(ActivityDay, "", shift)


def _copy(model: type[models.Model], which: str, shift: str, parameters: Any = None, **changed: str) -> None:
    """The sample's rows, with their times shifted. `changed` has the SQL for other columns."""
    values = {
        f'"{field.column}"': f'"{field.column}"' + (f" + {shift}" if isinstance(field, DateField) else "")
        for field in model._meta.concrete_fields
        if not field.primary_key
    } | {f'"{column}"': value for column, value in changed.items()}
    table = model._meta.db_table
    selection = f"SELECT {', '.join(values.values())} FROM sample.{table} {which}"
    _sql(f"INSERT INTO {table} ({', '.join(values)}) {selection}", parameters)


def _fill_tallies() -> None:
    """The most that learning can come to: each face with spaces, in each hour of the week."""
    _sql(
        "INSERT INTO parking_facetally (region_id, face_id, hour, looks, free) "
        "SELECT DISTINCT region_id, face_id, hour, 1, 1 FROM parking_space, generate_series(0, 167) hour "
        "ON CONFLICT DO NOTHING"
    )


def _sizes() -> _Sizes:
    """As they lie on the disk, with the room that deleted rows have left."""
    tables = _sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
    return {
        table: _sql(f"SELECT count(*), pg_total_relation_size('{table}') / 1e6::float FROM {table}")[0]
        for (table,) in tables
    }


def _mb(sizes: _Sizes, *tables: str) -> float:
    return sum(sizes[table][1] for table in tables or sizes)


def _sql(statement: str, parameters: Any = None) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters)
        return cursor.fetchall() if cursor.description else []
