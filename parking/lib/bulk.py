"""Reads and writes a city's worth of rows, for which the ORM's bulk methods take minutes."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
import psycopg
from django.core.exceptions import EmptyResultSet
from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.models import Model, QuerySet

from parking.lib.prepared_sql import guard


def read(values: QuerySet[Any, tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """A `values_list` of plain columns. PostgreSQL's binary form spares parsing each number and time."""
    if connection.vendor != "postgresql":
        return list(values)
    try:
        statement, parameters = values.query.sql_with_params()
    except EmptyResultSet:
        return []
    connection.ensure_connection()
    with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as cursor:
        return cursor.execute(statement, parameters, prepare=False, binary=True).fetchall()


def insert(
    model: type[Model],
    columns: Sequence[str],
    rows: Iterable[Sequence[Any]],
    using: str = DEFAULT_DB_ALIAS,
    **constants: Any,
) -> None:
    """Columns that are in neither `columns` nor `constants` take the model's default."""
    constants = _defaults(model, columns) | constants
    tail = tuple(constants.values())
    target = f"{_quoted(model._meta.db_table)} ({', '.join(map(_quoted, [*columns, *constants]))})"
    with connections[using].cursor() as cursor:
        if connections[using].vendor == "postgresql":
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
    conditions = guard([f"{table}.{name} IN ({', '.join(['%s'] * len(among[name]))})" for name in among])
    allowed, changed = [str(value) for values in among.values() for value in values], 0
    with database.cursor() as cursor:
        for batch in batches(rows):
            if database.vendor == "postgresql":
                values = [
                    f"(new ->> {at})::{field.cast_db_type(database)}" for at, field in enumerate(fields)
                ]
                assignments = ", ".join(
                    f"{_quoted(name)} = {value}" for name, value in zip(columns, values, strict=False)
                )
                statement = f"UPDATE {table} SET {assignments} FROM jsonb_array_elements(%s) AS new"
                rows_as_json = json.dumps(batch, default=_plain)  # far quicker than an array for each column
                cursor.execute(
                    f"{statement} WHERE {table}.id = {values[-1]} AND {conditions}", [rows_as_json, *allowed]
                )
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
                cursor.executemany(
                    f"UPDATE {table} SET {assignments} WHERE id = %s AND {conditions}", prepared
                )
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


def _plain(value: Any) -> Any:
    if isinstance(value, bytes):
        return f"\\x{value.hex()}"
    return value.item() if isinstance(value, np.generic) else str(value)
