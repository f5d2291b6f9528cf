"""Deletes a region and all that belongs to it, table by table, without loading a row."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.apps import apps
from django.db.models import Model, QuerySet
from django.utils.translation import gettext as _

from parking.lib import locks
from parking.lib.errors import Conflict
from parking.models import BulkChange, Job, Region, belonging

_CYCLE_WAIT_S = 10


def rows(region: Region) -> dict[type[Model], QuerySet[Any]]:
    """A table that finds its region through another comes before that one."""
    one = Region.objects.filter(pk=region.pk)
    ways = {model: belonging.path(model) for model in apps.get_models(include_auto_created=True)}
    depths = {model: len(way) for model, way in ways.items() if way is not None}
    return {
        model: belonging.within(model._base_manager.all(), one)
        for model in sorted(depths, key=lambda model: -depths[model])
    }


def check_exists(region: Region) -> None:
    """For work that was prepared before it got one of the region's locks."""
    if not Region.objects.filter(pk=region.pk).exists():
        raise Conflict(_("This region has been deleted already."))


@contextmanager
def deleting(region: Region) -> Iterator[None]:
    """The block runs just before the deletion, in its transaction."""
    with (
        _between_cycles(region),
        locks.importing(region.slug),
        locks.counting(region.pk),
        locks.changing(region.pk),
    ):
        # Holding these rows, no job of the region starts, and nothing new can point to it.
        states = Job.objects.filter(region_slug=region.slug).select_for_update().values_list("state")
        if (Job.State.RUNNING,) in states:
            raise Conflict(
                _("An import or a simulation is running in this region. Try again when it is over.")
            )
        if not Region.objects.filter(pk=region.pk).select_for_update().values_list("pk"):
            raise Conflict(_("This region has been deleted already."))
        yield
        _leave_shared_changes(region)
        for doomed in rows(region).values():
            doomed._raw_delete(doomed.db)  # `delete` would load every row to follow its relations


@contextmanager
def _between_cycles(region: Region) -> Iterator[None]:
    until = time.monotonic() + _CYCLE_WAIT_S
    while time.monotonic() < until:
        with locks.cycling(region.pk) as alone:
            if alone:
                yield
                return
        time.sleep(0.05)
    raise Conflict(_("This region is busy giving out spaces. Try again in a minute."))


def _leave_shared_changes(region: Region) -> None:
    """A bulk change of several regions stays, for the spaces of the others."""
    if not (changes := list(BulkChange.objects.filter(region=None))):
        return
    gone = set(region.spaces.values_list("id", flat=True))
    for change in changes:
        change.values = [step for step in change.values if step[0] not in gone]
        change.left_alone = [pk for pk in change.left_alone if pk not in gone]
        if not change.values:
            change.delete()
        elif change.count != len(change.values):
            change.count = len(change.values)
            change.save(update_fields=["values", "left_alone", "count"])
