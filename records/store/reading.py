"""Reading many rows at once, and as of one moment."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from django.db import connection, models, transaction

T = TypeVar("T")


def chunks(things: Sequence[T], size: int = 5000) -> Iterator[Sequence[T]]:
    return (things[start : start + size] for start in range(0, len(things), size))


def among(queryset: models.QuerySet[Any, T], field: str, values: Iterable[Any]) -> list[T]:
    """`field__in`, for more values than one statement takes."""
    return [
        record
        for chunk in chunks(sorted(set(values)))
        for record in queryset.filter(**{f"{field}__in": chunk})
    ]


def rows_at_once(queryset: models.QuerySet[Any], *fields: str) -> list[Sequence[Any]]:
    """As `values_list`, in no order, for fields of text and whole numbers.

    Python's SQLite driver lets other threads run after each row. Beside a busy thread that costs a
    millisecond a row, so here SQLite is asked for one row that holds them all.
    """
    if connection.vendor != "sqlite":
        return list(queryset.values_list(*fields))
    # Django's own JSONArray would take the write lock, to find out whether SQLite has JSON.
    row = models.Func(*fields, function="json_array", output_field=models.JSONField())
    together = models.Aggregate(row, function="json_group_array")
    return list(queryset.aggregate(rows=together)["rows"] or ())


def count_up_to(model: type[models.Model], most: int) -> int:
    """How many rows a table has, without reading to the end of a large one."""
    table = connection.ops.quote_name(model._meta.db_table)
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT COUNT(*) FROM (SELECT 1 FROM {table} LIMIT {most:d}) AS few")
        return int(cursor.fetchone()[0])


def share_related(records: Sequence[models.Model], paths: Sequence[str]) -> None:
    """Read what the records' foreign keys point at, each once.

    prefetch_related does the same, but on SQLite it fails past a thousand different keys.
    """
    for name in dict.fromkeys(path.partition("__")[0] for path in paths) if records else ():
        field: Any = records[0]._meta.get_field(name)
        beyond = [path.partition("__")[2] for path in paths if path.startswith(f"{name}__")]
        keys = [vars(record)[field.attname] for record in records]
        others = among(field.related_model._default_manager.all(), "pk", filter(None, keys))
        share_related(others, beyond)
        by_key = {other.pk: other for other in others}
        for record, key in zip(records, keys, strict=True):
            field.set_cached_value(record, by_key.get(key))


@contextmanager
def consistent_read() -> Iterator[None]:
    """See the records as of one moment, without keeping writers waiting."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        connection.ensure_connection()
        with connection.cursor() as cursor:
            cursor.execute("SAVEPOINT reading")  # unlike our BEGIN, takes no write lock
            try:
                yield
            finally:
                cursor.execute("RELEASE reading")
