"""The statements behind a driver's calls. The ORM takes several times longer to write them than they run.

Each docstring gives the ORM's form. No signal is sent, and no model's `__init__` or `save` is called.
"""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple, TypeVar

import psycopg
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import JSONField, Model
from django.db.models.base import ModelState

Row = TypeVar("Row", bound=Model)

_AS_THEY_ARE = frozenset({float, int, bool, type(None)})
_MOST_CURSORS = 100


def first(model: type[Row], *related: str, locked: bool = False, **equal: Any) -> Row | None:
    """As `select_related(*related).filter(**equal).first()`, for related rows that exist.

    `locked` adds `select_for_update(of=["self"])`.
    """
    table = model._meta.db_table
    condition = " AND ".join(f'{table}."{name}" = %s' for name in equal)
    if locked and connections[DEFAULT_DB_ALIAS].features.has_select_for_update_of:
        condition += f" FOR UPDATE OF {table}"
    found = where(model, condition, _prepared(model, equal), *related)
    return found[0] if found else None


def where(model: type[Row], condition: str, parameters: Sequence[Any], *related: str) -> list[Row]:
    """As `select_related(*related)`, filtered by SQL that holds no value itself."""
    select, found = _select(model, related, condition), []
    for row in execute(select.statement, parameters):
        values = list(row)
        for at, convert in select.converters:
            values[at] = convert(values[at])
        rest = iter(values)
        own, *others = [_instance(each, zip(names, rest, strict=False)) for each, names in select.models]
        own._state.fields_cache = dict(zip(related, others, strict=True))
        found.append(own)
    return found


def _instance(model: Any, values: Iterable[tuple[str, Any]]) -> Any:
    instance, state = model.__new__(model), ModelState()
    state.adding, state.db = False, DEFAULT_DB_ALIAS
    instance.__dict__.update(values, _state=state)
    return instance


def update(
    model: type[Model], pk: Any, changes: Mapping[str, Any], *, durable: bool = True, **equal: Any
) -> bool:
    """As `filter(pk=pk, **equal).update(**changes)`. Says whether the row was changed.

    Unless `durable`, PostgreSQL answers before the change is on disk, so its crash may lose the change.
    """
    database = connections[DEFAULT_DB_ALIAS]
    hasty = not durable and database.vendor == "postgresql" and not database.in_atomic_block
    given = {name: value for name, value in equal.items() if value is not None}
    statement = _update(model, tuple(changes), tuple(equal), tuple(given), hasty)
    return bool(execute(statement, [*_prepared(model, changes), *_prepared(model, {"id": pk} | given)]))


@lru_cache(1000)
def _update(
    model: type[Model], changed: tuple[str, ...], equal: tuple[str, ...], given: tuple[str, ...], hasty: bool
) -> str:
    conditions = guard([f'"{name}" = %s' if name in given else f'"{name}" IS NULL' for name in equal])
    assignments = ", ".join(f'"{name}" = %s' for name in changed)
    # The setting lasts for this statement's own transaction.
    result = "set_config('synchronous_commit', 'off', true)" if hasty else "1"
    return (
        f"UPDATE {model._meta.db_table} SET {assignments} WHERE id = %s AND {conditions} RETURNING {result}"
    )


def save(row: Model, names: Iterable[str] | None = None) -> None:
    """As `save(update_fields=names)`, for a row that is locked. A foreign key's name ends in `_id`."""
    if names is None:
        names = [field.attname for field in row._meta.concrete_fields if not field.primary_key]
    if changes := {name: getattr(row, name) for name in names}:
        update(type(row), row.pk, changes)


def insert(row: Model) -> None:
    """As `save(force_insert=True)`, for a row that has its id."""
    values = {field.attname: getattr(row, field.attname) for field in row._meta.concrete_fields}
    execute(_insert(type(row), tuple(values)), _prepared(type(row), values))
    row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS


@cache
def _insert(model: type[Model], names: tuple[str, ...]) -> str:
    columns, marks = ", ".join(f'"{name}"' for name in names), ", ".join(["%s"] * len(names))
    return f"INSERT INTO {model._meta.db_table} ({columns}) VALUES ({marks}) RETURNING 1"


def guard(conditions: Sequence[str]) -> str:
    """Conditions on a row that its id finds, in a form that no index can serve.

    After a quiet night, PostgreSQL expects no waiting driver. It would find each one by reading them all.
    """
    return f"({' AND '.join(conditions) or 'TRUE'}) IS TRUE"


def execute(statement: str, parameters: Sequence[Any]) -> list[tuple[Any, ...]]:
    """On PostgreSQL, planned once for each connection and answered in binary."""
    database: Any = connections[DEFAULT_DB_ALIAS]
    if database.vendor != "postgresql":
        with database.cursor() as cursor:
            cursor.execute(statement, parameters)
            return cursor.fetchall()
    database.validate_no_broken_transaction()
    database.close_if_health_check_failed()
    database.ensure_connection()
    # A cursor that is given the very same string again keeps its converters.
    cursors = vars(database).setdefault("prepared_cursors", {})
    with database.wrap_database_errors:
        if (cursor := cursors.get(statement)) is None or cursor.connection is not database.connection:
            if len(cursors) >= _MOST_CURSORS:
                cursors.clear()
            cursor = cursors[statement] = psycopg.Cursor(database.connection)
        return cursor.execute(statement, parameters, binary=True).fetchall()


def _prepared(model: type[Model], values: Mapping[str, Any]) -> list[Any]:
    database, field = connections[DEFAULT_DB_ALIAS], model._meta.get_field
    return [
        value if type(value) in _AS_THEY_ARE else field(name).get_db_prep_save(value, database)  # type: ignore[union-attr]
        for name, value in values.items()
    ]


class _Select(NamedTuple):
    statement: str
    models: list[tuple[type[Model], list[str]]]  # each with its fields' names
    converters: list[tuple[int, Callable[[Any], Any]]]  # by column


@cache
def _select(model: Any, related: tuple[str, ...], condition: str) -> _Select:
    models = [model, *(model._meta.get_field(name).related_model for name in related)]
    own, *others = (each._meta.db_table for each in models)
    columns = [field.get_col(each._meta.db_table) for each in models for field in each._meta.concrete_fields]
    selected = ", ".join(
        ("CAST({} AS text)" if isinstance(each.target, JSONField) else "{}").format(
            f'{each.alias}."{each.target.column}"'
        )
        for each in columns
    )
    joins = "".join(
        f" JOIN {table} ON {table}.id = {own}.{name}_id" for name, table in zip(related, others, strict=True)
    )
    return _Select(
        f"SELECT {selected} FROM {own}{joins} WHERE {condition}",
        [(each, [field.attname for field in each._meta.concrete_fields]) for each in models],
        [(at, convert) for at, column in enumerate(columns) for convert in _converters(column)],
    )


def _converters(column: Any) -> list[Callable[[Any], Any]]:
    if isinstance(column.target, JSONField):
        return [_from_json]
    database = connections[DEFAULT_DB_ALIAS]
    steps = *database.ops.get_db_converters(column), *column.get_db_converters(database)
    return [lambda value, step=step: step(value, column, database) for step in steps]  # type: ignore[misc]


def _from_json(text: str | None) -> Any:
    """Most are empty."""
    return [] if text == "[]" else {} if text == "{}" else text and json.loads(text)
