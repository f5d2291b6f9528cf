"""Fits the model again when what it was fitted to has changed. One process does so at a time."""

import heapq
import logging
import uuid
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import groupby
from time import monotonic, sleep

import numpy as np
from django.db.models import Exists, OuterRef
from django.utils import timezone

from parking.curb.inventory import Inventory, inventory_of
from parking.lib import locks
from parking.models import ActivityImport, Count, OccupancyFit, Region
from parking.occupancy import activity, first_guess, history, looks, model, stored_fit
from parking.occupancy.evidence import Counts

logger = logging.getLogger(__name__)

# Counts and edits come in streams. A refit for them waits this many times as long as the last one took.
_REST = 10
_AFTER_A_FAILURE = timedelta(minutes=10)


def pending(region: Region) -> bool:
    """Whether there is evidence that the fit does not follow, or it follows some that is gone."""
    fitted = OccupancyFit.objects.filter(region=region).values_list("fitted", flat=True).first()
    if not fitted:
        return region.activity_imports.exists() or region.counts.exists()
    return not fitted.startswith(_evidence(region))


def due() -> list[Region]:
    now, found = timezone.now(), []
    tables = ActivityImport, Count, OccupancyFit
    imported, counted, fitted = (Exists(table.objects.filter(region=OuterRef("pk"))) for table in tables)
    for region in Region.objects.filter(imported | counted | fitted):
        last = OccupancyFit.objects.filter(region=region).defer("model", "history").first()
        rested = (
            not last or last.wanted != _imports(region) or not last.next_try_at or last.next_try_at <= now
        )
        if rested and stale(region):
            found.append(region)
    return found


def run_due() -> None:
    with locks.fitting() as alone:
        for region in due() if alone else ():
            try:
                _refit(region)
            except Exception:
                logger.exception("The occupancy of %s could not be fitted. The last fit stays", region.slug)


def run(region: Region) -> None:
    """If anything has changed. It waits for a refit that is running, which may spare it the work."""
    while stale(region):
        with locks.fitting() as alone:
            if alone:
                _refit(region)
                return
        sleep(0.2)


def _evidence(region: Region) -> str:
    return f"{stored_fit.FORMAT}{activity.version(region)} "


def _imports(region: Region) -> str:
    return str(list(region.activity_imports.order_by("id").values_list("id", flat=True)))


def _inputs(region: Region) -> str:
    """Looks change all the time, so the stored days follow them once a day."""
    looked = timezone.now().date() if region.tallies.exists() else None
    curb = Region.objects.values_list("inventory_version", "time_zone").filter(pk=region.pk).first()
    return f"{_evidence(region)}{curb} {first_guess.said(region)} {looked}"


def stale(region: Region) -> bool:
    """As `pending`, or the guess or the inventory is no longer that of the fit."""
    if pending(region):
        return True
    has_evidence = region.activity_imports.exists() or region.counts.exists()
    return has_evidence and not OccupancyFit.objects.filter(region=region, fitted=_inputs(region)).exists()


def _refit(region: Region) -> None:
    started_s, row = monotonic(), OccupancyFit.objects.filter(region=region)
    # Written first, so that a refit that kills its process is not started again at once.
    OccupancyFit.objects.bulk_create([OccupancyFit(region=region)], ignore_conflicts=True)
    row.update(wanted=_imports(region), next_try_at=timezone.now() + _AFTER_A_FAILURE)
    inputs = _inputs(region)  # before the evidence is read, so that what comes meanwhile is still pending
    inventory, counts = inventory_of(region), activity.counts(region)
    result: dict[str, object] = {"version": None, "model": b"", "history": b""}
    if len(inventory.curb) and next(_days(region, counts), None):
        faces = stored_fit.faces_of(region, inventory)
        fit = model.fit(faces, counts, activity.hours(region, "payments"), activity.hours(region, "stays"))
        days = _history(region, inventory, faces, fit, counts)
        result = {"version": uuid.uuid4(), "model": fit.to_bytes(), "history": days.to_bytes()}
    took_s = monotonic() - started_s
    row.update(fitted=inputs, next_try_at=timezone.now() + timedelta(seconds=_REST * took_s), **result)
    logger.info("Fitted the occupancy of %s in %.1f s", region.slug, took_s)


def _days(region: Region, counts: Counts) -> Iterator[stored_fit.Recorded]:
    counted = ((date.fromordinal(day), "counts", None) for day in np.unique(counts.day).tolist())
    payments = ((each.day, "payments", each) for each in activity.hours(region, "payments"))
    stays = ((each.day, "stays", each) for each in activity.hours(region, "stays"))
    for day, parts in groupby(heapq.merge(counted, payments, stays), lambda part: part[0]):
        hours = {kind: each for _, kind, each in parts}
        yield stored_fit.Recorded(
            day, stored_fit.counts_on(counts, day), hours.get("payments"), hours.get("stays")
        )


def _history(
    region: Region, inventory: Inventory, faces: model.Faces, fit: model.Fit, counts: Counts
) -> history.History:
    week, days = looks.Week(region, inventory, 1 - faces.guess), []
    for recorded in _days(region, counts):
        which = np.flatnonzero(recorded.faces(faces))
        some = stored_fit.some(faces, which)
        figures = model.on_day(fit, some, *recorded)
        occupancy = week.occupancy(figures, recorded.cars_seen(some), recorded.day.weekday(), which)
        days.append(history.Day(recorded.day, which, history.day_means(occupancy)))
    usual = (week.occupancy(model.usual(fit, faces, weekday), np.False_, weekday) for weekday in range(7))
    return history.History.of(faces.ids, np.stack([history.day_means(each) for each in usual]), days)
