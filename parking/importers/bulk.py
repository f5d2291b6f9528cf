"""Writes a city's worth of rows, for which the ORM's bulk methods take minutes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from django.db import connection
from django.db.models import Model


def insert(
    model: type[Model], columns: Sequence[str], rows: Iterable[Sequence[Any]], **constants: Any
) -> None:
    """Columns that are in neither `columns` nor `constants` take the model's default."""
    constants = _defaults(model, columns) | constants
    tail = tuple(constants.values())
    target = f"{_quoted(model._meta.db_table)} ({', '.join(map(_quoted, [*columns, *constants]))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row((*row, *tail))
        else:
            marks = ", ".join(["%s"] * (len(columns) + len(tail)))
            for batch in _batches((*row, *tail) for row in rows):
                cursor.executemany(f"INSERT INTO {target} VALUES ({marks})", batch)


def update(model: type[Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Each row holds the columns' values, then the id."""
    assignments = ", ".join(f"{_quoted(column)} = %s" for column in columns)
    with connection.cursor() as cursor:
        for batch in _batches(rows):
            cursor.executemany(
                f"UPDATE {_quoted(model._meta.db_table)} SET {assignments} WHERE id = %s", batch
            )


def update_alike(model: type[Model], ids: Sequence[int], values: Mapping[str, Any]) -> None:
    for batch in _batches(ids):
        model._default_manager.filter(pk__in=batch).update(**values)


def _batches(items: Iterable[Any]) -> Iterator[list[Any]]:
    remaining = iter(items)
    while batch := list(islice(remaining, 10_000)):
        yield batch


def _defaults(model: type[Model], given: Sequence[str]) -> dict[str, Any]:
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    return {field.attname: field.get_default() for field in fields if field.attname not in given}


def _quoted(name: str) -> str:
    return connection.ops.quote_name(name)
