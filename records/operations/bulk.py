"""Reading and writing many rows at once."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

from django.db import connections, models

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


def insert(records: Sequence[models.Model], *, keys: bool = True) -> None:
    if records:
        type(records[0])._default_manager.bulk_create(records, batch_size=2000)


def update(records: Sequence[models.Model], names: Sequence[str]) -> None:
    """One prepared statement; Django's bulk_update builds a CASE for each field, far slower."""
    connection = connections["default"]
    meta, quote = records[0]._meta, connection.ops.quote_name
    fields = [field for field in meta.fields if field.name in names]
    columns = ", ".join(f"{quote(field.column or '')} = %s" for field in fields)
    with connection.cursor() as cursor:
        cursor.executemany(
            f"UPDATE {quote(meta.db_table)} SET {columns} WHERE id = %s",
            [
                [*(f.get_db_prep_save(getattr(r, f.attname), connection) for f in fields), r.pk]
                for r in records
            ],
        )
