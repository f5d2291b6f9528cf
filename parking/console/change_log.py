"""The log of who changed what, and from what."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.contrib.admin.models import ADDITION, CHANGE, DELETION, LogEntry
from django.contrib.contenttypes.models import ContentType
from django.db import transaction
from django.db.models import Model

from parking.console import row_values
from parking.console.row_values import EMPTY, Values

__all__ = ["ADDITION", "CHANGE", "DELETION", "added", "changing", "deleted", "log", "log_each"]


def log(user_id: Any, rows: Sequence[Any], message: str, flag: int = CHANGE) -> None:
    LogEntry.objects.log_actions(user_id, rows, flag, message)


def log_each(user_id: Any, messages: Iterable[tuple[Model, str]]) -> None:
    entries = (
        LogEntry(
            user_id=user_id,
            content_type=ContentType.objects.get_for_model(row),
            object_id=row.pk,
            object_repr=str(row)[:200],
            action_flag=CHANGE,
            change_message=message,
        )
        for row, message in messages
    )
    LogEntry.objects.bulk_create(entries, batch_size=1000)


def added(user_id: Any, row: Model, how: str = "") -> None:
    log(user_id, [row], listing(f"Added{how}.", row), ADDITION)


def deleted(user_id: Any, row: Model, how: str = "") -> None:
    """Call it before deleting the row."""
    log(user_id, [row], listing(f"Deleted{how}.", row), DELETION)


@contextmanager
def changing(user_id: Any, row: Model, how: str = "") -> Iterator[None]:
    """Logs what the block changes in the stored row."""
    with transaction.atomic():
        before = row_values.of(row)
        yield
        log(user_id, [row], f"Changed{how}. {differences(before, row_values.of(row)) or 'Nothing differs.'}")


def listing(opening: str, row: Model) -> str:
    values = (f"{label}: {text}." for label, text in row_values.of(row).values() if text != EMPTY)
    return " ".join([opening, *values])


def differences(before: Values, after: Values) -> str:
    sentences = []
    for key, (label, _) in (before | after).items():
        old, new = (values[key][1] if key in values else "(none)" for values in (before, after))
        if old != new:
            sentences.append(difference(label, old, new))
    return " ".join(sentences)


def difference(label: str, old: str, new: str) -> str:
    return f"{label}: {old} → {new}."
