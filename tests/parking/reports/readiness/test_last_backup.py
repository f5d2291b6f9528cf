import io
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest
import time_machine
from django.core.management import CommandError, call_command
from django.db import OperationalError
from django.utils import timezone

from parking.management.backups import files
from parking.models import LastBackup
from parking.reports.readiness.database import check_database


def warnings():
    return [(each.id, each.msg) for each in check_database()]


@pytest.fixture
def back_up(db, tmp_path, monkeypatch):
    """The command, less the copying of the tables, which tests/whole/test_readiness.py does."""

    def snapshot(draft):
        with closing(sqlite3.connect(draft)) as copy:
            copy.execute("CREATE TABLE half (done)")
        return 0

    def back_up(name):
        call_command("backup", tmp_path / name, stdout=io.StringIO(), stderr=(said := io.StringIO()))
        return said.getvalue()

    monkeypatch.setattr(files, "_snapshot", snapshot)
    return back_up


def test_a_backup_is_recent_for_a_day_and_a_half(back_up):
    with time_machine.travel("2026-06-05 03:00Z", tick=False) as clock:
        assert warnings() == [("parking.W010", "No backup of this database is on record.")]
        back_up("friday")
        clock.shift(timedelta(hours=35))
        assert warnings() == []
        clock.shift(timedelta(hours=2))
        assert warnings() == [("parking.W010", "The last backup is of 2026-06-05 03:00 UTC.")]
        back_up("saturday")
        assert warnings() == []


def test_a_backup_that_a_wrong_clock_dated_in_the_future_is_not_recent(db):
    LastBackup.objects.create(taken_at=timezone.now() + timedelta(days=400))
    assert [code for code, _ in warnings()] == ["parking.W010"]


def test_a_backup_that_fills_the_disk_does_not_count(back_up, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(CommandError, match="No space left"):
        back_up("friday")
    assert [code for code, _ in warnings()] == ["parking.W010"]


def test_a_backup_is_kept_though_the_database_takes_no_note_of_it(back_up, monkeypatch, tmp_path):
    def locked(**row):
        raise OperationalError("database is locked")

    monkeypatch.setattr(LastBackup.objects, "update_or_create", locked)
    assert "will not know of it: database is locked" in back_up("friday")
    assert (tmp_path / "friday").exists()
