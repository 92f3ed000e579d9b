"""Writing many rows at once."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

from django.db import connections, models

from records.store.reading import chunks

COPY_FROM = 50  # rows; for fewer, an INSERT is quicker


def _rows(records: Sequence[models.Model], fields: Sequence[Any]) -> list[list[Any]]:
    """Text, numbers and keys go to the driver as they are; only the rest need Django's adapting."""
    connection, names = connections["default"], [field.attname for field in fields]
    rows = [[values[name] for name in names] for values in map(vars, records)]
    for place, field in enumerate(fields):
        if isinstance(field, models.DateField | models.JSONField):
            adapt: Any = partial(field.get_db_prep_save, connection=connection)
            adapt = cache(adapt) if isinstance(field, models.DateField) else adapt
            for row in rows:
                row[place] = adapt(row[place])
        elif field.is_relation:  # it may have been pointed at a record that had no id yet
            for row, record in zip(rows, records, strict=True):
                if row[place] is None and (other := field.get_cached_value(record, None)):
                    row[place] = vars(record)[field.attname] = other.pk
    return rows


def insert(records: Sequence[models.Model]) -> None:
    """As bulk_create, which spends several times as long on preparing each value."""
    if not records:
        return
    connection = connections["default"]
    meta, quote = records[0]._meta, connection.ops.quote_name
    fields = [field for field in meta.fields if not field.primary_key]
    columns = ", ".join(quote(field.column or "") for field in fields)
    one_row = f"({', '.join(['%s'] * len(fields))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql" and len(records) > COPY_FROM:
            cursor.execute(
                "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)",
                [meta.db_table, len(records)],
            )
            _give_ids(records, cursor.fetchall())
            statement = f"COPY {quote(meta.db_table)} ({columns}, id) FROM STDIN"
            with connection.wrap_database_errors, cursor.copy(statement) as copy:
                for chunk in chunks(records):
                    for row in _rows(chunk, [*fields, meta.pk]):
                        copy.write_row(row)
            return
        for chunk in chunks(records, 500):
            cursor.execute(
                f"INSERT INTO {quote(meta.db_table)} ({columns}) "
                f"VALUES {', '.join([one_row] * len(chunk))} RETURNING id",
                [value for row in _rows(chunk, fields) for value in row],
            )
            _give_ids(chunk, cursor.fetchall())


def _give_ids(records: Sequence[models.Model], ids: list[tuple[int]]) -> None:
    """Ids rise with the rows, in whatever order they are returned."""
    for record, (pk,) in zip(records, sorted(ids), strict=True):
        record.pk, record._state.adding, record._state.db = pk, False, "default"


def update(records: Sequence[models.Model], names: Sequence[str]) -> None:
    """One prepared statement; Django's bulk_update builds a CASE for each field, far slower."""
    connection = connections["default"]
    meta, quote = records[0]._meta, connection.ops.quote_name
    fields = [field for field in meta.fields if field.name in names]
    columns = ", ".join(f"{quote(field.column or '')} = %s" for field in fields)
    statement = f"UPDATE {quote(meta.db_table)} SET {columns} WHERE id = %s"
    rows = _rows(records, [*fields, meta.pk])
    with connection.cursor() as cursor:
        if len(rows) == 1:  # executemany costs PostgreSQL a further round trip
            cursor.execute(statement, rows[0])
        else:
            cursor.executemany(statement, rows)
