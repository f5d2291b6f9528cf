"""Writes a city's worth of rows, for which the ORM's bulk methods take minutes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection, connections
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
            for batch in batches((*row, *tail) for row in rows):
                cursor.executemany(f"INSERT INTO {target} VALUES ({marks})", batch)


def update(
    model: type[Model], columns: Sequence[str], rows: Iterable[Sequence[Any]], **among: Sequence[str]
) -> int:
    """Each row holds the columns' values, then the id. Returns how many rows were changed.

    With `among`, a row is changed only if each named column holds one of the given values.
    """
    database, table = connections[DEFAULT_DB_ALIAS], _quoted(model._meta.db_table)
    fields = [
        field for name in (*columns, "id") for field in model._meta.concrete_fields if field.attname == name
    ]
    conditions = "".join(f" AND {table}.{name} IN ({', '.join(['%s'] * len(among[name]))})" for name in among)
    allowed, changed = [str(value) for values in among.values() for value in values], 0
    with database.cursor() as cursor:
        for batch in batches(rows):
            if database.vendor == "postgresql":
                arrays = ", ".join(f"%s::{field.cast_db_type(database)}[]" for field in fields)
                assignments = ", ".join(f"{_quoted(name)} = new.{_quoted(name)}" for name in columns)
                source = f"unnest({arrays}) AS new({', '.join(map(_quoted, columns))}, id)"
                statement = (
                    f"UPDATE {table} SET {assignments} FROM {source} WHERE {table}.id = new.id{conditions}"
                )
                cursor.execute(statement, [*map(list, zip(*batch, strict=True)), *allowed])
            else:
                assignments = ", ".join(f"{_quoted(name)} = %s" for name in columns)
                prepared = [
                    [
                        *(
                            field.get_db_prep_value(value, database)
                            for field, value in zip(fields, row, strict=True)
                        ),
                        *allowed,
                    ]
                    for row in batch
                ]
                cursor.executemany(f"UPDATE {table} SET {assignments} WHERE id = %s{conditions}", prepared)
            changed += cursor.rowcount
    return changed


def update_alike(model: type[Model], ids: Sequence[int], values: Mapping[str, Any]) -> None:
    for batch in batches(ids):
        model._default_manager.filter(pk__in=batch).update(**values)


def batches(items: Iterable[Any], size: int = 10_000) -> Iterator[list[Any]]:
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def _defaults(model: type[Model], given: Sequence[str]) -> dict[str, Any]:
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    return {field.attname: field.get_default() for field in fields if field.attname not in given}


def _quoted(name: str) -> str:
    return connection.ops.quote_name(name)
