from contextlib import nullcontext
from datetime import timedelta
from itertools import count
from uuid import uuid4

import pytest
from django.utils import timezone

from parking import tasks
from parking.console.jobs import launcher
from parking.curb.inventory import inventory_of
from parking.lib import locks
from parking.models import OccupancyFit, Region
from parking.occupancy import activity, estimate, model, refits
from parking.occupancy.evidence import Basis
from tests.support.evidence import THURSDAY, stays


@pytest.fixture(autouse=True)
def clock(time_machine):
    time_machine.move_to("2026-06-05 10:20Z", tick=False)
    return time_machine


def surveyed(region, key):
    activity.record_count(region, int(inventory_of(region).face_ids[0]), timezone.now(), 1, key)


def test_the_schedule_starts_a_process_only_when_a_refit_is_due(region, monkeypatch):
    started = []
    monkeypatch.setattr(launcher, "_children", {})
    monkeypatch.setattr(launcher.subprocess, "Popen", lambda command, **_: started.append(command[-1]))
    tasks.start_refits()
    assert started == []
    stays(region, {0: 0.5})
    tasks.start_refits()
    assert (started, estimate.pending(region)) == (["refit_occupancy"], True)


def test_an_undo_gives_the_guess_back(region):
    source = stays(region, {0: 1.0})
    refits.run_due()
    assert (estimate.of(region, THURSDAY).basis[0, 9], refits.due()) == (Basis.STAYS, [])
    source.delete()
    refits.run_due()
    found = estimate.of(region, THURSDAY)
    assert (set(found.occupancy.flat), found.basis.any(), estimate.days(region)) == ({0.4}, False, [])
    assert (estimate.pending(region), refits.due()) == (False, [])


def test_after_a_long_refit_counts_wait_and_an_import_does_not(region, clock, monkeypatch):
    surveyed(region, "first")
    with monkeypatch.context() as patch:
        patch.setattr(refits, "monotonic", count(0, 30).__next__)
        refits.run_due()
    surveyed(region, "second")
    assert (estimate.pending(region), refits.due()) == (True, [])
    clock.shift(300)
    assert refits.due() == [region]
    clock.shift(-300)
    stays(region, {0: 0.5})
    assert refits.due() == [region]


def test_a_refit_that_fails_keeps_the_last_fit_and_is_tried_again_later(region, clock, monkeypatch):
    stays(region, {0: 1.0})
    refits.run_due()
    before = estimate.of(region, 3).occupancy.tolist()
    stays(region, {1: 0.0})
    with monkeypatch.context() as patch:
        patch.setattr(model.Fit, "to_bytes", lambda fit: 1 / 0)
        refits.run_due()
    assert (estimate.of(region, 3).occupancy.tolist(), refits.due()) == (before, [])
    clock.shift(timedelta(minutes=10))
    refits.run_due()
    assert estimate.of(region, 3).occupancy[1, 9] < 0.3


def test_a_count_that_comes_during_a_refit_is_still_pending(region, monkeypatch):
    stays(region, {0: 1.0})
    fit = model.fit
    monkeypatch.setattr(model, "fit", lambda *given: surveyed(region, "late") or fit(*given))
    refits.run_due()
    assert (estimate.days(region), estimate.pending(region)) == ([THURSDAY], True)


def test_a_second_process_leaves_the_work_to_the_first(region, monkeypatch):
    stays(region, {0: 1.0})
    monkeypatch.setattr(locks, "fitting", lambda: nullcontext(False))
    refits.run_due()
    assert estimate.pending(region)


def test_a_changed_guess_is_fitted_to(region, clock):
    stays(region, {0: 1.0})
    refits.run_due()
    Region.objects.update(first_guess="full")
    clock.shift(600)
    assert refits.due() == [region]


def test_a_fit_of_another_format_is_not_read_but_made_again(region):
    stays(region, {0: 1.0})
    OccupancyFit.objects.create(region=region, fitted="0.0 1.1-0.0 ", version=uuid4(), model=b"old")
    assert not estimate.of(region, 3).basis.any()
    estimate.refit(region)
    assert estimate.of(region, 3).basis[0, 9] == Basis.STAYS
