"""Reads and writes a city's worth of rows, for which the ORM's bulk methods take minutes."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import psycopg
from django.core.exceptions import EmptyResultSet
from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.models import BinaryField, Model, QuerySet

from parking.lib.prepared_sql import guard


class _Kind(NamedTuple):
    dtype: type
    sql: str
    packed: str


_KINDS = {
    "float": _Kind(float, "string_agg(float8send(coalesce({}::float8, 'NaN')), '')", ">f8"),
    "int": _Kind(np.int64, "string_agg(int8send({}), '')", ">i8"),
    "bool": _Kind(bool, "string_agg(boolsend({}), '')", "?"),
    "time": _Kind(float, "string_agg(timestamptz_send({}), '')", ">i8"),
    "object": _Kind(object, "array_agg({})", ""),
}
_POSTGRES_EPOCH_US = 946_684_800_000_000


def read(values: QuerySet[Any, tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """A `values_list` of plain columns. PostgreSQL's binary form spares parsing each number and time."""
    if connection.vendor != "postgresql":
        return list(values)
    try:
        statement, parameters = values.query.sql_with_params()
    except EmptyResultSet:
        return []
    return _fetch(statement, parameters)


def read_columns(rows: QuerySet[Any], kinds: Mapping[str, str]) -> dict[str, np.ndarray]:
    """Each named field or annotation as an array, in no set order of rows.

    A kind is `float` (a null is NaN), `int`, `bool`, `time` (seconds of the epoch) or `object`.
    PostgreSQL packs each column itself, which spares a Python object for each number.
    """
    values = rows.order_by().values_list(*kinds)
    if connection.vendor != "postgresql":
        columns = list(zip(*values, strict=True)) or [()] * len(kinds)
        return {
            name: np.array(
                [at.timestamp() for at in column] if kind == "time" else column, _KINDS[kind].dtype
            )
            for (name, kind), column in zip(kinds.items(), columns, strict=True)
        }
    statement, parameters = values.query.sql_with_params()
    names = [f"c{at}" for at in range(len(kinds))]
    packed = ", ".join(
        _KINDS[kind].sql.format(name) for name, kind in zip(names, kinds.values(), strict=True)
    )
    (row,) = _fetch(f"SELECT {packed} FROM ({statement}) AS found({', '.join(names)})", parameters)
    return {name: _unpacked(column, kind) for (name, kind), column in zip(kinds.items(), row, strict=True)}


def _unpacked(column: Any, kind: str) -> np.ndarray:
    if kind == "object":
        return np.fromiter(column or (), object)
    values = np.frombuffer(column or b"", _KINDS[kind].packed)
    return (values + _POSTGRES_EPOCH_US) / 1e6 if kind == "time" else values.astype(_KINDS[kind].dtype)


def _fetch(statement: str, parameters: Sequence[Any]) -> list[tuple[Any, ...]]:
    connection.validate_no_broken_transaction()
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
    for batch in batches(rows):
        if database.vendor == "postgresql":
            changed += _update_at_once(table, fields, batch, conditions, allowed)
            continue
        assignments = ", ".join(f"{_quoted(name)} = %s" for name in columns)
        prepared = [
            [
                *(field.get_db_prep_value(value, database) for field, value in zip(fields, row, strict=True)),
                *allowed,
            ]
            for row in batch
        ]
        with database.cursor() as cursor:
            cursor.executemany(f"UPDATE {table} SET {assignments} WHERE id = %s AND {conditions}", prepared)
            changed += cursor.rowcount
    return changed


def _update_at_once(
    table: str, fields: Sequence[Any], rows: list[Sequence[Any]], conditions: str, allowed: list[str]
) -> int:
    """The rows go as JSON, far quicker than an array for each column. Bytes go beside it, as they are."""
    blob = bytearray()

    def plain(value: Any) -> Any:
        if isinstance(value, bytes):
            blob.extend(value)
            return len(blob) - len(value) + 1, len(value)
        return value.item() if isinstance(value, np.generic) else str(value)

    *values, pk = (
        f"substring(%b::bytea, (new -> {at} ->> 0)::int, (new -> {at} ->> 1)::int)"
        if isinstance(field, BinaryField)
        else f"(new ->> {at})::{field.cast_db_type(connection)}"
        for at, field in enumerate(fields)
    )
    assignments = ", ".join(
        f"{_quoted(field.column)} = {value}" for field, value in zip(fields, values, strict=False)
    )
    statement = f"UPDATE {table} SET {assignments} FROM jsonb_array_elements(%s::jsonb) AS new"
    as_json, blobs = json.dumps(rows, default=plain), [blob] * statement.count("%b")
    return len(
        _fetch(
            f"{statement} WHERE {table}.id = {pk} AND {conditions} RETURNING 1", [*blobs, as_json, *allowed]
        )
    )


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
