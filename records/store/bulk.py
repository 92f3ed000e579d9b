"""Writing many rows at once."""

import json
from collections.abc import Iterable, Sequence
from functools import cache, partial
from operator import itemgetter
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connections, models

from records.store.reading import chunks

MANY = 50  # rows; for fewer, plain statements are quicker

as_json = DjangoJSONEncoder(separators=(",", ":"), check_circular=False).encode


def _rows(records: Sequence[models.Model], fields: Sequence[Any]) -> list[list[Any]]:
    """Text, numbers and keys go to the driver as they are; only the rest need adapting."""
    connection, values_of = connections["default"], itemgetter(*(f.attname for f in fields))
    rows = [list(values_of(record.__dict__)) for record in records]
    for place, field in enumerate(fields):
        if isinstance(field, models.JSONField):
            for row in rows:
                row[place] = None if row[place] is None else as_json(row[place])
        elif isinstance(field, models.DateField):
            adapt = cache(partial(field.get_db_prep_save, connection=connection))
            for row in rows:
                row[place] = adapt(row[place])
        elif field.is_relation:  # it may have been pointed at a record that had no id yet
            for row, record in zip(rows, records, strict=True):
                if row[place] is None and (other := record._state.fields_cache.get(field.name)):
                    row[place] = vars(record)[field.attname] = other.pk
    return rows


def insert(records: Sequence[models.Model], *, keep_ids: bool = False) -> None:
    """As bulk_create, which spends several times as long on preparing each value."""
    if not records:
        return
    connection, meta = connections["default"], records[0]._meta
    if keep_ids:
        names = [field.column or "" for field in meta.fields]
        for some in chunks(records):
            append(type(records[0]), names, _rows(some, meta.fields))
        return
    fields = [field for field in meta.fields if not field.primary_key]
    columns = [field.column or "" for field in fields]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql" and len(records) > MANY:
            cursor.execute(
                "SELECT nextval(own) FROM CAST(pg_get_serial_sequence(%s, 'id') AS regclass)"
                " AS own, generate_series(1, %s)",
                [meta.db_table, len(records)],
            )
            _give_ids(records, cursor.fetchall())
            rows = (row for some in chunks(records, 500) for row in _rows(some, [*fields, meta.pk]))
            _copy(cursor, meta.db_table, [*columns, "id"], rows)
            return
        for chunk in chunks(records, 500):
            _values(cursor, meta.db_table, columns, _rows(chunk, fields), " RETURNING id")
            _give_ids(chunk, cursor.fetchall())


def append(
    model: type[models.Model], columns: Sequence[str], rows: Sequence[Sequence[Any]]
) -> None:
    """Rows that are ready for the driver, and whose ids nobody needs."""
    connection, table = connections["default"], model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql" and len(rows) > MANY:
            _copy(cursor, table, columns, rows)
        else:
            for chunk in chunks(rows, 500):
                _values(cursor, table, columns, chunk)


def _named(table: str, columns: Sequence[str]) -> str:
    quote = connections["default"].ops.quote_name
    return f"{quote(table)} ({', '.join(map(quote, columns))})"


def _copy(cursor: Any, table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    statement = f"COPY {_named(table, columns)} FROM STDIN"
    with connections["default"].wrap_database_errors, cursor.copy(statement) as copy:
        for row in rows:
            copy.write_row(row)


def _values(
    cursor: Any, table: str, columns: Sequence[str], rows: Sequence[Sequence[Any]], end: str = ""
) -> None:
    one_row = f"({', '.join(['%s'] * len(columns))})"
    cursor.execute(
        f"INSERT INTO {_named(table, columns)} VALUES {', '.join([one_row] * len(rows))}{end}",
        [value for row in rows for value in row],
    )


def _give_ids(records: Sequence[models.Model], ids: list[tuple[int]]) -> None:
    """Ids rise with the rows, in whatever order they are returned."""
    for record, (pk,) in zip(records, sorted(ids), strict=True):
        record.__dict__["id"], record._state.adding, record._state.db = pk, False, "default"


def update(records: Sequence[models.Model], names: Sequence[str]) -> None:
    """Django's bulk_update builds a CASE for each field, which is far slower."""
    connection = connections["default"]
    meta, quote = records[0]._meta, connection.ops.quote_name
    fields = [field for field in meta.fields if field.name in names]
    columns, table = [quote(field.column or "") for field in fields], quote(meta.db_table)
    rows = _rows(records, [*fields, meta.pk])
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql" and len(rows) > MANY:
            taken = ", ".join(
                f"{column} = (given ->> {place})::{_uncut(field.db_type(connection))}"
                for place, (column, field) in enumerate(zip(columns, fields, strict=True))
            )
            latest = list({row[-1]: row for row in rows}.values())
            for some in chunks(latest):
                cursor.execute(
                    f"UPDATE {table} SET {taken} FROM jsonb_array_elements(%s::jsonb) AS given"
                    " WHERE id = (given ->> -1)::bigint",
                    [json.dumps(some, default=str)],
                )
            return
        statement = f"UPDATE {table} SET {' = %s, '.join(columns)} = %s WHERE id = %s"
        if len(rows) == 1:  # executemany costs PostgreSQL a further round trip
            cursor.execute(statement, rows[0])
        else:
            cursor.executemany(statement, rows)


def delete(model: type[models.Model], ids: Sequence[int]) -> None:
    """Just these rows. Keys that point at them are checked only when the transaction ends."""
    connection = connections["default"]
    table = connection.ops.quote_name(model._meta.db_table)
    with connection.cursor() as cursor:
        for some in chunks(ids):
            cursor.execute(
                f"DELETE FROM {table} WHERE id IN ({', '.join(['%s'] * len(some))})", some
            )


def _uncut(sql_type: str | None) -> str:
    """A cast to varchar(60) would cut a longer text short, where the column refuses it."""
    return (sql_type or "").partition("(")[0]


def refresh_statistics(every: Iterable[type[models.Model]]) -> None:
    """After many rows. Until autovacuum comes by, PostgreSQL would plan as for the old table."""
    connection = connections["default"]
    if connection.vendor == "postgresql":
        tables = ", ".join(connection.ops.quote_name(model._meta.db_table) for model in every)
        with connection.cursor() as cursor:
            cursor.execute("SET LOCAL default_statistics_target = 20")
            cursor.execute(f"ANALYZE (SKIP_LOCKED) {tables}")
