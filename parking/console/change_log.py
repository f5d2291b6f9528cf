"""The log of who changed what, and from what. An entry stays in the language of whoever made it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.contrib.admin.models import ADDITION, CHANGE, DELETION, LogEntry
from django.contrib.contenttypes.models import ContentType
from django.db import transaction
from django.db.models import Model
from django.utils.translation import gettext as _

from parking.console import row_values
from parking.console.row_values import EMPTY, Values
from parking.models import LogRegion, belonging

__all__ = ["ADDITION", "CHANGE", "DELETION", "added", "changing", "deleted", "log", "log_each"]


def log(user_id: Any, rows: Sequence[Any], message: str, flag: int = CHANGE) -> list[LogEntry]:
    return log_each(user_id, ((row, message) for row in rows), flag)


@transaction.atomic
def log_each(user_id: Any, messages: Iterable[tuple[Model, str]], flag: int = CHANGE) -> list[LogEntry]:
    entries, regions = [], []
    for row, message in messages:
        entries.append(
            LogEntry(
                user_id=user_id,
                content_type=ContentType.objects.get_for_model(row),
                object_id=row.pk,
                object_repr=str(row)[:200],
                action_flag=flag,
                change_message=message,
            )
        )
        regions.append(getattr(row, "region_id", None) or getattr(belonging.region_of(row), "pk", None))
    LogEntry.objects.bulk_create(entries, batch_size=1000)
    LogRegion.objects.bulk_create(
        (LogRegion(entry=entry, region_id=pk) for entry, pk in zip(entries, regions, strict=True) if pk),
        batch_size=1000,
    )
    return entries


def added(user_id: Any, row: Model, how: str = "") -> LogEntry:
    return log(user_id, [row], listing(_("Added%(how)s.") % {"how": how}, row), ADDITION)[0]


def deleted(user_id: Any, row: Model, how: str = "") -> None:
    """Call it before deleting the row."""
    log(user_id, [row], listing(_("Deleted%(how)s.") % {"how": how}, row), DELETION)


@contextmanager
def changing(user_id: Any, row: Model, how: str = "") -> Iterator[None]:
    """Logs what the block changes in the stored row."""
    with transaction.atomic():
        before = row_values.of(row)
        yield
        found = differences(before, row_values.of(row)) or _("Nothing differs.")
        log(user_id, [row], _("Changed%(how)s. %(differences)s") % {"how": how, "differences": found})


def listing(opening: str, row: Model) -> str:
    values = (f"{label}: {text}." for label, text in row_values.of(row).values() if text != EMPTY)
    return " ".join([opening, *values])


def differences(before: Values, after: Values) -> str:
    sentences = []
    for key, (label, _text) in (before | after).items():
        old, new = (values[key][1] if key in values else _("(none)") for values in (before, after))
        if old != new:
            sentences.append(difference(label, old, new))
    return " ".join(sentences)


def difference(label: object, old: str, new: str) -> str:
    return f"{label}: {old} → {new}."
